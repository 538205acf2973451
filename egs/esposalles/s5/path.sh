# shellcheck shell=bash
# Source this to have `regesta` on your PATH.
# shellcheck source=utils/environment.sh
source "$(dirname "${BASH_SOURCE[0]}")/utils/environment.sh"
PATH=$(dirname "$REGESTA_PYTHON"):$PATH
export PATH
