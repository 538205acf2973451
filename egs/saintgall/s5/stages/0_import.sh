#!/usr/bin/env bash
# Saint Gall or Parzival, in the IAM-HistDB layout.
set -euo pipefail
# shellcheck source=utils/stage.sh
source "$REGESTA_RECIPE/utils/stage.sh"

[[ -n $corpus ]] || fail "--corpus DIR is needed: the Saint Gall database (see docs/corpora.md)"
import_and_split "$corpus"
