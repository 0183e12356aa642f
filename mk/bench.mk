# Each bench/AREA.py but the harness is one area. It takes --binary, and fails if it misses a target.
AREAS ?= $(filter-out harness,$(basename $(notdir $(wildcard bench/*.py))))

PIN_pywellen := pywellen==0.25.7

.PHONY: bench
bench: export PYWELLEN = $(TOOLS)/pywellen
bench: build $(call tool,pywellen) ## measure speed and memory; AREAS=ssd for one area, BASELINE=program or .rs to compare with
	@status=0; for area in $(AREAS); do \
	  BASELINE='$(BASELINE)' $(PYTHON) -B bench/$$area.py --binary $(WORDLINE) || status=1; \
	done; exit $$status
