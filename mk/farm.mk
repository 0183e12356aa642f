# Slurm job arrays. The nodes must see this folder. SBATCH takes a site's flags, such as its partition.
SBATCH ?= sbatch
SHARDS ?= 8
FARM ?= farm

farm-quote = '$(subst ','\'',$(1))'
farm-out = $(call farm-quote,$(FARM_OUT))

# $(call farm-array,COMMAND) runs COMMAND once for each shard, with the shard's number in $$n. It fails unless every
# job came to a verdict, which is a status up to 2: a check that failed is left for the merge to report.
farm-job = n=$$SLURM_ARRAY_TASK_ID; $(1); status=$$?; [ $$status -gt 2 ] || : > $(farm-out)/shard-$$n.done; exit $$status
farm-array = $(SBATCH) --wait --quiet --job-name wordline --array 1-$(SHARDS) \
    --output $(subst %,%%,$(farm-out))/shard-%a.log --wrap $(call farm-quote,$(farm-job)); \
  lost=; for n in $$(seq $(SHARDS)); do [ -e $(farm-out)/shard-$$n.done ] || lost="$$lost $$n"; done; \
  [ -z "$$lost" ] || { echo "error: missing shards:$$lost; their jobs did not run to the end" >&2; $(farm-logs); }
farm-logs = tail -n 5 $(farm-out)/shard-*.log >&2 2> /dev/null; exit 1

# $(call farm-verify,PROGRAM,FLAGS)
define farm-verify
$(call farm-array,$(1) verify $(2) $(ARGS) --shard $$n/$(SHARDS) --json > $(farm-out)/shard-$$n.json)
@for part in $(farm-out)/shard-*.json; do [ -s "$$part" ] || { $(farm-logs); }; done
$(1) merge $(farm-out)/shard-*.json --junit $(farm-out)/junit.xml --html $(farm-out)/report.html
endef

farm-plan = $(WORDLINE) sweep $(call farm-quote,$(PLAN)) --out $(farm-out) \
  $(if $(TRACES),--traces $(call farm-quote,$(TRACES))) $(ARGS)

.PHONY: farm-regress farm-coverage farm-sweep

# This comes before the build, so that no failure leaves the last run's results to pass for this one's. A sweep's
# points stay: each is named by a hash of all that it depends on.
farm-clear-%:
	$(if $(filter sweep,$*),$(if $(PLAN),,$(error name a plan with PLAN=file)))
	@mkdir -p $(farm-out) && cd $(farm-out) && \
	  rm -f shard-* junit.xml report.html manifest.json results.json results.csv summary.md

farm-regress: FARM_OUT = $(FARM)/regress
farm-regress: farm-clear-regress build ## run the regression as a Slurm job array of SHARDS jobs, and merge it
	$(call farm-verify,$(WORDLINE))

farm-coverage: FARM_OUT = $(FARM)/coverage
farm-coverage: farm-clear-coverage coverage-build ## the same for coverage
	$(call farm-verify,$(WORDLINE),$(COVERAGE))

farm-sweep: OUT = $(FARM)/$(shell name=$$(basename $(call farm-quote,$(PLAN))); echo "$${name%.*}")
farm-sweep: FARM_OUT = $(OUT)
farm-sweep: farm-clear-sweep build ## the same for the sweep PLAN=file
	$(farm-plan) --dry-run
	$(call farm-array,$(farm-plan) --shard $$n/$(SHARDS))
	$(WORDLINE) merge $(farm-out)
