# shellcheck shell=bash
# Finds the Python that has Regesta, installing it in a checkout.

if ((BASH_VERSINFO[0] * 100 + BASH_VERSINFO[1] < 404)); then
  echo "error: Regesta's recipes need bash 4.4 or later, and this is $BASH_VERSION;" \
    "put a newer one first on your PATH (on macOS: brew install bash)" >&2
  exit 1
fi

regesta_root=$(cd -P "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
if [[ -z ${REGESTA_PYTHON:-} ]]; then
  if [[ -f $regesta_root/.python ]]; then # written by `regesta init`
    REGESTA_PYTHON=$(<"$regesta_root/.python")
  else
    "$regesta_root/tools/install.sh"
    REGESTA_PYTHON=$regesta_root/tools/venv/bin/python
  fi
fi
export REGESTA_PYTHON REGESTA_LOCAL=$regesta_root/local
