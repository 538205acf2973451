#!/usr/bin/env bash
# Checks a data directory's order, keys, labels and files.
set -euo pipefail
# shellcheck source=utils/environment.sh
source "$(dirname "${BASH_SOURCE[0]}")/environment.sh"
pipeline data validate_data_dir "$@"
