# Sign-off beyond `make regress`. docs/verification.md explains each target.
FLOW = WORDLINE_TOOLS='$(abspath $(TOOLS))' $(PYTHON) -B
# Only RTL that is built at run time counts its lines and toggles.
COVERAGE = --rtl '$(or $(WORDLINE_RTL),rtl)' --coverage

.PHONY: coverage coverage-build formal mutate area

coverage-build: build
	$(WORDLINE) verify $(COVERAGE) --shard 1/2 subpage > /dev/null

coverage: build ## run the regression for line, toggle and functional coverage, against the test plan's goals
	$(WORDLINE) verify $(COVERAGE) $(ARGS)

formal: yosys ## prove the properties in testbenches/formal/; P=NAME for one
	$(FLOW) flow/formal.py --work $(TARGET)/formal $(P) $(ARGS)

mutate: build yosys ## plant MUTANTS faults in the RTL, and list those that the regression misses
	$(FLOW) flow/mutate.py plant --work $(TARGET)/mutants $(if $(MUTANTS),--count $(MUTANTS)) $(if $(SEED),--seed $(SEED))
	$(FLOW) flow/mutate.py hunt --work $(TARGET)/mutants --binary $(WORDLINE)

area: yosys ## synthesize the die, and print each block's size
	$(FLOW) flow/area.py --work $(TARGET)/area $(ARGS)
