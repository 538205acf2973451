#!/usr/bin/env bash
# Stage 5 for --augment best: each fold chooses on its own validation pages, round by round.
set -euo pipefail
# shellcheck source=utils/stage.sh
source "$REGESTA_RECIPE/utils/stage.sh"

read_folds
trial_lm=${language_models[0]}

# Calls `$1 FOLD LM` with the directories and sizes of each trial.
each_trial() {
  local fold system augment iterations gaussians copies
  while read -r fold system augment iterations gaussians; do
    IFS=+ read -ra copies <<<"${augment#none}"
    "$1" "$fold" "$trial_lm"
  done <<<"$trials"
}
sized_task() { task "--iterations=$iterations" "--gaussians=$gaussians" "$(gmm_task "$1")"; }
chosen_select_task() { augment=best select_task "$1"; }
chosen_gmm_task() { augment=best system=gmm_${features}_best sized_task "$1"; }

for round in models pairs iterations gaussians; do
  echo "trying $round" >&2
  trials=$(pipeline trials "$round" "${chosen_folds[@]}")
  each_trial select_task | "$steps/select_fold.sh" --batch
  each_trial sized_task | "$steps/train_gmm.sh" --batch
  each_trial graph_task | "$utils/mkgraph.sh" --batch
  each_trial tune_task | "$steps/tune.sh" --batch
done

trials=$(pipeline trials choice "${chosen_folds[@]}")
each_trial chosen_select_task | "$steps/select_fold.sh" --batch
each_trial chosen_gmm_task | "$steps/train_gmm.sh" --batch
