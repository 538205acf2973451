#!/usr/bin/env bash
# Usage: paper_tables.sh WORK [--index DIR] [options of run.sh]
# Runs every cell of the database paper's Tables 5 (licences) and 6 (index), and prints them.
# --corpus names the licences and --index the index. Without them, images are generated.
# It trains four models a fold for each table, and goes on where it was stopped.
set -euo pipefail
recipe=$(dirname "${BASH_SOURCE[0]}")
work=${1:?usage: paper_tables.sh WORK [--index DIR] [options of run.sh]}
shift
index=
if [[ ${1:-} == --index ]]; then
  index=${2:?--index needs a folder}
  shift 2
fi

declare -A conf=([gmm]=conf/paper.conf [blstm]=conf/paper_blstm.conf)
declare -A frames=([prhlt]=20 [iam]=60) # a frame is a square cell, or one column of pixels
vocabularies=(open closed)

# cell FOLDER OPTICAL FEATURES LEVEL VOCAB [options] prints the WER of all folds together.
cell() {
  "$recipe/run.sh" --config "${conf[$2]}" "${@:6}" --work "$work/$1" --stop-stage 8 --lms word \
    --features "$3" --frames-per-height "${frames[$3]}" --level "$4" --vocab "$5" >&2 || return
  awk -F, -v row="^$2,$3,[^,]*,word,$5,$4,all," '$0 ~ row { printf "%15s", $8 }' "$work/$1/exp/results.csv"
}

licences=$(printf '%-14s%15s%15s%15s%15s' "Table 5, WER" "lines, open" closed "licences, open" closed)
entries=$(printf '%-14s%15s%15s' "Table 6, WER" open closed)
for optical in gmm blstm; do
  for features in prhlt iam; do
    row=$(printf '\n%-14s' "$optical $features")
    licences+=$row entries+=$row
    for level in line record; do
      for vocab in "${vocabularies[@]}"; do
        licences+=$(cell licences "$optical" "$features" "$level" "$vocab" "$@")
      done
    done
    for vocab in "${vocabularies[@]}"; do
      entries+=$(cell index "$optical" "$features" line "$vocab" --config conf/index.conf "$@" --corpus "$index")
    done
  done
done

printf '%s\n\n%s\n\n' "$licences" "$entries" | tee "$work/tables.txt"
for task in licences index; do
  if [[ -d $work/$task/data/generated ]]; then
    echo "The $task had generated images: do not set these figures against the paper's."
  fi
done | tee -a "$work/tables.txt"
