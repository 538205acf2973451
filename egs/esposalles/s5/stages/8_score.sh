#!/usr/bin/env bash
# Score all the folds that are up to date together, and each fold alone.
set -euo pipefail
# shellcheck source=utils/experiment.sh
source "$REGESTA_RECIPE/utils/experiment.sh"

read_folds
searches=()
for lm in "${language_models[@]}"; do
  search=${lm}_${vocab}_$level
  searches+=("$search")
  decodings=()
  for fold in "${all_folds[@]}"; do decodings+=("exp/$system/fold$fold/$search/decode"); done
  queue steps/score.sh --config "$config" --fold all "${decodings[@]}" "exp/$system/all/$search/score"
  for fold in "${chosen_folds[@]}"; do
    dir=exp/$system/fold$fold/$search
    queue steps/score.sh --config "$config" --fold "$fold" "$dir/decode" "$dir/score"
  done
done
run_queued

# With a line finder, also score what a user gets: the test pages from bare scans.
[[ $layout == learned ]] || exit 0
for search in "${searches[@]}"; do
  for fold in "${chosen_folds[@]}"; do
    dir=exp/$system/fold$fold/$search
    queue steps/pack_model.sh --config "$config" "exp/$system/fold$fold/model" "$dir/graph" "$dir/tune" \
      "data/${features}_$augment/fold$fold/valid" "exp/finder/fold$fold" "data/forms/fold$fold" "$dir/packed"
  done
done
run_queued

for search in "${searches[@]}"; do
  for fold in "${chosen_folds[@]}"; do
    dir=exp/$system/fold$fold/$search
    queue steps/score_scans.sh --config "$config" "$dir/packed" "data/forms/fold$fold" "$dir/scans"
  done
done
run_queued
