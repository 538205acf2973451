#!/usr/bin/env bash
# Cut, clean and normalise line images. Run it without arguments for its usage.
set -euo pipefail
exec "$(dirname "${BASH_SOURCE[0]}")/../utils/run_step.sh" normalise_lines "$@"
