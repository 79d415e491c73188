# Tests: cmocka programs in tests/unit for the library, pytest in tests/cli for the program.

.PHONY: test test-unit test-cli test-long test-slurm unit-programs

# tests/unit/test_NAME.c is a program; the other C files there are shared by all of them.
UNIT_SOURCES := $(wildcard tests/unit/test_*.c)
UNIT_PROGRAMS := $(patsubst tests/unit/%.c,$(BUILD)/tests/%,$(UNIT_SOURCES))
UNIT_SUPPORT := $(call objects,$(filter-out $(UNIT_SOURCES),$(wildcard tests/unit/*.c)))
.SECONDARY: $(call objects,$(UNIT_SOURCES)) $(UNIT_SUPPORT)

$(BUILD)/tests/%: $(BUILD)/obj/tests/unit/%.o $(UNIT_SUPPORT) $(BUILD)/libcoalex.a
	@mkdir -p $(@D)
	$(call QUIET,LD) $(LINK) -o $@ $^ -lcmocka $(LIBRARY_LIBS)

unit-programs: $(UNIT_PROGRAMS)

PYTEST = COALEX_BUILD=$(abspath $(BUILD)) $(PYTHON) -m pytest -n $(JOBS) $(PYTEST_FLAGS)

test: ## build, and run all tests
	@$(MAKE) --no-print-directory -j$(JOBS) all unit-programs
	$(PYTEST) tests --ignore tests/slurm -m 'not long'

test-unit: unit-programs ## run the C tests alone
	$(PYTEST) tests/test_unit.py

test-cli: all ## run the program's tests alone
	$(PYTEST) tests/cli -m 'not long'

test-long: all ## run the exactness tests with 100 times the samples
	COALEX_TEST_SCALE=100 $(PYTEST) tests --ignore tests/slurm -m 'exactness or long'

test-slurm: all ## install Slurm, start a private one, and run jobs through it (needs root)
	@$(INSTALL_DEPS) test slurm
	COALEX_BUILD=$(abspath $(BUILD)) tests/slurm/with_slurm.sh $(PYTHON) -m pytest tests/slurm
