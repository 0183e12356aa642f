# The die as a chip in other simulators. docs/chip.md describes it. Only the lint needs Verilator.
CHIP := $(TARGET)/chip

PIN_maturin := maturin==1.16.0
PIN_cocotb := cocotb==2.1.0

.PHONY: chip wheel lint-chip

chip: ## write target/chip/: the chip's library, C header, SystemVerilog module and FuseSoC core
	$(BUILD) --package wordline-c
	mkdir -p $(CHIP)
	install -C -m 644 cosim/chip/wordline.h cosim/chip/wordline_nand.sv cosim/chip/wordline_nand.core $(CHIP)
	install -C $(dir $(WORDLINE))libwordline_c.so $(CHIP)/libwordline.so

wheel: $(call tool,maturin) ## write the Python package's wheel in target/wheels/
	$(TOOLS)/maturin/bin/maturin build --manifest-path cosim/python/Cargo.toml --profile $(CARGO_PROFILE) --out $(TARGET)/wheels

lint: lint-chip
lint-chip: verilator $(call tool,cocotb)
	$(VERILATOR) --lint-only -Wall --timing cosim/chip/wordline_nand.sv
	$(VERILATOR) --lint-only -Wall -Wno-UNUSEDSIGNAL --timing --top-module testbench cosim/chip/wordline_nand.sv \
	  examples/controller/onfi_controller.v examples/controller/testbench.sv
