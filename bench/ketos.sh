#!/usr/bin/env bash
# Usage: bench/ketos.sh CORPUS WORK regesta [STEPS]
#        bench/ketos.sh CORPUS WORK KETOS [EPOCHS]
# Trains from nothing on one thread and the same pages of an ALTO corpus, and tests on its last sixth.
# Both let the learning rate fall towards the end, so they are given a length and not a time limit.
# The default lengths take about half an hour on Riant. KETOS is the program, from its own environment.
set -euo pipefail
recipe=$(dirname "${BASH_SOURCE[0]}")/../egs/repertoires/s5/run.sh
corpus=$(realpath "${1:?CORPUS is needed}") work=$(realpath -m "${2:?WORK is needed}")
side=${3:?regesta or the path of ketos is needed}
run=("$recipe" --corpus "$corpus" --work "$work" --layout projection --nj 1)
export OMP_NUM_THREADS=1

own() {
  local steps=${1:-9000} began
  run+=(--init-model "" --cut band --line-height 48 --columns-per-height 48 --fit-steps "$steps"
    --conv-channels "16 32 64 64 96 96" --conv-pool-rows "1 2 2 1 2 1"
    --conv-pool-columns "1 2 1 1 1 1" --crnn-cells 128 --dropout 0.1)
  "${run[@]}" --stop-stage 4
  began=$SECONDS
  "${run[@]}" --stop-stage 5
  echo "$steps steps in $((SECONDS - began)) s"
  "${run[@]}" --stop-stage 8
}

peer() {
  local epochs=${1:-36} part began ketos=("$side" --device cpu --workers 0 --seed 1)
  local network='[1,96,0,1 Cr5,5,16,2,2 Gn4 Mp2,2 Cr3,3,32 Gn8 Cr3,3,64 Gn8 Mp2,2 Cr3,3,64 Gn8'
  network+=' Mp2,1,2,1 Cr3,3,96 Gn8 S1(1x0)1,3 Do0.3 Lbx128 Do0.3]'
  "${run[@]}" --stop-stage 0
  cd "$work"
  for part in train valid test; do
    # A page's id is its file's name, with _ for -.
    cut -d ' ' -f 1 "data/folds/fold0/$part/spk2utt" | tr _ '?' |
      xargs -I '{}' find "$corpus" -name '{}.xml' >"$part.pages"
    "${ketos[@]}" compile -f alto -F "$part.pages" -o "$part.arrow"
    echo "$work/$part.arrow" >"$part.list"
  done
  began=$SECONDS
  "${ketos[@]}" train -f binary -t train.list -e valid.list -o peer -s "$network" -B 1 -r 0.0005 \
    -w 0.01 --augment -q fixed -N "$epochs" --schedule cosine --cos-max "$epochs" >train.log 2>&1
  echo "$epochs epochs in $((SECONDS - began)) s"
  "${ketos[@]}" test -f binary -e test.list -m peer/best_*.safetensors | grep Accuracy
}

if [[ $side == regesta ]]; then own "${@:4}"; else peer "${@:4}"; fi
