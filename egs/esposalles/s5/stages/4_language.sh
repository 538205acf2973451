#!/usr/bin/env bash
# Lexicon, language models and anchors.
set -euo pipefail
# shellcheck source=utils/stage.sh
source "$REGESTA_RECIPE/utils/stage.sh"

read_folds
each_search lang_task | "$utils/prepare_lang.sh" --batch
