#!/usr/bin/env bash
# The Bronod register: PAGE or ALTO files and their scans.
set -euo pipefail
# shellcheck source=utils/experiment.sh
source "$REGESTA_RECIPE/utils/experiment.sh"

[[ -n $corpus ]] || fail "--corpus DIR is needed: the Bronod register (see docs/corpora.md)"
exec "$REGESTA_RECIPE/utils/import_and_split.sh" "$corpus"
