#!/usr/bin/env bash
# The Lyon birth index: ALTO files beside their scans.
set -euo pipefail
# shellcheck source=utils/stage.sh
source "$REGESTA_RECIPE/utils/stage.sh"

[[ -n $corpus ]] || fail "--corpus DIR is needed: the Lyon index (see docs/corpora.md)"
import_and_split "$corpus"
