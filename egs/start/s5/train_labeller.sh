#!/usr/bin/env bash
# Usage: train_labeller.sh CORPORA LISTS OUT.npz [--steps N]
# Trains the starting labeller. CORPORA holds poilus/, hands/ and repertoires/mixed/, and LISTS the
# three repositories of names that docs/people.md credits.
set -euo pipefail
usage="usage: train_labeller.sh CORPORA LISTS OUT.npz [--steps N]"
recipe=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
# shellcheck source=utils/python.sh
source "$recipe/utils/python.sh"

PYTHONPATH=$(dirname "$REGESTA_LOCAL") OMP_NUM_THREADS=1 "$REGESTA_PYTHON" -m local.labeller \
  "${1:?$usage}" "${2:?$usage}" "$recipe/conf" "${3:?$usage}" "${@:4}"
