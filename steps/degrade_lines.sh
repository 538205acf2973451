#!/usr/bin/env bash
# Make a degraded copy of each training line. Run it without arguments for its usage.
set -euo pipefail
exec "$(dirname "${BASH_SOURCE[0]}")/../utils/run_step.sh" degrade_lines "$@"
