#!/usr/bin/env bash
# Pack all that is needed to read new pages into exp/model.
set -euo pipefail
# shellcheck source=utils/experiment.sh
source "$REGESTA_RECIPE/utils/experiment.sh"

read_packed_fold
pages=fold$fold refitted=()
if [[ $refit == true ]]; then
  pages=final refitted=("exp/$system/final/model" "exp/$system/final/$search/graph")
fi
finder=- form=-
if [[ $layout == learned ]]; then finder=exp/finder/$pages form=$splits/$pages; fi

run steps/pack_model.sh --config "$config" \
  "$model" "$dir/graph" "$dir/tune" "$data/valid" "$finder" "$form" "${refitted[@]}" exp/model
