# Formatters, linters and sanitizers. FILES limits `tidy` to some files.

.PHONY: lint format check-format tidy check-python check-shell test-sanitized

CODE_FOLDERS := $(wildcard src include tests bench examples)
C_FILES = $(shell find $(CODE_FOLDERS) -name '*.[ch]')
SHELL_FILES = .ci/run $(shell find $(wildcard scripts jobs tests) -name '*.sh' -o -name '*.bash' \
	-o -name '*.sbatch' -o -name '*.pbs')
FILES ?= $(filter %.c,$(C_FILES))

lint: check-format check-python check-shell tidy ## run all linters

format: ## format the C files
	clang-format -i $(C_FILES)

check-format:
	@echo '  clang-format'; clang-format --dry-run -Werror $(C_FILES)

# Kernels are read in their AVX-512 form, which holds the most code. Clang's own warnings count too.
TIDY = clang-tidy --quiet --checks='clang-diagnostic-*' {} -- $(INCLUDES) $(WARNINGS) -std=c11 \
	-fopenmp $(ISA_FLAGS_avx512) $(call system,$(MPI_CFLAGS) $(HDF5_CFLAGS))

tidy: $(GENERATED)
	@echo '  clang-tidy'; printf '%s\n' $(FILES) | xargs -P $(JOBS) -I {} $(TIDY) >$(BUILD)/tidy.log 2>&1; \
		status=$$?; grep -v 'warnings\? generated\.$$' $(BUILD)/tidy.log; exit $$status

check-python:
	$(PYTHON) -m flake8 scripts bench examples tests
	$(PYTHON) -m mypy scripts examples
	$(PYTHON) -m mypy bench

check-shell:
	shellcheck $(SHELL_FILES)

SANITIZE := -O1 -g -fno-omit-frame-pointer -fsanitize=address,undefined -fno-sanitize-recover=all

test-sanitized: ## run the C tests under ASan and UBSan
	@$(MAKE) --no-print-directory -j$(JOBS) BUILD=$(BUILD)/sanitized CFLAGS='$(SANITIZE)' \
		KERNEL_CFLAGS= test-unit
