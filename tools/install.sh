#!/usr/bin/env bash
# Installs Regesta into tools/venv, with the named extras (neural, test). Does nothing if it is there.
#   PYTHON               the Python to use; by default python3
#   REGESTA_TORCH        cpu, gpu, or installed for the PyTorch that PYTHON has already
#   REGESTA_TORCH_INDEX  the package index that PyTorch comes from
set -euo pipefail

fail() {
  echo "error: $*" >&2
  exit 1
}

((BASH_VERSINFO[0] * 100 + BASH_VERSINFO[1] >= 404)) ||
  fail "Regesta needs bash 4.4 or later, and this is $BASH_VERSION; put a newer one first on" \
    "your PATH (on macOS: brew install bash)"

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd -P)
venv=$root/tools/venv
python=${PYTHON:-python3}
pins=$root/tools/constraints.txt
wanted="$root $(cat "$root/pyproject.toml" "$pins" | cksum)"
# Without a wheel, pip would try to compile these, and fail after minutes with a compiler's errors.
compiled=kaldi-decoder,kaldifst,llvmlite,numba,numpy,opencv-python-headless,pynini,pypdfium2,torch

installed() { [[ -f $venv/.installed-$1 && $(<"$venv/.installed-$1") == "$wanted" ]]; }

make_venv() {
  command -v "$python" >/dev/null || fail "no $python here; set PYTHON to Python 3.11 or later"
  "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' ||
    fail "Regesta needs Python 3.11 or later; set PYTHON to one"
  # The caller's own pip puts pip there in a fraction of the time that venv takes for it.
  "$python" -m venv --without-pip "$venv" &&
    "$python" -m pip --python "$venv/bin/python" install --no-compile \
      "$(grep '^pip==' "$pins")" >"$venv/install.log" 2>&1 &&
    return
  "$python" -m venv "$venv" ||
    fail "$python cannot make a virtual environment; on Debian and Ubuntu, install python3-venv"
}

pip_install() {
  (cd "$root" && "$venv/bin/python" -m pip install --quiet --disable-pip-version-check \
    --no-compile --only-binary "$compiled" "$@") >"$venv/install.log" 2>&1
}

# Tries the versions that were tested, and then any that pyproject.toml allows.
install() {
  local system missing
  grep -v '^torch==' "$pins" >"$venv/pins.txt"
  pip_install --constraint "$venv/pins.txt" "$@" && return
  system=$("$venv/bin/python" -c \
    'import platform as p; print("Python", p.python_version(), "on", p.platform())')
  if grep -qE 'No matching distribution|ResolutionImpossible' "$venv/install.log"; then
    echo "The tested versions are not all to be had for $system; trying others." >&2
    pip_install "$@" && return
  fi
  tail -n 15 "$venv/install.log" >&2
  if grep -qE 'NewConnectionError|ProxyError|SSLError|timed out' "$venv/install.log"; then
    fail "pip cannot reach its package index; check the network and pip's settings"
  fi
  missing=$(sed -n 's/.*No matching distribution found for //p' "$venv/install.log" | head -n 1)
  [[ -n $missing ]] || fail "pip failed for $system; its messages are in $venv/install.log"
  fail "$missing has no build for $system. Set PYTHON to an older Python (3.11 is tested) and" \
    "delete $venv; docs/installing.md says which systems are supported"
}

borrow_torch() {
  local folder
  folder=$("$python" -c 'import importlib.util as u, pathlib
print(pathlib.Path(u.find_spec("torch").origin).parents[1])' 2>/dev/null) ||
    fail "REGESTA_TORCH=installed, but $python has no PyTorch; set PYTHON to the one that has"
  echo "$folder" >"$("$venv/bin/python" -c 'import site; print(site.getsitepackages()[0])')/torch.pth"
}

install_torch() {
  local choice=${REGESTA_TORCH:-} pin index=()
  [[ $choice =~ ^(cpu|gpu|installed)?$ ]] || fail "REGESTA_TORCH must be cpu, gpu or installed"
  "$venv/bin/python" -c 'import importlib.util as u; exit(not u.find_spec("torch"))' && return
  if [[ $choice == installed ]]; then
    borrow_torch
    return
  fi
  pin=$(grep '^torch==' "$pins")
  [[ -z ${REGESTA_TORCH_INDEX:-} ]] || index=(--index-url "$REGESTA_TORCH_INDEX")
  if [[ $(uname) == Linux && $choice == cpu ]]; then
    pip_install "${index[@]}" "$pin+cpu" ||
      fail "pip found no $pin+cpu (see $venv/install.log); set REGESTA_TORCH_INDEX to the CPU" \
        "index that PyTorch's installation page names"
    return
  fi
  if [[ $(uname) == Linux && -z $choice && ${#index[@]} == 0 ]]; then
    pip_install "$pin+cpu" && return
    cat >&2 <<'NOTICE'
Your package index has no CPU build of PyTorch. Its usual build for Linux will now be downloaded,
with several gigabytes of CUDA libraries, which Regesta does not need. To avoid that, press Ctrl-C
and run this again with REGESTA_TORCH_INDEX set to the CPU index that PyTorch's installation page
names, or with REGESTA_TORCH=installed if your Python has PyTorch already.
NOTICE
    [[ ! -t 2 ]] || sleep 10
  fi
  pip_install "${index[@]}" "$pin" || install "${index[@]}" torch
}

for extra in base "$@"; do
  installed "$extra" && continue
  if command -v flock >/dev/null; then
    exec 8>"$root/tools/.lock"
    flock 8
    installed "$extra" && continue
  fi
  echo "Installing Regesta ($extra) into $venv; this takes a minute or two." >&2
  [[ -x $venv/bin/pip ]] || make_venv
  [[ $extra != neural ]] || install_torch
  target=.
  [[ $extra == base ]] || target=".[$extra]"
  install --editable "$target"
  if [[ $extra == base ]]; then # a failure here only leaves the compiling to the first run
    for kernels in training search; do
      "$venv/bin/python" -m regesta.warm_up "$kernels" >>"$venv/install.log" 2>&1 &
    done
  fi
  # On all cores and without the packages' own tests, this takes a fraction of pip's time for it.
  "$venv/bin/python" -m compileall -qq -j 0 -x '/tests?/|/numba/cuda/' "$venv/lib" "$root/src" "$root/local" || true
  wait
  echo "$wanted" >"$venv/.installed-$extra"
done
