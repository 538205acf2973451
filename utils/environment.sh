# shellcheck shell=bash
# Sourced by every script: finds the Python that has Regesta, installing it in a checkout.

regesta_root=$(cd -P "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
if [[ -z ${REGESTA_PYTHON:-} ]]; then
  if [[ -f $regesta_root/.python ]]; then # written by `regesta init`
    REGESTA_PYTHON=$(<"$regesta_root/.python")
  else
    "$regesta_root/tools/install.sh"
    REGESTA_PYTHON=$regesta_root/tools/venv/bin/python
  fi
fi
export REGESTA_PYTHON PYTHONUTF8=1 PYTHONSAFEPATH=1
export REGESTA_LOCAL=$regesta_root/local

pipeline() { "$REGESTA_PYTHON" -m regesta.pipeline "$@"; }
