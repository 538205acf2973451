#!/usr/bin/env bash
# The SPA-Sentences forms, or generated ones in their format.
set -euo pipefail
# shellcheck source=utils/experiment.sh
source "$REGESTA_RECIPE/utils/experiment.sh"

if [[ -z $corpus ]]; then
  run steps/generate_corpus.sh --config "$config" data/generated
  corpus=data/generated
fi
exec "$REGESTA_RECIPE/utils/import_and_split.sh" "$corpus"
