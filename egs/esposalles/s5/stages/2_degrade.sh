#!/usr/bin/env bash
# Degraded copies of the training lines.
set -euo pipefail
# shellcheck source=utils/experiment.sh
source "$REGESTA_RECIPE/utils/experiment.sh"

for copy in "${copies[@]}"; do
  queue steps/degrade_lines.sh --config "$config" --degradation "$copy" \
    data/lines data/folds "data/degraded/$copy"
done
run_queued
