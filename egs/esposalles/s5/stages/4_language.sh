#!/usr/bin/env bash
# Lexicon, language models and anchors.
set -euo pipefail
# shellcheck source=utils/experiment.sh
source "$REGESTA_RECIPE/utils/experiment.sh"

read_folds
for fold in "${chosen_folds[@]}"; do
  text=$splits/fold$fold
  extra_words=-
  if [[ $vocab == closed ]]; then extra_words=$text/test; fi
  for lm in "${language_models[@]}"; do
    queue utils/prepare_lang.sh --config "$config" --lm "$lm" \
      "$text/train" "$text/valid" "$extra_words" "data/lang_${lm}_${vocab}_$level/fold$fold"
  done
done
run_queued
