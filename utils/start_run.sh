# shellcheck shell=bash
# Sourced by run.sh, with its arguments and $recipe. It exports the run's options, enters the work
# directory, takes its lock and starts the engine. It defines at_stage, run_script and end_run.
REGESTA_RECIPE=$(cd "${recipe:?}" && pwd)
export REGESTA_RECIPE REGESTA_CALLER=$PWD REGESTA_RUN_PROCESS=$$ REGESTA_RUN=$$-$RANDOM$RANDOM
run_sh=$(<"${BASH_SOURCE[1]}")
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

# shellcheck disable=SC2034 # run.sh reads the last two
declare stage stop_stage work optical unlabelled refit
variables=$(pipeline variables "$REGESTA_RECIPE" "$@")
while IFS='=' read -r name value; do export "$name=$value"; done <<<"$variables"
if [[ $optical != gmm && $REGESTA_PYTHON == "$regesta_root/tools/venv/bin/python" ]]; then
  "$regesta_root/tools/install.sh" neural
fi

mkdir -p "$work/exp/log"
exec 9>>"$work/exp/.lock"
pipeline lock "$REGESTA_RECIPE" "$@"
cd "$work" || exit
# So that the commands in exp/log/commands.sh can be pasted into a shell here.
for name in steps utils; do [[ -e $name ]] || ln -sfn "$regesta_root/$name" "$name"; done
export REGESTA_SETTINGS=$PWD/exp/log/settings.json REGESTA_LOGS=exp/log
if [[ $stage == auto ]]; then stage=0; else export REGESTA_FORCE=1; fi

# shellcheck source=utils/engine.sh
source "$regesta_root/utils/engine.sh"
trap 'echo interrupted >&2; exit 130' INT
trap stop_engine EXIT
start_engine

current_stage='' own_scripts=()

execute_script() {
  local name=${1##*/} status
  name=${name%.sh}
  echo "== stage $current_stage: ${name#*_}" >&2
  "$1" || {
    status=$?
    echo "error: stage $current_stage failed" >&2
    exit "$status"
  }
}

# A recipe may have scripts of its own, stages/N_*.sh, that run.sh does not name. They run in
# alphabetical order: this runs those that come before the name $1, or without it all that are left.
run_own_scripts() {
  while ((${#own_scripts[@]})) && [[ -z ${1:-} || ${own_scripts[0]##*/} < $1 ]]; do
    execute_script "${own_scripts[0]}"
    own_scripts=("${own_scripts[@]:1}")
  done
}

# Whether stage $1 is to run.
at_stage() {
  local script
  run_own_scripts
  ((stage <= $1 && $1 <= stop_stage)) || return 1
  current_stage=$1
  for script in "$REGESTA_RECIPE/stages/$1"_*.sh; do
    [[ ! -e $script || $run_sh == *"run_script stages/${script##*/}"* ]] || own_scripts+=("$script")
  done
}

# Runs a script of the recipe, if it has it.
run_script() {
  local script=$REGESTA_RECIPE/$1 shared=$regesta_root/egs/esposalles/s5
  run_own_scripts "${1##*/}"
  # Stage 9 was one script when some recipes were copied. If they link to it, they get all its parts.
  if [[ ! -e $script && $1 == stages/9_* && $REGESTA_RECIPE/stages/9_pack.sh -ef $shared/stages/9_pack.sh ]]; then
    script=$shared/$1
  fi
  [[ ! -e $script ]] || execute_script "$script"
}

end_run() {
  run_own_scripts
  if ((stop_stage >= 8)); then pipeline results; fi
}
