#!/usr/bin/env bash
# Degraded copies of the training lines.
set -euo pipefail
# shellcheck source=utils/stage.sh
source "$REGESTA_RECIPE/utils/stage.sh"

((${#copies[@]})) || exit 0
for copy in "${copies[@]}"; do
  task "--degradation=$copy" data/lines data/folds "data/degraded/$copy"
done | "$steps/degrade_lines.sh" --batch
