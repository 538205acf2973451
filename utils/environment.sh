# shellcheck shell=bash
# Sourced by every script. path.sh leaves this out: it would change the user's own Python programs.
# shellcheck source=utils/python.sh
source "$(dirname "${BASH_SOURCE[0]}")/python.sh"
export PYTHONUTF8=1 PYTHONSAFEPATH=1

pipeline() { "$REGESTA_PYTHON" -m regesta.pipeline "$@"; }
