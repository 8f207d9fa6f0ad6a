# Shortcuts that drive CMake. `make help` lists them.

BUILD ?= build
PREFIX ?= /usr/local
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)
CMAKE_FLAGS ?=
DURATION ?= 300
INSTALL_PACKAGES ?= yes

packages = $(if $(filter yes,$(INSTALL_PACKAGES)),third_party/install.sh $(1),true)
# A build folder that exists keeps its settings.
defaults = $(if $(wildcard $(1)/CMakeCache.txt),,\
  -DCMAKE_UNITY_BUILD=ON $$(! command -v ninja >/dev/null || echo -GNinja))
configure = cmake -S . -B $(1) $(call defaults,$(1)) --log-level=WARNING $(2) $(CMAKE_FLAGS) >&2
compile = cmake --build $(BUILD) --parallel $(JOBS) --target $(1) >&2

.PHONY: build run test stress paper install package clean help configure
.NOTPARALLEL:

build: configure  ## build the programs in build/bin
	@$(call compile,tightbound_programs)

run: configure  ## compute the paper's Table 1
	@$(call compile,pep-nolips)
	$(BUILD)/bin/pep-nolips -N 1,2,3,4,5,10,20,50,100

test: configure  ## build everything and run the quick tests
	@$(call compile,all)
	ctest --test-dir $(BUILD) --label-regex quick --output-on-failure

stress: configure  ## mix thread counts, forks and cancellations for DURATION seconds (default 300)
	@$(call compile,stress)
	$(BUILD)/tests/stress $(DURATION)

paper: configure  ## write the paper's table and figures to paper/
	@$(call compile,pep-paper)
	$(BUILD)/bin/pep-paper --output paper

install: build  ## install under PREFIX (default /usr/local)
	cmake --install $(BUILD) --prefix $(PREFIX)

package:  ## write a portable .deb and tarball to dist/
	@$(call packages,build package)
	@$(call configure,$(BUILD)-portable,-DTIGHTBOUND_NATIVE=OFF -DTIGHTBOUND_BUILD_TESTS=OFF)
	cmake --build $(BUILD)-portable --parallel $(JOBS)
	cpack --config $(BUILD)-portable/CPackConfig.cmake -B dist

clean:  ## remove what was compiled
	@for folder in $(BUILD) $(BUILD)-portable; do \
	  test ! -f $$folder/CMakeCache.txt || cmake --build $$folder --target clean; \
	done

help:
	@sed -n 's/^\([a-z]*\):.*## /make \1\t/p' Makefile | expand -t 16

configure:
	@$(call packages,build)
	@$(call configure,$(BUILD))
