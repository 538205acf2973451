#!/usr/bin/env bash
# Cut, clean and normalise line images.
set -euo pipefail
# shellcheck source=utils/stage.sh
source "$REGESTA_RECIPE/utils/stage.sh"

"$steps/normalise_lines.sh" data/all data/lines
