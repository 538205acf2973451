#!/usr/bin/env bash
# Estimate a language model and write a lang directory. Run it without arguments for its usage.
set -euo pipefail
exec "$(dirname "${BASH_SOURCE[0]}")/../utils/run_step.sh" prepare_lang "$@"
