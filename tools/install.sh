#!/usr/bin/env bash
# Installs Regesta into tools/venv, with the named extras (neural, test). Does nothing if it is there.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd -P)
venv=$root/tools/venv
wanted="$root $(cat "$root/pyproject.toml" "$root/tools/constraints.txt" | cksum)"

installed() { [[ -f $venv/.installed-$1 && $(<"$venv/.installed-$1") == "$wanted" ]]; }

for extra in base "$@"; do
  installed "$extra" && continue
  if command -v flock >/dev/null; then
    exec 8>"$root/tools/.lock"
    flock 8
    installed "$extra" && continue
  fi
  echo "Installing Regesta ($extra) into $venv; this takes a minute or two." >&2
  if [[ ! -x $venv/bin/pip ]]; then
    python=${PYTHON:-python3}
    if ! "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))'; then
      echo "error: Regesta needs Python 3.11 or later; set PYTHON to one" >&2
      exit 1
    fi
    "$python" -m venv "$venv"
  fi
  target=.
  [[ $extra == base ]] || target=".[$extra]"
  (cd "$root" && "$venv/bin/python" -m pip install --quiet --disable-pip-version-check \
    --constraint tools/constraints.txt --editable "$target") >&2
  echo "$wanted" >"$venv/.installed-$extra"
done
