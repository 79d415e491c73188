# Installing what is missing, and the demonstration.

.PHONY: deps demo

# `make deps` and `make deps demo` install what building needs; other goals add their own.
DEPS ?= build $(if $(filter test% bench reproduce,$(MAKECMDGOALS)),test) \
	$(if $(filter lint,$(MAKECMDGOALS)),test lint) $(if $(filter deb,$(MAKECMDGOALS)),package) \
	$(filter fuzz,$(MAKECMDGOALS))

# The flags are looked up by the shell here: make would keep what it found before the installation.
given = $(if $(filter-out file default undefined,$(origin $(1)))$(2),$($(1)))
INSTALL_DEPS = CC='$(CC)' PYTHON='$(PYTHON)' DEPS_CFLAGS="$(CPPFLAGS) $(CFLAGS) \
	$(call given,MPI_CFLAGS) $$( ($(FIND_MPI_CFLAGS)) 2>/dev/null) \
	$(call given,HDF5_CFLAGS,$(HDF5_DIR)) $$( ($(FIND_HDF5_CFLAGS)) 2>/dev/null)" scripts/deps.sh

deps: ## install the packages that are missing (Debian, Ubuntu)
	@$(INSTALL_DEPS) $(DEPS)

# With -j too, other goals wait for the installation.
ifneq ($(filter deps,$(MAKECMDGOALS)),)
$(filter-out deps,$(MAKECMDGOALS)) $(GENERATED): | deps
endif

MPIRUN ?= OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 \
	OMPI_MCA_rmaps_base_oversubscribe=1 mpirun

demo: ## build, sample an Ising model on two ranks, and print the estimates
	@$(MAKE) --no-print-directory -j$(JOBS) $(BUILD)/coalex
	$(MPIRUN) -np 2 $(BUILD)/coalex sample configs/demo.yaml --output $(BUILD)/demo.h5 --force
