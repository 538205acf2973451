#!/usr/bin/env bash
# Tune on the validation pages, then decode the test pages.
set -euo pipefail
# shellcheck source=utils/experiment.sh
source "$REGESTA_RECIPE/utils/experiment.sh"

read_folds
for fold in "${chosen_folds[@]}"; do
  data=data/${features}_$augment/fold$fold
  model=exp/$system/fold$fold/model
  for lm in "${language_models[@]}"; do
    dir=exp/$system/fold$fold/${lm}_${vocab}_$level
    queue steps/tune.sh --config "$config" "$model" "$dir/graph" "$data/valid" "$dir/tune"
    queue steps/decode.sh --config "$config" "$model" "$dir/graph" "$dir/tune" "$data/test" "$dir/decode"
  done
done
run_queued
