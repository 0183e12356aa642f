# The die as a chip in other simulators. docs/chip.md describes it. None of this needs Verilator.
CHIP := $(TARGET)/chip

.PHONY: chip

chip: ## write target/chip/: the chip's library, C header, SystemVerilog module and FuseSoC core
	$(BUILD) --package wordline-c
	mkdir -p $(CHIP)
	install -C -m 644 cosim/chip/wordline.h cosim/chip/wordline_nand.sv cosim/chip/wordline_nand.core $(CHIP)
	install -C $(dir $(WORDLINE))libwordline_c.so $(CHIP)/libwordline.so
