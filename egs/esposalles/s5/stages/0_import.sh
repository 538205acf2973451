#!/usr/bin/env bash
# The IEHHR download as it is; a table of words, or invented licences, through generated images.
set -euo pipefail
# shellcheck source=utils/experiment.sh
source "$REGESTA_RECIPE/utils/experiment.sh"

if [[ ! -d $corpus && ${corpus,,} != *.zip ]]; then
  run steps/generate_corpus.sh --config "$config" ${corpus:+--generator-text "$corpus"} data/generated
  corpus=data/generated
fi
run steps/import_corpus.sh --config "$config" "$corpus" data/all
run steps/make_folds.sh --config "$config" data/all data/folds
run steps/describe_corpus.sh --config "$config" data/all data/folds data/statistics
if [[ $layout == learned ]]; then
  run steps/learn_forms.sh --config "$config" data/all data/folds data/forms
fi
