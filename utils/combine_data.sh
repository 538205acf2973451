#!/usr/bin/env bash
# Joins data directories. As in Kaldi, the output comes first.
set -euo pipefail
# shellcheck source=utils/environment.sh
source "$(dirname "${BASH_SOURCE[0]}")/environment.sh"
pipeline data combine_data "$@"
