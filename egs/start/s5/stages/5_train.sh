#!/usr/bin/env bash
# Generated lines join the real ones. Then the recogniser and the line finder train side by side.
set -euo pipefail
# shellcheck source=utils/experiment.sh
source "$REGESTA_RECIPE/utils/experiment.sh"

data=data/${features}_$augment/fold0
run steps/generate_lines.sh --config "$config" "$data/train" "${init_model:--}" data/with_generated

queue steps/train_nnet.sh --config "$config" data/with_generated "$data/valid" - "exp/$system/fold0/model"
run_beside
queue steps/train_finder.sh --config "$config" \
  data/all data/folds/fold0/train data/folds/fold0/valid exp/finder/fold0
run_beside
wait_for_lanes
