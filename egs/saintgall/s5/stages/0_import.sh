#!/usr/bin/env bash
# Saint Gall or Parzival, in the IAM-HistDB layout.
set -euo pipefail
# shellcheck source=utils/experiment.sh
source "$REGESTA_RECIPE/utils/experiment.sh"

[[ -n $corpus ]] || fail "--corpus DIR is needed: the Saint Gall database (see docs/corpora.md)"
exec "$REGESTA_RECIPE/utils/import_and_split.sh" "$corpus"
