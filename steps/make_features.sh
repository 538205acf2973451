#!/usr/bin/env bash
# Extract features. Run it without arguments for its usage.
set -euo pipefail
exec "$(dirname "${BASH_SOURCE[0]}")/../utils/run_step.sh" make_features "$@"
