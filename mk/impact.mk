.PHONY: impact
impact: build $(call tool,yosys) ## compare the working tree with BASE=revision; TRACE=, DRIVE= and FTL= choose the SSD run
	$(if $(BASE),,$(error name a git revision with BASE=revision, such as BASE=HEAD))
	WORDLINE_TOOLS='$(abspath $(TOOLS))' CARGO='$(CARGO)' $(FLOW) flow/impact.py --base '$(BASE)' --binary $(WORDLINE) \
	  --out '$(RESULTS)/impact.md' -- $(if $(TRACE),'$(TRACE)',--workload mixed) \
	  --drive '$(or $(DRIVE),demo)' --ftl '$(or $(FTL),page)' $(ARGS)
