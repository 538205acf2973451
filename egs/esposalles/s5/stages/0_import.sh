#!/usr/bin/env bash
# The IEHHR download as it is; a table of words, or invented licences, through generated images.
set -euo pipefail
# shellcheck source=utils/stage.sh
source "$REGESTA_RECIPE/utils/stage.sh"

if [[ -d $corpus ]]; then
  import_and_split "$corpus"
else
  "$steps/generate_corpus.sh" ${corpus:+--generator-text "$corpus"} data/generated
  import_and_split data/generated
fi
