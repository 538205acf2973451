#!/usr/bin/env bash
# Features of all lines, then each fold's directories.
set -euo pipefail
# shellcheck source=utils/experiment.sh
source "$REGESTA_RECIPE/utils/experiment.sh"

read_folds
queue steps/make_features.sh --config "$config" data/lines "data/$features/clean"
degraded=()
for copy in "${copies[@]}"; do
  queue steps/make_features.sh --config "$config" "data/degraded/$copy" "data/$features/$copy"
  degraded+=("data/$features/$copy")
done
run_queued

if [[ $augment != best ]]; then # with best, stage 5 chooses among the copies
  for fold in "${chosen_folds[@]}"; do
    queue steps/select_fold.sh --config "$config" \
      "$splits/fold$fold" "data/$features/clean" "${degraded[@]}" "data/${features}_$augment/fold$fold"
  done
  run_queued
fi
