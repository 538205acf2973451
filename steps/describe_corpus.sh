#!/usr/bin/env bash
# Write counts by fold and a Zipf plot. Run it without arguments for its usage.
set -euo pipefail
exec "$(dirname "${BASH_SOURCE[0]}")/../utils/run_step.sh" describe_corpus "$@"
