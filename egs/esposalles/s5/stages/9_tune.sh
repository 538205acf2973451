#!/usr/bin/env bash
# A graph that suits new pages, and its weights, for the first chosen fold's model.
set -euo pipefail
# shellcheck source=utils/experiment.sh
source "$REGESTA_RECIPE/utils/experiment.sh"

read_packed_fold
lang=data/lang_$search/fold$fold
run utils/prepare_lang.sh --config "$config" --lm "$pack_lm" --vocab "$pack_vocab" \
  "$splits/fold$fold/train" "$splits/fold$fold/valid" - "$lang"
run utils/mkgraph.sh --config "$config" "$lang" "$model" "$dir/graph"
run steps/tune.sh --config "$config" "$model" "$dir/graph" "$data/valid" "$dir/tune"
