# The papers' comparisons. docs/results.md gives the figures.
PAPERS ?= $(basename $(notdir $(wildcard reproduce/*.toml)))
RESULTS ?= results

.PHONY: reproduce
reproduce: build ## run each paper's studies into results/; PAPERS=pen for one, TRACES=folder for real traces
	@status=0; for paper in $(PAPERS); do \
	  $(WORDLINE) sweep reproduce/$$paper.toml --out '$(RESULTS)'/$$paper $(if $(TRACES),--traces '$(TRACES)') $(ARGS) || status=1; \
	  echo; \
	done; exit $$status

.PHONY: figures
figures: build ## draw docs/figures/ again from real runs
	$(FLOW) flow/figures.py --binary $(WORDLINE)
