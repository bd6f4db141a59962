# Short cuts. The build itself is CMake's; see CMakePresets.json.

PRESET ?= release
BUILD := $(if $(filter release,$(PRESET)),build,build-$(PRESET))

.PHONY: all setup test demo lint conformance bench package clean
.NOTPARALLEL:

all: setup
	@test -f $(BUILD)/build.ninja || cmake --preset $(PRESET)
	@cmake --build --preset $(PRESET)

setup:
	@scripts/setup.sh

test: all
	@test/run.sh $(BUILD)

demo: all
	@PATH="$(CURDIR)/$(BUILD)/bin:$$PATH" examples/mtag/demo.py

lint: all
	@scripts/setup.sh libclang-22-dev
	@scripts/lint.py --build $(BUILD)

conformance: all
	@test/conformance/run.sh $(BUILD)

bench: all
	@bench/run.py --bin $(BUILD)/bin

package: all
	@cpack --config $(BUILD)/CPackConfig.cmake

clean:
	rm -rf $(BUILD)
