# The library and the program.

VERSION := $(shell sed -n 's/.*define CX_VERSION "\(.*\)"/\1/p' include/coalex/version.h)
SONAME := libcoalex.so.$(firstword $(subst ., ,$(VERSION)))

# Looked up when first used, so that `make deps all` sees what `deps` has just installed.
once = $(eval $(1) := $$(shell exec 2>/dev/null; $(2)))$($(1))
MPICC ?= mpicc
FIND_MPI_CFLAGS = $(MPICC) --showme:compile || pkg-config --cflags mpi-c || pkg-config --cflags mpich
MPI_CFLAGS ?= $(call once,MPI_CFLAGS,$(FIND_MPI_CFLAGS))
MPI_LIBS ?= $(call once,MPI_LIBS,$(MPICC) --showme:link || pkg-config --libs mpi-c || pkg-config --libs mpich)
ifdef HDF5_DIR
HDF5_CFLAGS ?= -I$(HDF5_DIR)/include
HDF5_LIBS ?= -L$(HDF5_DIR)/lib -Wl,-rpath,$(HDF5_DIR)/lib -lhdf5
endif
FIND_HDF5_CFLAGS = pkg-config --cflags hdf5-serial || pkg-config --cflags hdf5
HDF5_CFLAGS ?= $(call once,HDF5_CFLAGS,$(FIND_HDF5_CFLAGS))
HDF5_LIBS ?= $(call once,HDF5_LIBS,pkg-config --libs hdf5-serial || pkg-config --libs hdf5 || echo -lhdf5)
LIBRARY_LIBS := -lyaml -lglpk -lamd -lgmp -lgsl -lgslcblas -ldl -lm
PROGRAM_LIBS = $(HDF5_LIBS) $(MPI_LIBS) -lxxhash $(LIBRARY_LIBS)

WARNINGS := -Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wformat=2 -Wvla
INCLUDES = -Iinclude -Isrc -I$(BUILD)/generated -D_GNU_SOURCE
# Samples must not depend on the compiler's choice to fuse or reorder arithmetic, so these come
# after the user's CFLAGS.
REQUIRED := -std=c11 -fopenmp -fPIC -fvisibility=hidden -fno-fast-math -ffp-contract=off
COMPILE = $(CC) $(INCLUDES) $(CPPFLAGS) $(WARNINGS) $(CFLAGS) $(REQUIRED) -MMD -MP
LINK = $(CC) $(CFLAGS) -fopenmp $(LDFLAGS)
system = $(patsubst -I%,-isystem %,$(1))

ISAS := portable avx2 avx512
ifneq ($(findstring x86_64,$(shell $(CC) -dumpmachine 2>/dev/null || uname -m)),)
ISA_FLAGS_avx2 := -mavx2 -mbmi -mbmi2 -mpopcnt
ISA_FLAGS_avx512 := $(ISA_FLAGS_avx2) -mavx512f -mavx512dq -mavx512bw -mavx512vl
endif

SOURCES := $(sort $(shell find src -name '*.c'))
PROGRAM_SOURCES := $(filter src/store/% src/batch/% src/cli/%,$(SOURCES))
objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(filter-out %.kernel.c,$(1))) \
	$(foreach isa,$(ISAS),$(patsubst %.kernel.c,$(BUILD)/obj/%.$(isa).o,$(filter %.kernel.c,$(1))))
LIBRARY_OBJECTS := $(call objects,$(filter-out $(PROGRAM_SOURCES),$(SOURCES)))
PROGRAM_OBJECTS := $(call objects,$(PROGRAM_SOURCES))
GENERATED := $(BUILD)/generated/model_list.inc $(BUILD)/generated/command_list.inc

all: $(BUILD)/coalex $(BUILD)/libcoalex.a $(BUILD)/libcoalex.so ## build the program and the library

# Writes $(1) to the target unless it holds that already, so that nothing is rebuilt in vain.
refresh = @mkdir -p $(@D); printf '%s\n' $(1) | cmp -s - $@ || printf '%s\n' $(1) > $@
listed = $(foreach file,$(sort $(wildcard $(2)/*.c)),'$(1)($(basename $(notdir $(file))))')

$(BUILD)/generated/model_list.inc: FORCE
	$(call refresh,$(call listed,CX_MODEL,src/formats/models))
$(BUILD)/generated/command_list.inc: FORCE
	$(call refresh,$(call listed,CX_COMMAND,src/cli/commands))
# So that removing a file relinks.
$(BUILD)/generated/sources: FORCE
	$(call refresh,$(SOURCES))

$(BUILD)/obj/src/store/%.o: EXTERNAL = $(call system,$(HDF5_CFLAGS))
$(BUILD)/obj/src/batch/%.o: EXTERNAL = $(call system,$(MPI_CFLAGS))

QUIET = $(if $(V),,@echo '  $(1) $@';)

$(BUILD)/obj/%.o: %.c | $(GENERATED)
	@mkdir -p $(@D)
	$(call QUIET,CC) $(COMPILE) $(EXTERNAL) -c $< -o $@

define kernel_rule
$(BUILD)/obj/%.$(1).o: %.kernel.c | $(GENERATED)
	@mkdir -p $$(@D)
	$$(call QUIET,CC) $$(COMPILE) $$(KERNEL_CFLAGS) $(ISA_FLAGS_$(1)) -DCX_KERNEL_ISA=$(1) -c $$< -o $$@
endef
KERNEL_CFLAGS ?= -O3
$(foreach isa,$(ISAS),$(eval $(call kernel_rule,$(isa))))

$(BUILD)/libcoalex.a: $(LIBRARY_OBJECTS) $(BUILD)/generated/sources
	@rm -f $@
	$(call QUIET,AR) $(AR) qcs $@ $(LIBRARY_OBJECTS)

$(BUILD)/libcoalex.so: $(LIBRARY_OBJECTS) $(BUILD)/generated/sources
	$(call QUIET,LD) $(LINK) -shared -Wl,-soname,$(SONAME) -o $@ $(LIBRARY_OBJECTS) $(LIBRARY_LIBS)
	@ln -sf libcoalex.so $(BUILD)/$(SONAME)

$(BUILD)/coalex: $(PROGRAM_OBJECTS) $(BUILD)/libcoalex.a
	$(call QUIET,LD) $(LINK) -o $@ $^ $(PROGRAM_LIBS)

-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
