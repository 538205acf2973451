#!/usr/bin/env bash
# The Bronod register: PAGE or ALTO files and their scans.
set -euo pipefail
# shellcheck source=utils/stage.sh
source "$REGESTA_RECIPE/utils/stage.sh"

[[ -n $corpus ]] || fail "--corpus DIR is needed: the Bronod register (see docs/corpora.md)"
import_and_split "$corpus"
