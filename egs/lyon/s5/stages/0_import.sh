#!/usr/bin/env bash
# The Lyon birth index: ALTO files beside their scans.
set -euo pipefail
# shellcheck source=utils/experiment.sh
source "$REGESTA_RECIPE/utils/experiment.sh"

[[ -n $corpus ]] || fail "--corpus DIR is needed: the Lyon index (see docs/corpora.md)"
queue steps/import_corpus.sh --config "$config" "$corpus" data/all
queue steps/make_folds.sh --config "$config" data/all data/folds
queue steps/describe_corpus.sh --config "$config" data/all data/folds data/statistics
if [[ $layout == learned ]]; then
  queue steps/learn_forms.sh --config "$config" data/all data/folds data/forms
fi
run_queued
