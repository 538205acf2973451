# shellcheck shell=bash
# For recipes that were copied inside a checkout of release 1. New ones source experiment.sh.
# shellcheck disable=SC2034
# shellcheck source=utils/experiment.sh
source "$(dirname "${BASH_SOURCE[0]}")/experiment.sh"

steps=$regesta_root/steps
utils=$regesta_root/utils

# One row of a step's --batch input.
task() {
  local IFS=$'\t'
  printf '%s\n' "$*"
}

# Calls `$1 FOLD LM` for each chosen fold and language model.
each_search() {
  local fold lm
  for fold in "${chosen_folds[@]}"; do
    for lm in "${language_models[@]}"; do "$1" "$fold" "$lm"; done
  done
}

fold_data() { echo "data/${features}_$augment/fold$1"; }
lang_dir() { echo "data/lang_$2_${vocab}_$level/fold$1"; }
model_dir() { echo "exp/$system/fold$1/model"; }
search_dir() { echo "exp/$system/fold$1/$2_${vocab}_$level"; }

select_task() {
  task "data/folds/fold$1" "data/$features/clean" "${copies[@]/#/data/$features/}" "$(fold_data "$1")"
}

lang_task() {
  local fold=data/folds/fold$1 extra=-
  [[ $vocab != closed ]] || extra=$fold/test
  task "--lm=$2" "--vocab=$vocab" "$fold/train" "$fold/valid" "$extra" "$(lang_dir "$@")"
}

gmm_task() { task "$(fold_data "$1")/train" "$(model_dir "$1")"; }

graph_task() { task "$(lang_dir "$@")" "$(model_dir "$1")" "$(search_dir "$@")/graph"; }

tune_task() {
  local search
  search=$(search_dir "$@")
  task "--lm=$2" "$(model_dir "$1")" "$search/graph" "$(fold_data "$1")/valid" "$search/tune"
}

import_and_split() {
  "$steps/import_corpus.sh" "$1" data/all
  "$steps/make_folds.sh" data/all data/folds
  "$steps/describe_corpus.sh" data/all data/folds data/statistics
}
