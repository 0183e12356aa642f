//! The flags that choose a trace or a workload.

use crate::base::error::Result;
use crate::drive::trace::SourceSpec;

// The flags are the spec's own fields, so that they and a plan's keys cannot drift apart.
#[derive(clap::Args)]
pub struct SourceArgs {
    #[command(flatten)]
    spec: SourceSpec,
}

impl SourceArgs {
    pub fn spec(&self) -> Result<SourceSpec> {
        self.spec.validate()?;
        Ok(self.spec.clone())
    }
}
