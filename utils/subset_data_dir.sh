#!/usr/bin/env bash
# Copies some lines of a data directory into a new one.
set -euo pipefail
# shellcheck source=utils/environment.sh
source "$(dirname "${BASH_SOURCE[0]}")/environment.sh"
pipeline data subset_data_dir "$@"
