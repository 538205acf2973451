#!/usr/bin/env bash
# Tune on the validation pages, then decode the test pages.
set -euo pipefail
# shellcheck source=utils/stage.sh
source "$REGESTA_RECIPE/utils/stage.sh"

decode_task() {
  local search
  search=$(search_dir "$@")
  task "--lm=$2" "$(model_dir "$1")" "$search/graph" "$search/tune" "$(fold_data "$1")/test" \
    "$search/decode"
}

read_folds
each_search tune_task | "$steps/tune.sh" --batch
each_search decode_task | "$steps/decode.sh" --batch
