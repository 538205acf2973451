#!/usr/bin/env bash
# Stage 5 for --augment best: each fold chooses on its own validation pages, round by round.
set -euo pipefail
# shellcheck source=utils/experiment.sh
source "$REGESTA_RECIPE/utils/experiment.sh"

read_folds
search=${language_models[0]}_${vocab}_$level

# Trains the current trial, with its data directories in $1 and its model in $2.
queue_training() {
  local copies
  IFS=+ read -ra copies <<<"${trial_augment#none}"
  queue steps/select_fold.sh --config "$config" \
    "data/folds/fold$fold" "data/$features/clean" "${copies[@]/#/data/$features/}" "$1"
  queue steps/train_gmm.sh --config "$config" --iterations "$iterations" --gaussians "$gaussians" \
    "$1/train" "$2"
}

for round in models pairs iterations gaussians; do
  echo "trying $round" >&2
  trials=$(pipeline trials "$round" "${chosen_folds[@]}")
  while read -r fold trial trial_augment iterations gaussians; do
    data=data/${features}_$trial_augment/fold$fold
    exp=exp/$trial/fold$fold
    queue_training "$data" "$exp/model"
    queue utils/mkgraph.sh --config "$config" "data/lang_$search/fold$fold" "$exp/model" "$exp/$search/graph"
    queue steps/tune.sh --config "$config" "$exp/model" "$exp/$search/graph" "$data/valid" "$exp/$search/tune"
  done <<<"$trials"
  run_queued
done

trials=$(pipeline trials choice "${chosen_folds[@]}")
while read -r fold _ trial_augment iterations gaussians; do
  queue_training "data/${features}_best/fold$fold" "exp/$system/fold$fold/model"
done <<<"$trials"
run_queued
