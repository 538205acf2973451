#!/usr/bin/env bash
# Compose the graphs.
set -euo pipefail
# shellcheck source=utils/experiment.sh
source "$REGESTA_RECIPE/utils/experiment.sh"

read_folds
for fold in "${chosen_folds[@]}"; do
  exp=exp/$system/fold$fold
  for lm in "${language_models[@]}"; do
    search=${lm}_${vocab}_$level
    queue utils/mkgraph.sh --config "$config" "data/lang_$search/fold$fold" "$exp/model" "$exp/$search/graph"
  done
done
run_queued
