#!/usr/bin/env bash
# One register, as ALTO files with their scans.
set -euo pipefail
# shellcheck source=utils/experiment.sh
source "$REGESTA_RECIPE/utils/experiment.sh"

[[ -n $corpus ]] || fail "--corpus DIR is needed: a folder of PAGE, ALTO or .gt.txt files with their images"
exec "$REGESTA_RECIPE/utils/import_and_split.sh" "$corpus"
