#!/usr/bin/env bash
# Train the network on its own reading of scans that nobody transcribed.
set -euo pipefail
# shellcheck source=utils/experiment.sh
source "$REGESTA_RECIPE/utils/experiment.sh"

read_packed_fold
run steps/pack_model.sh --config "$config" \
  "$model" "$dir/graph" "$dir/tune" "$data/valid" "exp/finder/fold$fold" "$splits/fold$fold" "$dir/packed"
run steps/label_scans.sh --config "$config" "$dir/packed" "$unlabelled" data/all "$data/train" data/self_labelled
run steps/train_nnet.sh --config "$config" --init-model "$model" --fit-share 0.6 \
  data/self_labelled "$data/valid" - "exp/$system/self_trained/model"
