#!/usr/bin/env bash
# Usage: import_and_split.sh CORPUS
# The usual stage 0, once a recipe has found or generated its corpus.
set -euo pipefail
# shellcheck source=utils/experiment.sh
source "$REGESTA_RECIPE/utils/experiment.sh"

run steps/import_corpus.sh --config "$config" "$1" data/all
run steps/make_folds.sh --config "$config" data/all data/folds
run steps/describe_corpus.sh --config "$config" data/all data/folds data/statistics
if [[ $layout == learned ]]; then
  run steps/learn_forms.sh --config "$config" data/all data/folds data/forms
fi
