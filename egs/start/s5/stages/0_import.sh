#!/usr/bin/env bash
# The corpora that the starting model may see, and generated ruled pages.
set -euo pipefail
# shellcheck source=utils/experiment.sh
source "$REGESTA_RECIPE/utils/experiment.sh"

sources=(hands poilus repertoires/mixed)
if [[ -d $corpus/public ]]; then
  sources+=(public)
else
  echo "$corpus has no folder public, so only French hands are trained on" >&2
fi
for name in "${sources[@]}"; do
  [[ -d $corpus/$name ]] || fail "--corpus DIR is needed, with the folder $name; see docs/starting-model.md"
  mkdir -p data/sources
  ln -sfn "$corpus/$name" "data/sources/${name#*/}"
done

# Pages written in fonts teach rare letters. Pages pasted from scraps of real lines teach layout.
run steps/generate_corpus.sh --config "$config" data/sources/fonts
run steps/generate_corpus.sh --config "$config" --scraps "$corpus/hands" data/sources/scraps
run steps/import_corpus.sh --config "$config" data/sources data/all
run steps/make_folds.sh --config "$config" data/all data/folds
run steps/describe_corpus.sh --config "$config" data/all data/folds data/statistics

ln -sfn folds data/forms # these pages share no form
