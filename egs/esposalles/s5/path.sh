# shellcheck shell=bash
# Source this in bash to have `regesta` on your PATH.
# shellcheck source=utils/python.sh
source "$(dirname "${BASH_SOURCE[0]}")/utils/python.sh"
PATH=$(dirname "$REGESTA_PYTHON"):$PATH
export PATH
