#!/usr/bin/env bash
# Pack the first chosen fold's model into exp/model, with a graph that suits new pages.
set -euo pipefail
# shellcheck source=utils/experiment.sh
source "$REGESTA_RECIPE/utils/experiment.sh"

read_folds
fold=${chosen_folds[0]}
search=${pack_lm}_${pack_vocab}_$level
text=data/folds/fold$fold
valid=data/${features}_$augment/fold$fold/valid
lang=data/lang_$search/fold$fold
model=exp/$system/fold$fold/model
dir=exp/$system/fold$fold/$search

queue utils/prepare_lang.sh --config "$config" --lm "$pack_lm" --vocab "$pack_vocab" \
  "$text/train" "$text/valid" - "$lang"
queue utils/mkgraph.sh --config "$config" "$lang" "$model" "$dir/graph"
queue steps/tune.sh --config "$config" "$model" "$dir/graph" "$valid" "$dir/tune"
queue steps/pack_model.sh --config "$config" "$model" "$dir/graph" "$dir/tune" "$valid" exp/model
run_queued
