#!/usr/bin/env bash
# Stage 5 for networks. A GMM's alignments come first, unless start_from_alignments is false.
set -euo pipefail
# shellcheck source=utils/experiment.sh
source "$REGESTA_RECIPE/utils/experiment.sh"

read_folds
if [[ $start_from_alignments == true ]]; then
  pipeline separate-aligner "${chosen_folds[@]}" # in a work directory of release 1
  run steps/make_features.sh --config "$config" --features prhlt data/lines data/aligner/clean
  for fold in "${chosen_folds[@]}"; do
    queue steps/select_fold.sh --config "$config" "data/folds/fold$fold" data/aligner/clean "data/aligner/fold$fold"
  done
  run_queued
  for fold in "${chosen_folds[@]}"; do
    queue steps/train_gmm.sh --config "$config" "data/aligner/fold$fold/train" "exp/aligner/fold$fold/model"
  done
  run_queued
  for fold in "${chosen_folds[@]}"; do
    exp=exp/aligner/fold$fold
    queue steps/align.sh --config "$config" "$exp/model" "data/aligner/fold$fold/train" "$exp/alignments"
  done
  run_queued
fi

for fold in "${chosen_folds[@]}"; do
  data=data/${features}_$augment/fold$fold
  alignments=-
  if [[ $start_from_alignments == true ]]; then alignments=exp/aligner/fold$fold/alignments; fi
  queue steps/train_nnet.sh --config "$config" \
    "$data/train" "$data/valid" "$alignments" "exp/$system/fold$fold/model"
done
if [[ $layout != learned ]]; then
  run_queued
  exit
fi

run_beside
for fold in "${chosen_folds[@]}"; do
  queue steps/train_finder.sh --config "$config" \
    data/all "data/folds/fold$fold/train" "data/folds/fold$fold/valid" "exp/finder/fold$fold"
done
run_beside
wait_for_lanes
