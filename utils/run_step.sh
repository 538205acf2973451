#!/usr/bin/env bash
# Usage: run_step.sh STEP [options] <inputs>... <out> [--and [options] <inputs>... <out>]...
# Makes those outputs of a step that are missing or out of date.
# Commands joined by --and run side by side.
set -euo pipefail
# shellcheck source=utils/environment.sh
source "$(dirname "${BASH_SOURCE[0]}")/environment.sh"
# shellcheck source=utils/engine.sh
source "$regesta_root/utils/engine.sh"

# The run's engine neither prints the usage nor reads this script's standard input.
if (($# > 1)) && [[ " $* " != *" --help "* && ${!#} != --batch ]] && engine_can_serve; then
  ask_engine "$@"
else
  exec "$REGESTA_PYTHON" -m regesta.pipeline step "$@"
fi
