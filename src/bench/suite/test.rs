//! One script on one die.

use std::path::Path;
use std::sync::Arc;

use crate::base::error::Result;
use crate::bench::coverage::Bins;
use crate::bench::dut::{Device, PowerUp, Taps};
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
    /// The die's name and overrides, as in a script's `die` line.
    pub die_words: Vec<String>,
    pub script: Arc<Script>,
    /// What a random test's script was written from.
    pub stimulus: Option<Stimulus>,
    pub power_up_seed: u64,
}

#[derive(Clone, Copy)]
pub struct Options<'a> {
    pub device: &'static Device,
    pub no_skip: bool,
    pub cover: bool,
    /// Runs one side, with nothing to compare it to.
    pub alone: Option<Side>,
    /// In place of the test's own.
    pub power_up: Option<&'a PowerUp>,
    /// A VCD, and the index of the line at which it starts.
    pub waves: Option<(&'a Path, usize)>,
    /// Starts to record what a block is sent.
    pub tap: Option<fn(&mut Lockstep) -> Result<()>>,
}

impl Options<'_> {
    pub fn on(device: &'static Device) -> Self {
        Self { device, no_skip: false, cover: false, alone: None, power_up: None, waves: None, tap: None }
    }
}

pub struct Outcome {
    pub failure: Option<Box<Failure>>,
    /// The index of the last line that began.
    pub line: usize,
    /// For each line that began: the compared cycles before it.
    pub starts: Vec<u64>,
    pub counts: CycleCounts,
    /// The cycles that a die which cannot skip would have had to step.
    pub busy_cycles: u64,
    /// The expectations that the level of the contract does not hold the die to, each with its place and what came.
    pub passed_over: Vec<String>,
    pub bins: Option<Box<Bins>>,
    pub taps: Option<Taps>,
}

impl Outcome {
    /// The index of a line shortly before the last.
    pub fn lead_line(&self) -> usize {
        self.starts.partition_point(|start| start + LEAD_CYCLES <= self.counts.compared).saturating_sub(1)
    }
}

impl Test {
    pub fn run(&self, options: Options) -> Result<Outcome> {
        let own = PowerUp { may_be_used: options.cover, ..PowerUp::from_seed(self.power_up_seed) };
        let mut lockstep =
            Lockstep::on(options.device, &self.die, options.power_up.unwrap_or(&own), options.alone);
        lockstep.skip_waits(!options.no_skip);
        lockstep.bins = options.cover.then(Box::default);
        options.tap.map_or(Ok(()), |tap| tap(&mut lockstep))?;
        let mut session = Session::new(Host::unpowered(lockstep));
        let (mut starts, mut passed_over, mut verdict) = (Vec::new(), Vec::new(), Ok(()));
        for index in 0..self.script.lines.len() {
            if let Some((path, _)) = options.waves.filter(|&(_, first)| first == index) {
                session.host.lockstep().start_waves(path)?;
            }
            starts.push(session.host.lockstep().counts().compared);
            verdict = run_line(&mut session, &self.script.lines, index);
            passed_over
                .extend(session.passed_over.take().map(|seen| format!("{}: {seen}", self.line(index))));
            if verdict.is_err() {
                break;
            }
        }
        let lockstep = session.host.lockstep();
        let (counts, line) = (lockstep.counts(), starts.len() - 1);
        if let Err(failure) = &verdict {
            lockstep.show_failure(failure);
        }
        lockstep.finish_waves()?;
        match verdict {
            Err(failure) if matches!(failure.cause, Cause::Refused(_)) => {
                Err(crate::base::error::Error::from(failure)
                    .at_line(&self.source, self.script.lines[line].number))
            }
            verdict => Ok(Outcome {
                failure: verdict.err(),
                line,
                starts,
                counts,
                busy_cycles: counts.compared + lockstep.skipped_in_phases,
                passed_over,
                bins: lockstep.bins.take(),
                taps: lockstep.taps.take(),
            }),
        }
    }

    /// The line at `index`, with its place.
    pub fn line(&self, index: usize) -> String {
        let Line { number, step } = &self.script.lines[index];
        format!("{}:{number}: {step}", self.source)
    }
}

pub(super) fn run_line(session: &mut Session, lines: &[Line], index: usize) -> Checked {
    if index == 0 {
        session.host.power_cycle()?;
    }
    session.run(&lines[index].step)?;
    match lines.get(index + 1) {
        Some(Line { step: Step::Violation(_), .. }) => Ok(()),
        _ => session.settle(),
    }
}
