#!/usr/bin/env bash
# Recognise and label. Run it without arguments for its usage.
set -euo pipefail
exec "$(dirname "${BASH_SOURCE[0]}")/../utils/run_step.sh" decode "$@"
