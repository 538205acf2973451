#!/usr/bin/env bash
# Pack the first chosen fold's model into exp/model, with a graph that suits new pages.
set -euo pipefail
# shellcheck source=utils/experiment.sh
source "$REGESTA_RECIPE/utils/experiment.sh"

read_folds
fold=${chosen_folds[0]}
search=${pack_lm}_${pack_vocab}_$level
text=$splits/fold$fold
valid=data/${features}_$augment/fold$fold/valid
lang=data/lang_$search/fold$fold
model=exp/$system/fold$fold/model
dir=exp/$system/fold$fold/$search

queue utils/prepare_lang.sh --config "$config" --lm "$pack_lm" --vocab "$pack_vocab" \
  "$text/train" "$text/valid" - "$lang"
queue utils/mkgraph.sh --config "$config" "$lang" "$model" "$dir/graph"
queue steps/tune.sh --config "$config" "$model" "$dir/graph" "$valid" "$dir/tune"
run_queued

finder=- form=- refitted=()
if [[ $layout == learned ]]; then finder=exp/finder/fold$fold form=$text; fi

start=$model
if [[ -n $unlabelled ]]; then # train on the model's own reading of scans that nobody transcribed
  student=exp/$system/self_trained/model
  queue steps/pack_model.sh --config "$config" "$model" "$dir/graph" "$dir/tune" "$valid" "$finder" "$form" "$dir/packed"
  queue steps/label_scans.sh --config "$config" \
    "$dir/packed" "$unlabelled" data/all "data/${features}_$augment/fold$fold/train" data/self_labelled
  queue steps/train_nnet.sh --config "$config" --init-model "$model" --fit-share 0.6 \
    data/self_labelled "$valid" - "$student"
  run_queued
  before=$(awk 'END { print $3 }' "$model/learning.txt") after=$(awk 'END { print $3 }' "$student/learning.txt")
  verdict="it is not used"
  if awk "BEGIN { exit !($after < $before) }"; then start=$student verdict="it is used"; fi
  echo "  Self-training takes the validation CER from $before to $after, so $verdict." >&2
fi

if [[ $refit == true ]]; then # go on with all pages; the weights stay those that were tuned
  final=exp/$system/final
  refitted=("$final/model" "$final/$search/graph")
  queue steps/train_nnet.sh --config "$config" --init-model "$start" --fit-share 0.45 \
    data/lines "$valid" - "$final/model"
  run_beside
  if [[ $layout == learned ]]; then
    queue steps/train_finder.sh --config "$config" --init-model "$finder" --finder-share 0.4 \
      data/all data/all exp/finder/final
    finder=exp/finder/final form=$splits/final
  fi
  queue utils/prepare_lang.sh --config "$config" --lm "$pack_lm" --vocab "$pack_vocab" \
    "$splits/final/train" "$splits/final/valid" - "data/lang_$search/final"
  run_beside
  wait_for_lanes
  queue utils/mkgraph.sh --config "$config" "data/lang_$search/final" "${refitted[@]}"
fi

queue steps/pack_model.sh --config "$config" \
  "$model" "$dir/graph" "$dir/tune" "$valid" "$finder" "$form" "${refitted[@]}" exp/model
run_queued
