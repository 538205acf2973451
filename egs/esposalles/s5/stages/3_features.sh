#!/usr/bin/env bash
# Features of all lines, then each fold's directories.
set -euo pipefail
# shellcheck source=utils/stage.sh
source "$REGESTA_RECIPE/utils/stage.sh"

read_folds
{
  task data/lines "data/$features/clean"
  for copy in "${copies[@]}"; do task "data/degraded/$copy" "data/$features/$copy"; done
} | "$steps/make_features.sh" --batch

[[ $augment != best ]] || exit 0 # stage 5 chooses among them
for fold in "${chosen_folds[@]}"; do select_task "$fold"; done | "$steps/select_fold.sh" --batch
