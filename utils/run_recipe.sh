#!/usr/bin/env bash
# Usage: run_recipe.sh RECIPE [options]
# Runs a recipe's numbered stages in its work directory, under that directory's lock.
set -euo pipefail
REGESTA_RECIPE=$(cd "$1" && pwd)
shift
export REGESTA_RECIPE REGESTA_CALLER=$PWD REGESTA_RUN_PROCESS=$$ REGESTA_RUN=$$-$RANDOM$RANDOM
# shellcheck source=egs/esposalles/s5/path.sh
source "$REGESTA_RECIPE/path.sh"
# shellcheck source=utils/environment.sh
source "$REGESTA_RECIPE/utils/environment.sh"
# shellcheck source=egs/esposalles/s5/cmd.sh
source "$REGESTA_RECIPE/cmd.sh"
export REGESTA_CMD=$cmd

for argument in "$@"; do
  [[ $argument == --help || $argument == -h ]] && exec "$REGESTA_PYTHON" -m regesta.pipeline help "$REGESTA_RECIPE"
done

declare stage stop_stage work optical
variables=$(pipeline variables "$REGESTA_RECIPE" "$@")
while IFS='=' read -r name value; do export "$name=$value"; done <<<"$variables"
if [[ $optical != gmm && $REGESTA_PYTHON == "$regesta_root/tools/venv/bin/python" ]]; then
  "$regesta_root/tools/install.sh" neural
fi

mkdir -p "$work/exp/log"
exec 9>>"$work/exp/.lock"
pipeline lock "$REGESTA_RECIPE" "$@"
cd "$work"
# So that the stages' commands can be pasted into a shell here.
for name in steps utils; do [[ -e $name ]] || ln -sfn "$regesta_root/$name" "$name"; done
printf 'cd %q\n' "$PWD" >exp/log/commands.sh
export REGESTA_SETTINGS=$PWD/exp/log/settings.json REGESTA_LOGS=exp/log
if [[ $stage == auto ]]; then stage=0; else export REGESTA_FORCE=1; fi

for ((number = stage; number <= stop_stage; number++)); do
  for script in "$REGESTA_RECIPE/stages/${number}_"*.sh; do
    name=$(basename "$script" .sh)
    echo "== stage $number: ${name#*_}" >&2
    "$script" || {
      status=$?
      echo "error: stage $number failed" >&2
      exit "$status"
    }
  done
done
if ((stop_stage >= 8)); then pipeline results; fi
