#!/usr/bin/env bash
# Any export in PAGE or ALTO, or line images with .gt.txt files.
set -euo pipefail
# shellcheck source=utils/stage.sh
source "$REGESTA_RECIPE/utils/stage.sh"

[[ -n $corpus ]] || fail "--corpus DIR is needed: a folder of PAGE, ALTO or .gt.txt files with their images"
import_and_split "$corpus"
