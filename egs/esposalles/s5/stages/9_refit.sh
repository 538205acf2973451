#!/usr/bin/env bash
# Go on training with all pages, the held-out ones too. The search weights stay as they were tuned.
set -euo pipefail
# shellcheck source=utils/experiment.sh
source "$REGESTA_RECIPE/utils/experiment.sh"

read_packed_fold
start=$model final=exp/$system/final
if [[ -n $unlabelled ]]; then
  start=$(pipeline better-network "$model" "exp/$system/self_trained/model")
fi

queue steps/train_nnet.sh --config "$config" --init-model "$start" --fit-share 0.45 \
  data/lines "$data/valid" - "$final/model"
run_beside

if [[ $layout == learned ]]; then
  queue steps/train_finder.sh --config "$config" --init-model "exp/finder/fold$fold" --finder-share 0.4 \
    data/all data/all exp/finder/final
fi
queue utils/prepare_lang.sh --config "$config" --lm "$pack_lm" --vocab "$pack_vocab" \
  "$splits/final/train" "$splits/final/valid" - "data/lang_$search/final"
run_beside
wait_for_lanes

run utils/mkgraph.sh --config "$config" "data/lang_$search/final" "$final/model" "$final/$search/graph"
