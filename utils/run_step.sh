#!/usr/bin/env bash
# Usage: run_step.sh STEP [options] <inputs>... <out> [--and [options] <inputs>... <out>]...
# Launches the jobs of a step whose outputs are missing or out of date.
# Commands joined by --and run side by side.
set -euo pipefail
# shellcheck source=utils/environment.sh
source "$(dirname "${BASH_SOURCE[0]}")/environment.sh"

plans=$(pipeline plan "$@")
{
  IFS=$'\t' read -ra cmd
  while read -r jobs threads memory gpus stem; do
    "${cmd[@]}" --mem "$memory" --num-threads "$threads" --gpu "$gpus" \
      "JOB=1:$jobs" "$stem.JOB.log" "$REGESTA_PYTHON" -m regesta.pipeline work "$stem" </dev/null
    pipeline finish "$stem"
  done
} <<<"$plans"
