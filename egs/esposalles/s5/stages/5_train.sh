#!/usr/bin/env bash
# Train the optical model.
set -euo pipefail
# shellcheck source=utils/stage.sh
source "$REGESTA_RECIPE/utils/stage.sh"

read_folds
if [[ $optical != gmm ]]; then exec "$utils/train_networks.sh"; fi
if [[ $augment == best ]]; then exec "$utils/choose_augment.sh"; fi
for fold in "${chosen_folds[@]}"; do gmm_task "$fold"; done | "$steps/train_gmm.sh" --batch
