#!/usr/bin/env bash
# Stage 5 for networks. A GMM's alignments come first, unless start_from_alignments is false.
set -euo pipefail
# shellcheck source=utils/stage.sh
source "$REGESTA_RECIPE/utils/stage.sh"

read_folds
alignments() { echo "exp/gmm_prhlt_none/fold$1/alignments"; }

if [[ $start_from_alignments == true ]]; then (
  features=prhlt augment=none system=gmm_prhlt_none copies=()
  "$steps/make_features.sh" --features prhlt data/lines data/prhlt/clean
  for fold in "${chosen_folds[@]}"; do select_task "$fold"; done | "$steps/select_fold.sh" --batch
  for fold in "${chosen_folds[@]}"; do gmm_task "$fold"; done | "$steps/train_gmm.sh" --batch
  for fold in "${chosen_folds[@]}"; do
    task "$(model_dir "$fold")" "$(fold_data "$fold")/train" "$(alignments "$fold")"
  done | "$steps/align.sh" --batch
); fi

for fold in "${chosen_folds[@]}"; do
  guide=-
  [[ $start_from_alignments == false ]] || guide=$(alignments "$fold")
  task "$(fold_data "$fold")/train" "$(fold_data "$fold")/valid" "$guide" "$(model_dir "$fold")"
done | "$steps/train_nnet.sh" --batch
