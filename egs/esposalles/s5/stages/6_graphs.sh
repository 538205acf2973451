#!/usr/bin/env bash
# Compose the graphs.
set -euo pipefail
# shellcheck source=utils/stage.sh
source "$REGESTA_RECIPE/utils/stage.sh"

read_folds
each_search graph_task | "$utils/mkgraph.sh" --batch
