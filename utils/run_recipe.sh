#!/usr/bin/env bash
# Usage: run_recipe.sh RECIPE [options]
# What run.sh calls in a recipe that was copied inside a checkout of release 1 or 2.
set -euo pipefail
shared=$(cd -P "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)/egs/esposalles/s5/run.sh
# shellcheck disable=SC2016 # the new shell expands it, and takes the recipe's folder from its $0
exec bash -c 'source "$@"' "$1/run.sh" "$shared" "${@:2}"
