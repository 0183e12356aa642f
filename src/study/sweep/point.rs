//! One run of a sweep.

use serde::{Deserialize, Serialize};

use crate::base::error::{Error, Result};
use crate::drive::profile::DriveProfile;
use crate::drive::trace::SourceSpec;
use crate::drive::{RunResult, Simulation};

/// Where a point stands in the tables. Its ratios are to the first case with the same other labels.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Labels {
    pub study: String,
    /// The drive, if the study has several, and the value of each swept key.
    pub setting: String,
    pub source: String,
    pub synthetic: bool,
    pub case: String,
    pub seed: u64,
}

#[derive(Clone, Debug)]
pub struct Point {
    pub labels: Labels,
    pub profile: Result<DriveProfile>,
    pub ftl: String,
    pub source: SourceSpec,
    pub queue_depth: Option<u32>,
    pub check: bool,
    pub audit: bool,
}

impl Point {
    pub fn simulation(&self) -> Result<Simulation> {
        let simulation = Simulation::new(self.profile.clone()?, &self.ftl)?;
        Ok(simulation
            .seed(self.labels.seed)
            .queue_depth(self.queue_depth)
            .check(self.check)
            .audit(self.audit))
    }

    /// Even a fault in an FTL must not end the other points.
    pub fn run(&self) -> Result<RunResult> {
        let run = || {
            self.simulation()?
                .run(&mut *self.source.open(self.profile.clone()?.capacity_bytes(), self.labels.seed)?)
        };
        std::panic::catch_unwind(run)
            .unwrap_or_else(|_| Err(Error::check("the simulator panicked, as standard error shows")))
    }

    /// All that its result depends on, but for the program and the trace's contents.
    pub fn inputs(&self) -> String {
        let profile = self.profile.as_ref().map_err(Error::to_string);
        serde_json::json!([
            profile,
            self.ftl,
            self.source,
            self.labels.seed,
            self.queue_depth,
            self.check,
            self.audit
        ])
        .to_string()
    }
}

impl std::fmt::Display for Labels {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { study, setting, source, case, seed, .. } = self;
        [study, setting, source, case]
            .iter()
            .filter(|label| !label.is_empty())
            .try_for_each(|label| write!(f, "{label}, "))?;
        write!(f, "seed {seed}")
    }
}
