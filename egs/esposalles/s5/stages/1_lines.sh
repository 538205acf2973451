#!/usr/bin/env bash
# Cut, clean and normalise line images.
set -euo pipefail
# shellcheck source=utils/experiment.sh
source "$REGESTA_RECIPE/utils/experiment.sh"

run steps/normalise_lines.sh --config "$config" data/all data/lines
