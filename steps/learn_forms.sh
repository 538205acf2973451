#!/usr/bin/env bash
# Learn columns, headings and records. Run it without arguments for its usage.
set -euo pipefail
exec "$(dirname "${BASH_SOURCE[0]}")/../utils/run_step.sh" learn_forms "$@"
