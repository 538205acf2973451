#!/usr/bin/env bash
# Choose the optical scale and the penalties on validation lines. Run it without arguments for its usage.
set -euo pipefail
exec "$(dirname "${BASH_SOURCE[0]}")/../utils/run_step.sh" tune "$@"
