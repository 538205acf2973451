#!/usr/bin/env bash
# Stage 5 for networks. A GMM's alignments come first, unless start_from_alignments is false.
set -euo pipefail
# shellcheck source=utils/experiment.sh
source "$REGESTA_RECIPE/utils/experiment.sh"

read_folds
if [[ $start_from_alignments == true ]]; then
  pipeline separate-aligner "${chosen_folds[@]}" # in a work directory of release 1
  queue steps/make_features.sh --config "$config" --features prhlt data/lines data/aligner/clean
  for fold in "${chosen_folds[@]}"; do
    data=data/aligner/fold$fold
    exp=exp/aligner/fold$fold
    queue steps/select_fold.sh --config "$config" "data/folds/fold$fold" data/aligner/clean "$data"
    queue steps/train_gmm.sh --config "$config" "$data/train" "$exp/model"
    queue steps/align.sh --config "$config" "$exp/model" "$data/train" "$exp/alignments"
  done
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
