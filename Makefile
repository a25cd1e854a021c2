PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready
TEST := pytest -q -n auto --maxprocesses 4 --dist loadfile
QUICK_TEST := $(TEST) -m "not slow"
# The newest Python that Numba supports, and the program that installs it from conda-forge.
NEWEST_PYTHON ?= 3.15
CONDA ?= micromamba
FUZZ_SECONDS ?= 600
REPORT ?= report
# The meters and workers rely on the internals of Python and Numba.
METERS := platforms complexity/test_steps.py complexity/test_memos.py complexity/test_measure.py \
	complexity/test_hidden_work.py
KERNELS := primitives network contract extremes fuzz euclidean_center sphere_center l1_fit sum_of_norms \
	chebyshev_median p_center sites ordered_median rectilinear shapes/test_wide_input.py
ON_FLOORS := $(METERS) files cli/test_generate.py complexity/test_judge_traps.py primitives network chebyshev_median
UNCOMPILED := contract/test_larger_paths.py primitives/test_selection.py network/test_zones.py

# Many container images set this. The tests start hundreds of interpreters, and each would parse the package again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: report verdicts claims asv asv-quick test test-all newest floors uncompiled lint docs mutants mutants-quick fuzz fuzz-quick peers pictures

report: $(READY)
	$(BIN)/locbench verify --out "$(REPORT)" $(ARGS)

# Fails if any verdict differs from docs/claims.md.
verdicts: report
	$(BIN)/python -m benchmarks.verdicts "$(REPORT)/results.json"

# Rewrites docs/claims.md, the verdicts in docs/papers.md, and their tally in the README.
claims: report
	$(BIN)/python -m benchmarks.claims_page "$(REPORT)/results.json"
	$(BIN)/python -m benchmarks.papers_page

# Runs asv's default suite, publishes it as .asv/html, and judges the counts. LOCBENCH_ASV=all runs everything.
# With --python=same, asv measures the working tree, and saves the results only under a given commit.
asv: $(READY)
	grep -qsF "\"$$(uname -n)\"" ~/.asv-machine.json || $(BIN)/asv machine --yes >/dev/null 2>&1
	$(BIN)/asv run --python=same --set-commit-hash "$$(git rev-parse HEAD)" --show-stderr $(ARGS)
	$(BIN)/asv publish
	$(BIN)/locbench verify --from-asv --out .asv/report

asv-quick: $(READY)
	$(MAKE) asv ARGS='--bench "euclidean_center_(naive|paper)\."'

test: $(READY)
	$(BIN)/$(QUICK_TEST) $(ARGS)

test-all: $(READY)
	$(BIN)/$(TEST) $(ARGS)

# The tests of meters and kernels, on the newest Python and libraries, with Numba's bounds checks.
# ARGS=tests runs all that are not slow there, as it does for floors.
newest: $(READY)
	test -d .venv/python-$(NEWEST_PYTHON) || $(CONDA) create -q -y -p $(CURDIR)/.venv/python-$(NEWEST_PYTHON) \
		--override-channels -c conda-forge python=$(NEWEST_PYTHON)
	$(BIN)/uv venv -q --clear --python .venv/python-$(NEWEST_PYTHON)/bin/python .venv/newest
	$(BIN)/uv pip install -q --compile-bytecode --python .venv/newest -e ".[test]"
	NUMBA_BOUNDSCHECK=1 .venv/newest/bin/$(QUICK_TEST) $(or $(ARGS),$(addprefix tests/,$(METERS) $(KERNELS)))

# The tests of files, generators, meters and a family, on the lowest version of every direct dependency.
floors: $(READY)
	$(BIN)/uv venv -q --clear --python $(BIN)/python .venv/floors
	$(BIN)/uv pip install -q --compile-bytecode --python .venv/floors --resolution lowest-direct -e ".[test]"
	.venv/floors/bin/$(QUICK_TEST) $(or $(ARGS),README.md $(addprefix tests/,$(ON_FLOORS)))

# The kernels as plain Python, with the lines that these tests never reach.
uncompiled: export NUMBA_DISABLE_JIT = 1
uncompiled: $(READY)
	$(BIN)/coverage erase
	$(BIN)/coverage run -m benchmarks.fuzz --seed 0 --seeds 30
	$(BIN)/coverage run -m pytest -q $(addprefix tests/,$(UNCOMPILED))
	$(BIN)/coverage combine -q
	$(BIN)/coverage report

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32 locbench

# Builds the manual as build/site/index.html. A broken link or a malformed docstring fails it.
docs: $(READY)
	$(BIN)/mkdocs build --strict

# Plants faults in a copy of the kernels, and fails unless the claims catch every one.
mutants: $(READY)
	$(BIN)/python -m benchmarks.mutants $(ARGS)

mutants-quick: $(READY)
	$(BIN)/python -m benchmarks.mutants --quick --jobs 1

# Compares every method on random instances from new seeds, and shrinks what fails.
fuzz: $(READY)
	$(BIN)/python -m benchmarks.fuzz --seconds $(FUZZ_SECONDS) $(ARGS)

# The same instances in every run: about a minute's worth, once the kernels are compiled.
fuzz-quick: $(READY)
	$(BIN)/python -m benchmarks.fuzz --seed 0 --seeds 100

# Rewrites the tables in docs/speed.md and docs/contributing.md. PCB3038 may name that TSPLIB file.
peers: $(READY)
	$(BIN)/pip install -q -e ".[peers]"
	$(BIN)/python -m benchmarks.peers --write $(ARGS)
	$(BIN)/python -m benchmarks.large_medians --write $(PCB3038)
	$(BIN)/python -m benchmarks.tails --write
	$(BIN)/python -m benchmarks.startup --write
	$(BIN)/python -m benchmarks.audits.naming --write
	$(BIN)/python -m benchmarks.audits.worst_cases --write

# The manual's pictures. That of the report needs Chromium, and a whole run.
pictures: report
	chromium --headless --no-sandbox --hide-scrollbars --window-size=1240,1130 \
		--screenshot=docs/images/report.png "$(abspath $(REPORT))/index.html"
	$(BIN)/python examples/pictures.py
	$(BIN)/python examples/convergence.py
	PATH="$(CURDIR)/$(BIN):$$PATH" python benchmarks/tutorials.py --write

# The installed package records its version, which is in __init__.py.
$(READY): pyproject.toml locbench/__init__.py
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q uv
	$(BIN)/uv pip install -q --compile-bytecode --python .venv -e ".[dev]"
	touch $@
