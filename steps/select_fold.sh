#!/usr/bin/env bash
# Assemble a fold's train, valid and test directories. Run it without arguments for its usage.
set -euo pipefail
exec "$(dirname "${BASH_SOURCE[0]}")/../utils/run_step.sh" select_fold "$@"
