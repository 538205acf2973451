#!/usr/bin/env bash
# Score each fold, and all the folds that are up to date together.
set -euo pipefail
# shellcheck source=utils/stage.sh
source "$REGESTA_RECIPE/utils/stage.sh"

score_task() {
  local search
  search=$(search_dir "$@")
  task "--lm=$2" "--fold=$1" "$search/decode" "$search/score"
}

read_folds
{
  for lm in "${language_models[@]}"; do
    decodings=()
    for fold in "${all_folds[@]}"; do decodings+=("$(search_dir "$fold" "$lm")/decode"); done
    task "--lm=$lm" --fold=all "${decodings[@]}" "exp/$system/all/${lm}_${vocab}_$level/score"
  done
  each_search score_task
} | "$steps/score.sh" --batch
