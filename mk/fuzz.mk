# libFuzzer targets for the readers, under ASan and UBSan. They need clang and its runtime.
# FUZZ names the targets and FUZZ_SECONDS the time for each. What they learn, and any input that
# fails, stays in $(BUILD)/fuzz/runs.

.PHONY: fuzz fuzz-programs

FUZZ ?= $(patsubst tests/fuzz/fuzz_%.c,%,$(wildcard tests/fuzz/fuzz_*.c))
FUZZ_SECONDS ?= 60
FUZZ_CC ?= clang
FUZZ_BUILD := $(abspath $(BUILD))/fuzz
.SECONDARY: $(call objects,$(wildcard tests/fuzz/*.c))

# The readers alone, without the models' loaders, so that the kernels need not be built.
FUZZED := $(wildcard src/core/*.c src/markov/*.c src/formats/*.c src/formats/matrix/*.c)

$(BUILD)/libfuzzed.a: $(call objects,$(filter-out %.kernel.c,$(FUZZED)))
	@rm -f $@
	$(call QUIET,AR) $(AR) qcs $@ $^

$(BUILD)/fuzz_%: $(BUILD)/obj/tests/fuzz/fuzz_%.o $(BUILD)/libfuzzed.a
	$(call QUIET,LD) $(LINK) -fsanitize=fuzzer -o $@ $^ $(LIBRARY_LIBS)

# The sanitizers keep `omp simd` loops scalar, and clang would warn of each.
fuzz-programs:
	@$(MAKE) --no-print-directory -j$(JOBS) BUILD=$(BUILD)/fuzz CC=$(FUZZ_CC) \
		CFLAGS='$(SANITIZE) -fsanitize=fuzzer-no-link -Wno-pass-failed' \
		$(FUZZ:%=$(BUILD)/fuzz/fuzz_%)

# Each input is written to a file in the working directory, which is far quicker in memory.
fuzz: fuzz-programs ## fuzz each reader of users' files for a minute
	@scratch=$$(mktemp -d -p /dev/shm 2>/dev/null || mktemp -d) && cd $$scratch || exit 1; \
	trap 'rm -r $$scratch' EXIT; export ASAN_OPTIONS=$${ASAN_OPTIONS:-quarantine_size_mb=16}; \
	for target in $(FUZZ); do \
		run=$(FUZZ_BUILD)/runs/$$target; mkdir -p $$run/corpus; \
		$(FUZZ_BUILD)/fuzz_$$target -max_total_time=$(FUZZ_SECONDS) -max_len=1024 -timeout=20 \
			-artifact_prefix=$$run/ $$run/corpus $(CURDIR)/tests/fuzz/seeds/$$target >$$run/log 2>&1 \
			|| { tail -n 60 $$run/log; exit 1; }; \
		echo "  $$target: $$(tail -n 1 $$run/log)"; \
	done
