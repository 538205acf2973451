#!/usr/bin/env bash
# Stage 5 for --augment best: each fold chooses on its own validation pages, round by round.
set -euo pipefail
# shellcheck source=utils/experiment.sh
source "$REGESTA_RECIPE/utils/experiment.sh"

read_folds
search=${language_models[0]}_${vocab}_$level

# each_trial FUNCTION queues a command for each row of $trials, and runs them.
each_trial() {
  while read -r fold trial trial_augment iterations gaussians; do
    data=data/${features}_$trial_augment/fold$fold exp=exp/$trial/fold$fold
    if [[ $round == choice ]]; then data=data/${features}_best/fold$fold exp=exp/$system/fold$fold; fi
    "$1"
  done <<<"$trials"
  run_queued
}

select_fold() {
  IFS=+ read -ra copies <<<"${trial_augment#none}"
  queue steps/select_fold.sh --config "$config" \
    "data/folds/fold$fold" "data/$features/clean" "${copies[@]/#/data/$features/}" "$data"
}

train_gmm() {
  queue steps/train_gmm.sh --config "$config" --iterations "$iterations" --gaussians "$gaussians" \
    "$data/train" "$exp/model"
}

mkgraph() {
  queue utils/mkgraph.sh --config "$config" "data/lang_$search/fold$fold" "$exp/model" "$exp/$search/graph"
}

tune() {
  queue steps/tune.sh --config "$config" "$exp/model" "$exp/$search/graph" "$data/valid" "$exp/$search/tune"
}

for round in models pairs iterations gaussians; do
  echo "trying $round" >&2
  trials=$(pipeline trials "$round" "${chosen_folds[@]}")
  each_trial select_fold
  each_trial train_gmm
  each_trial mkgraph
  each_trial tune
done

round=choice
trials=$(pipeline trials "$round" "${chosen_folds[@]}")
each_trial select_fold
each_trial train_gmm
