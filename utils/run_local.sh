#!/usr/bin/env bash
# The local launcher: [--mem 2G] [--num-threads N] [--gpu N] [--max-jobs-run N] JOB=1:N LOG COMMAND...
set -euo pipefail
# shellcheck source=utils/environment.sh
source "$(dirname "${BASH_SOURCE[0]}")/environment.sh"
exec "$REGESTA_PYTHON" -m regesta.launch local "$@"
