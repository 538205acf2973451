#!/usr/bin/env bash
# Runs this recipe. --help lists the stages and options; conf/recipe.conf holds its settings.
set -euo pipefail
recipe=$(dirname "${BASH_SOURCE[0]}")
exec "$recipe/utils/run_recipe.sh" "$recipe" "$@"
