# shellcheck shell=bash
# The shell's side of src/regesta/pipeline/serve.py. A run has one engine, a Python process that
# runs all its steps, so that no step waits for Python and its libraries to load.

# Changes with the current directory and with any variable that a job might heed.
environment_sum() {
  env | grep -vE '^(_|SHLVL|OLDPWD|REGESTA_ENGINE[A-Z_]*|[a-z_]+)=' | sort | cksum
}

# Without a temporary folder that can hold a pipe, each step starts an engine of its own.
start_engine() {
  unset REGESTA_ENGINE REGESTA_ENGINE_PROCESS
  local folder
  folder=$(mktemp -d "${TMPDIR:-/tmp}/regesta.XXXXXXXX" 2>/dev/null) || return 0
  mkfifo "$folder/requests" 2>/dev/null || return 0
  exec 8<>"$folder/requests"
  "$REGESTA_PYTHON" -m regesta.pipeline serve "$folder" <&8 &
  REGESTA_ENGINE_PROCESS=$! REGESTA_ENGINE=$folder REGESTA_ENGINE_ENVIRONMENT=$(environment_sum)
  export REGESTA_ENGINE REGESTA_ENGINE_PROCESS REGESTA_ENGINE_ENVIRONMENT
}

stop_engine() {
  [[ -n ${REGESTA_ENGINE:-} ]] || return 0
  kill "$REGESTA_ENGINE_PROCESS" 2>/dev/null || true
  wait "$REGESTA_ENGINE_PROCESS" || true
  rm -rf "$REGESTA_ENGINE"
}

engine_is_alive() {
  [[ -d ${REGESTA_ENGINE:-} ]] && kill -0 "$REGESTA_ENGINE_PROCESS" 2>/dev/null
}

# Whether the run's engine would do just what one that was started here would.
engine_can_serve() {
  engine_is_alive && [[ $(environment_sum) == "$REGESTA_ENGINE_ENVIRONMENT" ]]
}

# ask_engine STEP ARGUMENT... shows the step's messages and returns its status.
ask_engine() {
  local name=$$-$RANDOM line
  printf '%s\0' "$@" >"$REGESTA_ENGINE/$name.words"
  mkfifo "$REGESTA_ENGINE/$name.reply"
  # Descriptor 6 stands in for the engine until it answers. From then on, its death ends the pipe.
  # shellcheck disable=SC2094
  exec 6<>"$REGESTA_ENGINE/$name.reply" 7<"$REGESTA_ENGINE/$name.reply"
  echo "$name" 1<>"$REGESTA_ENGINE/requests"
  # Any other time limit than 0 can make `read` lose a line that comes just then.
  while ! read -r -t 0 -u 7 && engine_is_alive; do sleep 0.01; done
  exec 6>&-
  while IFS= read -r -u 7 line; do
    [[ $line != $'\x1e'* ]] || return "${line:1}"
    printf '%s\n' "$line" >&2
  done
  echo "error: the run that started this step has ended" >&2
  return 1
}
