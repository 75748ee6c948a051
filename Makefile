# Each target installs what it needs (see ci/install). `make help` lists them.

# Without OpenMP's variables, which nproc would report in place of the cores.
RANKS ?= $(shell env -u OMP_NUM_THREADS -u OMP_THREAD_LIMIT nproc 2>/dev/null || getconf _NPROCESSORS_ONLN)
PYTHON ?= /usr/bin/python3
CARGO_TARGET_DIR := $(CURDIR)/target
IMHD_MPI := $(CARGO_TARGET_DIR)/release/imhd-mpi
export RANKS PYTHON CARGO_TARGET_DIR IMHD_MPI

# Open MPI refuses root, and more ranks than physical cores (versions 4 and 5 name that differently).
export OMPI_ALLOW_RUN_AS_ROOT := 1
export OMPI_ALLOW_RUN_AS_ROOT_CONFIRM := 1
export OMPI_MCA_rmaps_base_oversubscribe ?= 1
export PRTE_MCA_rmaps_default_mapping_policy ?= :oversubscribe

# A binary that is named on the command line is used as it is.
BINARY := $(if $(findstring command line,$(origin IMHD_MPI)),,build)

.NOTPARALLEL:
.PHONY: build demo test paper paper-small validate bench dist help
.PHONY: test-slurm test-mpich test-hosts test-paraview test-conda test-reference
.PHONY: test-install test-archive test-cargo-install lint
.PHONY: build-packages mpirun-packages python-packages

build: build-packages ## Build target/release/imhd-mpi
	ci/cargo build --release --locked -p imhd-mpi

demo: $(BINARY) mpirun-packages ## Run reconnection on a growing grid, and draw its report
	mpirun -n $(RANKS) "$$IMHD_MPI" reconnection --set grid.nx=768 --set grid.ny=128 --set grid.adapt=true \
		--set scheme.space_order=6 --set scheme.integrator=explicit --set time.dt=auto --set time.end=24 \
		--out runs/demo --overwrite
	"$$IMHD_MPI" report runs/demo
	@echo "The results are in runs/demo. Open runs/demo/report/report.html in a browser."

test: build-packages mpirun-packages ## Run the tests
	ci/cargo test --release --locked --workspace

paper: $(BINARY) mpirun-packages python-packages ## Repeat the paper's studies at full size
	$(PYTHON) validation/paper.py

paper-small: $(BINARY) mpirun-packages python-packages ## The same on small grids
	$(PYTHON) validation/paper.py --small

validate: $(BINARY) mpirun-packages python-packages ## Check the numbers in docs/validation.md, and cargo install
	$(PYTHON) validation/validate.py
	ci/test-install cargo

bench: $(BINARY) mpirun-packages python-packages ## Repeat the measurements in docs/performance.md
	@ci/install fftw valgrind
	PYTHONPATH="validation$${PYTHONPATH:+:$$PYTHONPATH}" $(PYTHON) bench/run.py

dist: $(BINARY) ## Pack the binary, the manual and the job scripts into dist/
	@ci/dist

test-slurm: $(BINARY) ## Submit the job scripts to a private SLURM (as root or through sudo)
	@ci/install mpirun slurm
	ci/isolate tests/slurm/jobs

test-hosts: $(BINARY) ## Run, kill and resume on three hosts in namespaces (as root or through sudo)
	@ci/install mpirun slurm
	ci/isolate tests/hosts/runs
	ci/isolate tests/hosts/jobs

test-mpich: $(BINARY) ## Build with Debian's MPICH and without PETSc, test that, and compare
	@ci/install build mpirun mpich
	ci/test-mpich

test-paraview: build-packages mpirun-packages ## Open a run in ParaView
	@ci/install paraview
	ci/cargo test --release --locked --workspace --test end_to_end -- --ignored paraview

test-conda: ## Build, run the demo and test with the libraries of environment.yml
	ci/test-conda

test-reference: $(BINARY) mpirun-packages python-packages ## Compare with the reference solutions in REFERENCE=DIR
	ci/test-reference "$(REFERENCE)"

test-install: test-archive test-cargo-install ## Run a case from the archive, and from cargo install

test-archive: $(BINARY) mpirun-packages
	ci/test-install archive

test-cargo-install: build-packages mpirun-packages
	ci/test-install cargo

lint: build-packages python-packages ## Check the Rust, the Python and the shell scripts
	ci/lint

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  make %-15s %s\n", $$1, $$2 }' Makefile
	@echo
	@echo "  RANKS=N         The number of ranks (now $(RANKS))"
	@echo "  PYTHON=PATH     A Python with NumPy, h5py and Matplotlib (now $(PYTHON))"
	@echo "  IMHD_MPI=PATH   Use this binary (an absolute path), and build none"

build-packages:
	@ci/install build

mpirun-packages:
	@ci/install mpirun

python-packages:
	@ci/install python
