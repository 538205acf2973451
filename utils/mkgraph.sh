#!/usr/bin/env bash
# Compose the search graph. Run it without arguments for its usage.
set -euo pipefail
exec "$(dirname "${BASH_SOURCE[0]}")/../utils/run_step.sh" mkgraph "$@"
