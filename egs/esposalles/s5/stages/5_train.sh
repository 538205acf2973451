#!/usr/bin/env bash
# Train the optical model.
set -euo pipefail
# shellcheck source=utils/experiment.sh
source "$REGESTA_RECIPE/utils/experiment.sh"

if [[ $optical != gmm ]]; then exec "$REGESTA_RECIPE/utils/train_networks.sh"; fi
if [[ $augment == best ]]; then exec "$REGESTA_RECIPE/utils/choose_augment.sh"; fi

read_folds
for fold in "${chosen_folds[@]}"; do
  queue steps/train_gmm.sh --config "$config" \
    "data/${features}_$augment/fold$fold/train" "exp/$system/fold$fold/model"
done
run_queued
