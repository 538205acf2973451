# shellcheck shell=bash
# Sourced by the stage scripts: the run's options, `run`, and `queue` for folds side by side.
# shellcheck disable=SC2034
# shellcheck source=utils/environment.sh
source "$(dirname "${BASH_SOURCE[0]}")/environment.sh"

: "${REGESTA_RECIPE:?stage scripts are run by run.sh --stage N}"
corpus=${corpus?} optical=${optical?} features=${features?} augment=${augment?}
vocab=${vocab?} level=${level?} pack_lm=${pack_lm?} pack_vocab=${pack_vocab?}
start_from_alignments=${start_from_alignments?} layout=${layout?} refit=${refit?} nj=${nj?}
unlabelled=${unlabelled?} second_pass=${second_pass?}
read -ra language_models <<<"${lms?}"
read -ra copies <<<"${degradations?}"
system=${optical}_${features}_$augment
config=exp/log/settings.json # the recipe's conf files and the flags, as run.sh resolved them
splits=data/folds
if [[ $layout == learned ]]; then splits=data/forms; fi # the same folds, sorted into cells

fail() {
  echo "error: $*" >&2
  exit 1
}

# Sets all_folds and chosen_folds.
read_folds() {
  local fold
  [[ -f data/folds/numbers.txt ]] ||
    fail "data/folds is missing: stage 0 makes it, so run without --stage"
  mapfile -t all_folds <data/folds/numbers.txt
  read -ra chosen_folds <<<"${folds:-${all_folds[*]}}"
  for fold in "${chosen_folds[@]}"; do
    [[ -d data/folds/fold$fold ]] || fail "--folds $fold: the folds are ${all_folds[*]}"
  done
}

# For stage 9: the first chosen fold, with its data, its model and the search that suits new pages.
read_packed_fold() {
  read_folds
  fold=${chosen_folds[0]} search=${pack_lm}_${pack_vocab}_$level
  data=data/${features}_$augment/fold$fold
  model=exp/$system/fold$fold/model
  dir=exp/$system/fold$fold/$search
}

queued_steps=() queued_words=() step_of_word=()

# `run STEP ARGUMENT...` runs a command now, after any that are queued.
run() {
  run_queued
  queue "$@"
  run_queued
}

# `queue STEP ARGUMENT...` notes a command for run_queued.
queue() {
  local step=$1 word
  [[ -x $regesta_root/$step ]] || fail "$0: no step $step"
  [[ " ${queued_steps[*]} " == *" $step "* ]] || queued_steps+=("$step")
  for word in --and "${@:2}"; do
    queued_words+=("$word")
    step_of_word+=("$step")
  done
}

# Runs the queued steps in the order of their first mention, and each step's commands side by side.
# shellcheck disable=SC2120 # its arguments are options for all the steps
run_queued() {
  local step index words in_order=("${queued_steps[@]}")
  queued_steps=() # now, or an interrupted script would be told that it lacks run_queued
  for step in "${in_order[@]}"; do
    words=()
    for index in "${!queued_words[@]}"; do
      if [[ ${step_of_word[index]} == "$step" ]]; then words+=("${queued_words[index]}"); fi
    done
    "$regesta_root/$step" "$@" "${words[@]:1}"
  done
  queued_words=() step_of_word=()
}

lanes=()

# Like run_queued, but with half the cores and in the background, beside the next `run_beside`.
run_beside() {
  if ((nj < 2)); then
    run_queued
    return
  fi
  run_queued --nj "$((nj / 2))" &
  lanes+=("$!")
  queued_steps=() queued_words=() step_of_word=()
}

wait_for_lanes() {
  local lane status=0
  for lane in "${lanes[@]}"; do wait "$lane" || status=$?; done
  lanes=()
  return "$status"
}

trap '(($? || ${#queued_steps[@]} == 0)) || fail "$0 queued ${queued_steps[0]}, but lacks run_queued"' EXIT
