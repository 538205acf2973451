#!/usr/bin/env bash
# Tune on the validation pages, then decode the test pages.
set -euo pipefail
# shellcheck source=utils/experiment.sh
source "$REGESTA_RECIPE/utils/experiment.sh"

read_folds
for fold in "${chosen_folds[@]}"; do
  exp=exp/$system/fold$fold data=data/${features}_$augment/fold$fold
  for lm in "${language_models[@]}"; do
    dir=$exp/${lm}_${vocab}_$level
    queue steps/tune.sh --config "$config" "$exp/model" "$dir/graph" "$data/valid" "$dir/tune"
  done
done
run_queued

for fold in "${chosen_folds[@]}"; do
  exp=exp/$system/fold$fold data=data/${features}_$augment/fold$fold
  for lm in "${language_models[@]}"; do
    dir=$exp/${lm}_${vocab}_$level
    tags=()
    if [[ $second_pass == true ]]; then tags=("$splits/fold$fold/train"); fi
    queue steps/decode.sh --config "$config" \
      "$exp/model" "$dir/graph" "$dir/tune" "$data/test" "${tags[@]}" "$dir/decode"
  done
done
run_queued
