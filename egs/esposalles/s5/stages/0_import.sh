#!/usr/bin/env bash
# The IEHHR download as it is; a table of words, or invented licences, through generated images.
set -euo pipefail
# shellcheck source=utils/experiment.sh
source "$REGESTA_RECIPE/utils/experiment.sh"

if [[ ! -d $corpus ]]; then
  queue steps/generate_corpus.sh --config "$config" ${corpus:+--generator-text "$corpus"} data/generated
  corpus=data/generated
fi
queue steps/import_corpus.sh --config "$config" "$corpus" data/all
queue steps/make_folds.sh --config "$config" data/all data/folds
queue steps/describe_corpus.sh --config "$config" data/all data/folds data/statistics
if [[ $layout == learned ]]; then
  queue steps/learn_forms.sh --config "$config" data/all data/folds data/forms
fi
run_queued
