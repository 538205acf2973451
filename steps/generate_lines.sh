#!/usr/bin/env bash
# Add generated lines to the training lines. Run it without arguments for its usage.
set -euo pipefail
exec "$(dirname "${BASH_SOURCE[0]}")/../utils/run_step.sh" generate_lines "$@"
