# Builds build/coalex and libcoalex. `make help` lists the targets; docs/install.md the variables.

BUILD ?= build
CFLAGS ?= -O2 -g
# Debian's Python packages are seen by Debian's own interpreter, which may not be first on PATH.
PYTHON ?= $(if $(wildcard /etc/debian_version),/usr/bin/python3,python3)
JOBS ?= $(shell nproc 2>/dev/null || echo 2)

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.PHONY: all help clean FORCE

include mk/build.mk
include $(filter-out mk/build.mk,$(wildcard mk/*.mk))

help: ## list the targets
	@sed -n 's/^\([a-z-]*\):.*## /\1\t/p' Makefile mk/*.mk | sort | expand -t 16

clean: ## remove all that was built
	rm -rf $(BUILD)
