#!/usr/bin/env bash
# Usage: bench/pages_curve.sh CORPUS WORK [PAGES...]
# CER on the last sixth of a register, lines drawn, after training on so many of its other pages.
set -euo pipefail
recipe=$(dirname "${BASH_SOURCE[0]}")/../egs/repertoires/s5
corpus=${1:?usage: pages_curve.sh CORPUS WORK [PAGES...]} work=${2:?WORK is needed}
shift 2
(($#)) || set -- 1 2 5 10

for pages in "$@"; do
  "$recipe/run.sh" --corpus "$corpus" --work "$work" --layout projection --max-train-pages "$pages" \
    --stop-stage 8 --nj 1 >/dev/null
  echo "$pages pages: CER $(awk -F, '$7 == "all" { print $9 }' "$work/exp/results.csv")"
done
