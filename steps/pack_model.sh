#!/usr/bin/env bash
# Pack all that is needed to read new pages. Run it without arguments for its usage.
set -euo pipefail
exec "$(dirname "${BASH_SOURCE[0]}")/../utils/run_step.sh" pack_model "$@"
