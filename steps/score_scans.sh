#!/usr/bin/env bash
# Score a reading from bare scans. Run it without arguments for its usage.
set -euo pipefail
exec "$(dirname "${BASH_SOURCE[0]}")/../utils/run_step.sh" score_scans "$@"
