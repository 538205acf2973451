#!/usr/bin/env bash
# The Lyon birth index: ALTO files beside their scans.
set -euo pipefail
# shellcheck source=utils/experiment.sh
source "$REGESTA_RECIPE/utils/experiment.sh"

[[ -n $corpus ]] || fail "--corpus DIR is needed: the Lyon index (see docs/corpora.md)"
exec "$REGESTA_RECIPE/utils/import_and_split.sh" "$corpus"
