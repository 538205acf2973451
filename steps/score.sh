#!/usr/bin/env bash
# Score one decoding, or several pooled. Run it without arguments for its usage.
set -euo pipefail
exec "$(dirname "${BASH_SOURCE[0]}")/../utils/run_step.sh" score "$@"
