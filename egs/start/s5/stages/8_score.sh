#!/usr/bin/env bash
# Score the held-out hands, with their lines drawn. bench/finder.py scores the line finder.
set -euo pipefail
# shellcheck source=utils/experiment.sh
source "$REGESTA_RECIPE/utils/experiment.sh"

for lm in "${language_models[@]}"; do
  dir=exp/$system/fold0/${lm}_${vocab}_$level
  queue steps/score.sh --config "$config" --fold 0 "$dir/decode" "$dir/score"
done
run_queued
