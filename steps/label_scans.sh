#!/usr/bin/env bash
# Add the surest lines of untranscribed scans to the training lines. Run it without arguments for its usage.
set -euo pipefail
exec "$(dirname "${BASH_SOURCE[0]}")/../utils/run_step.sh" label_scans "$@"
