//! One script on one die.

use std::path::Path;
use std::sync::Arc;

use crate::base::error::Result;
use crate::bench::coverage::Bins;
use crate::bench::lockstep::Side;
use crate::bench::random::Stimulus;
use crate::bench::script::{Line, Script, Session, Step};
use crate::bench::{Cause, Checked, CycleCounts, Failure, Host, Lockstep};
use crate::profile::DieProfile;

/// A failure's VCD starts at the last line that began this many compared cycles before it.
const LEAD_CYCLES: u64 = 20_000;

#[derive(Clone, Debug)]
pub struct Test {
    /// The script's name, and the die's if the script runs on several.
    pub name: String,
    /// The script's file, or its name among the built-in ones.
    pub source: String,
    /// What follows `wordline verify` to run just this.
    pub arguments: String,
    pub die: DieProfile,
    pub script: Arc<Script>,
    /// What a random test's script was written from.
    pub stimulus: Option<Stimulus>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Options<'a> {
    pub no_skip: bool,
    pub cover: bool,
    /// Runs one side, with nothing to compare it to.
    pub alone: Option<Side>,
    /// A VCD, and the index of the line at which it starts.
    pub waves: Option<(&'a Path, usize)>,
}

#[derive(Clone, Debug)]
pub struct Outcome {
    pub failure: Option<Box<Failure>>,
    /// The index of the last line that began.
    pub line: usize,
    /// The index of a line shortly before that.
    pub lead_line: usize,
    pub counts: CycleCounts,
    pub bins: Option<Box<Bins>>,
}

impl Test {
    pub fn run(&self, options: Options) -> Result<Outcome> {
        let mut lockstep = Lockstep::new(&self.die)?;
        lockstep.skip_waits(!options.no_skip);
        lockstep.alone = options.alone;
        lockstep.bins = options.cover.then(Box::default);
        let mut session = Session::new(Host::unpowered(lockstep));
        let (mut starts, mut verdict) = (Vec::new(), Ok(()));
        for index in 0..self.script.lines.len() {
            if let Some((path, _)) = options.waves.filter(|&(_, first)| first == index) {
                session.host.lockstep().start_waves(path)?;
            }
            starts.push(session.host.lockstep().counts().compared);
            verdict = run_line(&mut session, &self.script.lines, index);
            if verdict.is_err() {
                break;
            }
        }
        let lockstep = session.host.lockstep();
        lockstep.finish_waves()?;
        let (counts, line) = (lockstep.counts(), starts.len() - 1);
        match verdict {
            Err(failure) if matches!(failure.cause, Cause::Refused(_)) => {
                Err(crate::base::error::Error::from(failure)
                    .at_line(&self.source, self.script.lines[line].number))
            }
            verdict => Ok(Outcome {
                failure: verdict.err(),
                line,
                lead_line: starts
                    .partition_point(|start| start + LEAD_CYCLES <= counts.compared)
                    .saturating_sub(1),
                counts,
                bins: lockstep.bins.take(),
            }),
        }
    }

    /// The line at which `outcome` ended, with its place.
    pub fn last_line(&self, outcome: &Outcome) -> String {
        let Line { number, step } = &self.script.lines[outcome.line];
        format!("{}:{number}: {step}", self.source)
    }
}

fn run_line(session: &mut Session, lines: &[Line], index: usize) -> Checked {
    if index == 0 {
        session.host.power_cycle()?;
    }
    session.run(&lines[index].step)?;
    match lines.get(index + 1) {
        Some(Line { step: Step::Violation(_), .. }) => Ok(()),
        _ => session.settle(),
    }
}
