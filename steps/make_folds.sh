#!/usr/bin/env bash
# Split a data directory by page. Run it without arguments for its usage.
set -euo pipefail
exec "$(dirname "${BASH_SOURCE[0]}")/../utils/run_step.sh" make_folds "$@"
