# The benchmark. BENCH names cases, or gives options: see bench/run.py --help.

.PHONY: bench bench-programs

# bench/NAME.c is a program that measures a part of the library on its own.
BENCH_SOURCES := $(wildcard bench/*.c)
BENCH_PROGRAMS := $(patsubst %.c,$(BUILD)/%,$(filter-out %.kernel.c,$(BENCH_SOURCES)))
BENCH_KERNELS := $(call objects,$(filter %.kernel.c,$(BENCH_SOURCES)))
.SECONDARY: $(call objects,$(BENCH_SOURCES))

$(BUILD)/bench/%: $(BUILD)/obj/bench/%.o $(BENCH_KERNELS) $(BUILD)/libcoalex.a
	@mkdir -p $(@D)
	$(call QUIET,LD) $(LINK) -o $@ $^ $(LIBRARY_LIBS)

bench-programs: $(BENCH_PROGRAMS)

bench: all bench-programs ## measure speed and memory; writes bench.md and bench.json in the build
	COALEX_BUILD=$(abspath $(BUILD)) $(PYTHON) bench/run.py $(BENCH)
