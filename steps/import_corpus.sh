#!/usr/bin/env bash
# Import a corpus into a data directory. Run it without arguments for its usage.
set -euo pipefail
exec "$(dirname "${BASH_SOURCE[0]}")/../utils/run_step.sh" import_corpus "$@"
