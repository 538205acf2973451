#!/usr/bin/env bash
# Write a stand-in corpus. Run it without arguments for its usage.
set -euo pipefail
exec "$(dirname "${BASH_SOURCE[0]}")/../utils/run_step.sh" generate_corpus "$@"
