#!/usr/bin/env bash
# Train the line finder. Run it without arguments for its usage.
set -euo pipefail
exec "$(dirname "${BASH_SOURCE[0]}")/../utils/run_step.sh" train_finder "$@"
