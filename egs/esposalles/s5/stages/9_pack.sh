#!/usr/bin/env bash
# Pack the first chosen fold's model into exp/model.
set -euo pipefail
# shellcheck source=utils/stage.sh
source "$REGESTA_RECIPE/utils/stage.sh"

read_folds
fold=${chosen_folds[0]} lm=$pack_lm vocab=$pack_vocab
search=$(search_dir "$fold" "$lm")

lang_task "$fold" "$lm" | "$utils/prepare_lang.sh" --batch
graph_task "$fold" "$lm" | "$utils/mkgraph.sh" --batch
tune_task "$fold" "$lm" | "$steps/tune.sh" --batch
"$steps/pack_model.sh" --lm "$lm" --vocab "$vocab" \
  "$(model_dir "$fold")" "$search/graph" "$search/tune" "$(fold_data "$fold")/valid" exp/model
