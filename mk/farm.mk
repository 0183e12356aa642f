# Slurm job arrays. The nodes must see this folder. SBATCH takes a site's flags, such as its partition.
SBATCH ?= sbatch
SHARDS ?= 8
FARM ?= farm

# $(call array,FOLDER,COMMAND) runs COMMAND once for each shard, with the shard's number in $$n. A shard that
# fails is left for the merge to report.
array = mkdir -p '$(1)' && rm -f '$(1)'/shard-* && \
  { $(SBATCH) --wait --quiet --job-name wordline --array 1-$(SHARDS) --output '$(1)/shard-%a.log' \
      --wrap 'n=$$SLURM_ARRAY_TASK_ID; $(subst ','\'',$(2)) --shard $$n/$(SHARDS)' || \
    echo 'note: not every job ended well; see $(1)/shard-*.log' >&2; }

# $(call farm-verify,FOLDER,PROGRAM,FLAGS)
farm-verify = $(call array,$(1),$(2) verify $(3) $(ARGS) --json > '$(1)'/shard-$$n.json) && \
  $(2) merge $$(find '$(1)' -name 'shard-*.json' -size +0 | sort) --junit '$(1)/junit.xml'

.PHONY: farm-regress farm-coverage farm-sweep

farm-regress: build ## run the regression as a Slurm job array of SHARDS jobs, and merge it
	$(call farm-verify,$(FARM)/regress,$(WORDLINE))

farm-coverage: coverage-build ## the same for coverage
	$(call farm-verify,$(FARM)/coverage,$(TARGET)/coverage/wordline,--coverage)

farm-sweep: OUT = $(FARM)/$(basename $(notdir $(PLAN)))
farm-sweep: build ## the same for the sweep PLAN=file
	$(if $(PLAN),,$(error name a plan with PLAN=file))
	$(call array,$(OUT),$(WORDLINE) sweep '$(PLAN)' --out '$(OUT)' $(if $(TRACES),--traces '$(TRACES)') $(ARGS))
	$(WORDLINE) merge '$(OUT)'
