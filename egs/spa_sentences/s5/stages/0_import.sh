#!/usr/bin/env bash
# The SPA-Sentences forms, or generated ones in their format.
set -euo pipefail
# shellcheck source=utils/stage.sh
source "$REGESTA_RECIPE/utils/stage.sh"

[[ -n $corpus ]] || "$steps/generate_corpus.sh" data/generated
import_and_split "${corpus:-data/generated}"
