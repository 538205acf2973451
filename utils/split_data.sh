#!/usr/bin/env bash
# Splits a data directory by page into <data>/split<N>/1 ... N.
set -euo pipefail
# shellcheck source=utils/environment.sh
source "$(dirname "${BASH_SOURCE[0]}")/environment.sh"
pipeline data split_data "$@"
