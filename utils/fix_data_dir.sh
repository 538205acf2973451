#!/usr/bin/env bash
# Sorts a data directory and drops its incomplete lines, keeping a backup.
set -euo pipefail
# shellcheck source=utils/environment.sh
source "$(dirname "${BASH_SOURCE[0]}")/environment.sh"
pipeline data fix_data_dir "$@"
