#!/usr/bin/env bash
# Usage: import_and_split.sh CORPUS
# The usual stage 0, once a recipe has found or generated its corpus.
set -euo pipefail
# shellcheck source=utils/experiment.sh
source "$REGESTA_RECIPE/utils/experiment.sh"

queue steps/import_corpus.sh --config "$config" "$1" data/all
queue steps/make_folds.sh --config "$config" data/all data/folds
queue steps/describe_corpus.sh --config "$config" data/all data/folds data/statistics
if [[ $layout == learned ]]; then
  queue steps/learn_forms.sh --config "$config" data/all data/folds data/forms
fi
run_queued
