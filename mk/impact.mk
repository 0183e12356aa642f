.PHONY: impact
impact: build yosys ## compare the working tree with BASE=revision, or RTL=folder or DUT=file with the working tree; TRACE=, DRIVE= and FTL= choose the SSD run
	$(if $(BASE)$(RTL)$(DUT),,$(error name a git revision with BASE=revision, such as BASE=HEAD))
	CARGO='$(CARGO)' $(FLOW) flow/impact.py --binary $(WORDLINE) --out '$(RESULTS)/impact.md' \
	  $(if $(BASE),--base '$(BASE)') $(if $(RTL),--rtl '$(RTL)') $(if $(DUT),--dut '$(DUT)') $(if $(LEVEL),--level '$(LEVEL)') \
	  -- $(if $(TRACE),'$(TRACE)',--workload mixed) --drive '$(or $(DRIVE),demo)' --ftl '$(or $(FTL),page)' $(ARGS)
