//! One script on one die.

use std::path::Path;
use std::sync::Arc;

use crate::error::Result;
use crate::profile::DieProfile;
use crate::verify::script::{Line, Script, Session, Step};
use crate::verify::{Cause, Checked, CycleCounts, Failure, Host, Lockstep};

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
}

#[derive(Clone, Debug)]
pub struct Outcome {
    pub failure: Option<Box<Failure>>,
    /// The index of the last line that began.
    pub line: Option<usize>,
    /// The index of a line shortly before that.
    lead_line: usize,
    pub counts: CycleCounts,
}

impl Test {
    pub fn run(&self, skip_waits: bool) -> Result<Outcome> {
        self.run_recording(skip_waits, None)
    }

    /// Runs the test again, and writes a VCD: all of it, or the lead-up to the end of an `earlier` run.
    pub fn record(&self, skip_waits: bool, path: &Path, earlier: Option<&Outcome>) -> Result<Outcome> {
        self.run_recording(skip_waits, Some((path, earlier.map_or(0, |outcome| outcome.lead_line))))
    }

    fn run_recording(&self, skip_waits: bool, waves: Option<(&Path, usize)>) -> Result<Outcome> {
        let mut lockstep = Lockstep::new(&self.die)?;
        lockstep.skip_waits(skip_waits);
        let mut session = Session::new(Host::unpowered(lockstep));
        let (mut starts, mut verdict) = (Vec::new(), Ok(()));
        for index in 0..self.script.lines.len() {
            if let Some((path, _)) = waves.filter(|&(_, first)| first == index) {
                session.host.lockstep().start_waves(path)?;
            }
            starts.push(session.host.lockstep().counts().compared);
            verdict = run_line(&mut session, &self.script.lines, index);
            if verdict.is_err() {
                break;
            }
        }
        session.host.lockstep().finish_waves()?;
        let (counts, line) = (session.host.lockstep().counts(), starts.len().checked_sub(1));
        match (verdict, line) {
            (Err(failure), Some(line)) if matches!(failure.cause, Cause::Refused(_)) => {
                Err(crate::error::Error::from(failure).at_line(&self.source, self.script.lines[line].number))
            }
            (verdict, _) => Ok(Outcome {
                failure: verdict.err(),
                line,
                lead_line: starts
                    .partition_point(|start| start + LEAD_CYCLES <= counts.compared)
                    .saturating_sub(1),
                counts,
            }),
        }
    }

    /// The failure, the line that met it, and the command that meets it again.
    pub fn report(&self, outcome: &Outcome) -> Option<String> {
        let mut report = format!("FAIL {}: {}", self.name, outcome.failure.as_ref()?);
        if let Some(Line { number, step }) = outcome.line.map(|index| &self.script.lines[index]) {
            report += &format!("\n  line       {}:{number}: {step}", self.source);
        }
        Some(report + &format!("\n  reproduce  wordline verify {}", self.arguments))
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
