# Real drives and the papers, beside the model. docs/real-drives.md and docs/results.md give the figures.
PAPERS ?= drives $(basename $(notdir $(wildcard reproduce/*.toml)))
RESULTS ?= results

.PHONY: reproduce
reproduce: build ## run the real drives and each paper's studies into results/; PAPERS=pen or PAPERS=drives for one, TRACES=folder for real traces
	@status=0; $(if $(filter drives,$(PAPERS)),$(PYTHON) -B reproduce/drives.py --binary $(WORDLINE) --out '$(RESULTS)'/drives || status=1; echo;) \
	for paper in $(filter-out drives,$(PAPERS)); do \
	  rm -f '$(RESULTS)'/$$paper/$$paper.svg; \
	  $(WORDLINE) sweep reproduce/$$paper.toml --out '$(RESULTS)'/$$paper $(if $(TRACES),--traces '$(TRACES)') $(ARGS) && \
	    $(PYTHON) -B reproduce/headlines.py '$(RESULTS)'/$$paper || status=1; \
	  echo; \
	done; exit $$status

.PHONY: retries
retries: build ## plot read latency against age and wear into results/retries/
	$(PYTHON) -B reproduce/retries.py --binary $(WORDLINE) --out '$(RESULTS)'/retries

.PHONY: figures
figures: build retries reproduce ## draw docs/figures/ again from real runs; TRACES=folder for the papers' rows of real traces
	$(FLOW) flow/figures.py --binary $(WORDLINE)
	cp '$(RESULTS)'/*/*.svg docs/figures/
