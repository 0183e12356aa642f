# make             the SystemVerilog testbench, under Verilator with DPI-C
# make cocotb      the Python one, under Icarus Verilog; SIM=verilator takes Verilator 5.036 or later
# TWB_NS=20        plants a bug in either: the controller trusts R/B# too soon
#
# Outside Wordline's tree, set CHIP to the folder that `make chip` wrote.
WORDLINE := ../..
CHIP ?= $(abspath $(or $(CARGO_TARGET_DIR),$(WORDLINE)/target)/chip)
TWB_NS ?= 200
SIM ?= icarus
OUT ?= build
SET_TWB_icarus = -Ponfi_controller.TWB_NS=$(TWB_NS)
SET_TWB_verilator = -GTWB_NS=$(TWB_NS)

.PHONY: dpi cocotb library clean

dpi: $(if $(filter file,$(origin CHIP)),library)
	mkdir -p $(OUT)
	verilator --binary --timing -j 2 -MAKEFLAGS -s --top-module testbench -GTWB_NS=$(TWB_NS) --Mdir $(OUT)/dpi \
	  '$(CHIP)/wordline_nand.sv' onfi_controller.v testbench.sv -LDFLAGS '-L$(CHIP) -lwordline -Wl,-rpath,$(CHIP)'
	$(OUT)/dpi/Vtestbench

library:
	$(MAKE) -C $(WORDLINE) chip

cocotb:
	@python3 -c 'import wordline.cocotb' || { echo 'error: first run: pip install $(WORDLINE)/cosim/python' >&2; exit 2; }
	COMPILE_ARGS='$(SET_TWB_$(SIM))' $(MAKE) -f "$$(cocotb-config --makefiles)/Makefile.sim" SIM=$(SIM) \
	  VERILOG_SOURCES=onfi_controller.v COCOTB_TOPLEVEL=onfi_controller COCOTB_TEST_MODULES=test_controller \
	  SIM_BUILD=$(OUT)/$(SIM)-$(TWB_NS) COCOTB_RESULTS_FILE=$(OUT)/results.xml

clean:
	rm -rf $(OUT)
