#!/usr/bin/env bash
# Score all the folds that are up to date together, and each fold alone.
set -euo pipefail
# shellcheck source=utils/experiment.sh
source "$REGESTA_RECIPE/utils/experiment.sh"

read_folds
for lm in "${language_models[@]}"; do
  search=${lm}_${vocab}_$level
  decodings=()
  for fold in "${all_folds[@]}"; do decodings+=("exp/$system/fold$fold/$search/decode"); done
  queue steps/score.sh --config "$config" --fold all "${decodings[@]}" "exp/$system/all/$search/score"

  for fold in "${chosen_folds[@]}"; do
    dir=exp/$system/fold$fold/$search
    queue steps/score.sh --config "$config" --fold "$fold" "$dir/decode" "$dir/score"
  done
done
run_queued
