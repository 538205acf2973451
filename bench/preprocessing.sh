#!/usr/bin/env bash
# Usage: preprocessing.sh BRONOD WORK [CHANGE...]
# What each part of stage 1 is worth: closed-vocabulary WER on Bronod's six validation pages, with
# one setting changed at a time. Ten training pages keep it quick; no test page is read.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
corpus=$(cd "$1" && pwd)
mkdir -p "$2/pages"
cd "$2"
shift 2
changes=("$@")
((${#changes[@]})) || changes=("" "--cut polygon" "--correct-skew false" "--remove-rules false"
  "--remove-background false" "--normalise-grey false" "--correct-slant false"
  "--follow-baseline false" "--normalise-width false" "--normalise-zones false"
  "--binarise sauvola" "--binarise dog" "--channel red"
  "--remove-background false --normalise-width false --cut polygon")

printf '%s\n' 0006 0010 0016 0029 0032 0034 0037 0040 0044 0049 >train.txt
printf '%s\n' 0005 0013 0021 0030 0038 0046 >valid.txt
echo 0002 >unused.txt # a split needs a third part
cat train.txt valid.txt unused.txt | while read -r page; do
  ln -sf "$corpus/$page.jpg" "$corpus/page/$page.xml" pages/
done

model=exp/gmm_prhlt_none/fold0
for change in "${changes[@]}"; do
  read -ra flags <<<"$change"
  "$root/egs/bronod/s5/run.sh" --corpus pages --work . --stop-stage 6 --nj 1 --lms word \
    --train-pages train.txt --valid-pages valid.txt --test-pages unused.txt \
    --vocab closed --mmi-iterations 0 --remove-background true "${flags[@]}" 2>run.log
  "$root/steps/tune.sh" --nj 1 "$model/model" "$model/word_closed_record/graph" \
    data/prhlt_none/fold0/valid exp/tuned 2>>run.log
  printf '%-40s %s\n' "${change:-all parts on}" "$(grep -o '"validation_wer": [0-9.]*' exp/tuned/weights.json)"
done
