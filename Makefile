BIN := tools/venv/bin
BENCH_WORK ?= egs/esposalles/s5/exp/bench$(if $(SAINTGALL),-saintgall)
export OMP_NUM_THREADS := 1
export OPENBLAS_NUM_THREADS := 1

.PHONY: run install test test-slow lint lint-front-end defaults bench

run:
	egs/esposalles/s5/run.sh

install:
	tools/install.sh

test: MARKS := not slow
test-slow: MARKS := slow
test test-slow:
	tools/install.sh test neural
	$(BIN)/python -m compileall -q src local
	$(BIN)/pytest -q -n 2 --dist worksteal -m "$(MARKS)"

lint:
	tools/install.sh test neural
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	find .ci bench egs steps tools/*.sh utils \( -name exp -o -name data \) -prune -o \
	  -type f \( -name '*.sh' -o -path .ci/run \) -exec $(BIN)/shellcheck -x {} +

# Only this needs Node.js.
lint-front-end:
	cd tools/front-end && npm ci --no-audit --no-fund && npm run --silent check

defaults: install
	$(BIN)/python -m regesta.config >conf/defaults.conf

# Kaldi's GMM code needs an older kaldifst, so it has an environment of its own.
tools/venv-kaldi/.installed:
	$(BIN)/python -m venv tools/venv-kaldi
	tools/venv-kaldi/bin/pip install --quiet kaldi-hmm-gmm==1.1.4 kaldifst==1.7.17 numpy
	touch $@

bench: install tools/venv-kaldi/.installed
	$(BIN)/python -m bench.speed "$(BENCH_WORK)" $(if $(SAINTGALL),--saintgall "$(SAINTGALL)")
	$(BIN)/python -m bench.scaling training "$(BENCH_WORK)"
