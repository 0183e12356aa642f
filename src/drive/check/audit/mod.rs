//! `--audit`: replays what one die of each kind does at the pins of the RTL, in lockstep, and checks its status,
//! data, busy times and bus times against what the SSD model charged.

mod bus;
mod cells;
mod replay;
mod window;

use std::path::PathBuf;

use bus::BusCheck;
use cells::Cells;
use replay::Replay;
use window::Recording;
pub use window::Window;

use crate::base::error::{Error, Result};
use crate::bench::{Cause, Failure};
use crate::die::PartialBlock;
use crate::drive::check::{Execution, Findings, Observations, Observer, Shadow, Step};
use crate::drive::config::Controller;
use crate::drive::media::{DieId, Geometry};
use crate::drive::stats::figures::AuditResult;

/// The replay of one kind of die.
struct Seat {
    candidates: std::ops::Range<u32>,
    /// The first of them to do anything, so that even a short run is audited.
    die: Option<DieId>,
    replay: Replay,
    bus: BusCheck,
    cells: Cells,
    recording: Option<Recording>,
}

pub struct Audit {
    /// A VCD to write, over a window or else over the die's first GC.
    pub waves: Option<(PathBuf, Option<Window>)>,
    controller: Controller,
    seats: Vec<Seat>,
    result: AuditResult,
    findings: Findings,
}

impl Audit {
    pub fn new(controller: &Controller) -> Self {
        let (result, findings) = Default::default();
        Self { waves: None, controller: controller.clone(), seats: Vec::new(), result, findings }
    }
}

impl Seat {
    /// A die that has left its model can show nothing more, so that ends the run.
    fn stopped(&mut self, failure: Box<Failure>) -> Error {
        if let Some(recording) = &self.recording {
            self.replay.host.lockstep().show_failure(&failure);
            let _ = recording.close(self.replay.host.lockstep());
        }
        match failure.cause {
            Cause::Refused(text) => Error::input(text).at("--audit").mend("audit a shorter run"),
            _ => {
                Error::check(format!("--audit stopped on die {}: {failure}", self.die.unwrap_or_default().0))
            }
        }
    }

    fn report(&mut self, findings: &mut Findings) {
        let die = self.die.unwrap_or_default().0;
        self.replay.mismatches.drain(..).for_each(|text| findings.add(|| format!("die {die}, {text}")));
    }
}

impl Observer for Audit {
    fn start(&mut self, geometry: &Geometry, cells: &Shadow) -> Result<()> {
        for (index, kind) in geometry.kinds.iter().enumerate() {
            let recording = self.waves.clone().map(|(path, window)| {
                let is_fst = path.extension().is_some_and(|found| found.eq_ignore_ascii_case("fst"));
                let second = path.with_extension(if is_fst { "die2.fst" } else { "die2.vcd" });
                Recording::new(if index == 0 { path } else { second }, window)
            });
            self.seats.push(Seat {
                candidates: kind.dies.clone(),
                die: None,
                replay: Replay::new(kind)?,
                bus: BusCheck::new(kind, &self.controller)?,
                cells: Cells::new(cells.clone(), kind.slices()),
                recording: recording.transpose()?,
            });
        }
        Ok(())
    }

    fn execute(&mut self, execution: &Execution) -> Result<()> {
        let Some(seat) = self.seats.iter_mut().find(|seat| seat.candidates.contains(&execution.die.0)) else {
            return Ok(());
        };
        if *seat.die.get_or_insert(execution.die) != execution.die {
            return Ok(());
        }
        count(&mut self.result, execution);
        // Idle time matters only to a subpage's retention and to a waveform.
        let keeps_time = seat.recording.is_some() || seat.replay.host.die().subpages > 1;
        seat.replay.reach(execution, keeps_time).map_err(|failure| seat.stopped(failure))?;
        if let Some(recording) = &mut seat.recording {
            recording.before(execution, seat.replay.host.lockstep())?;
        }
        seat.cells.prepare(execution, seat.replay.host.lockstep());
        seat.replay.execute(execution).map_err(|failure| seat.stopped(failure))?;
        let mismatch = seat.bus.check(execution).map_err(|failure| seat.stopped(failure))?;
        seat.replay.mismatches.extend(mismatch);
        seat.report(&mut self.findings);
        Ok(())
    }

    fn finish(&mut self, result: &mut Observations) -> Result<()> {
        for seat in &mut self.seats {
            seat.replay.finish().map_err(|failure| seat.stopped(failure))?;
            seat.report(&mut self.findings);
            if let Some(recording) = seat.recording.take() {
                result.notes.push(recording.finish(seat.replay.host.lockstep())?);
            }
        }
        result.audit = Some(AuditResult {
            mismatches: self.findings.count,
            first_mismatches: std::mem::take(&mut self.findings.first),
            dies: self.seats.iter().filter_map(|seat| Some(seat.die?.0)).collect(),
            ..std::mem::take(&mut self.result)
        });
        Ok(())
    }
}

fn count(result: &mut AuditResult, execution: &Execution) {
    let Execution { step, levels, accesses, .. } = *execution;
    let is_program = matches!(step, Step::Program { .. });
    let is_subpage =
        is_program && accesses.iter().any(|access| access.segments != crate::die::array::rules::ALL_SEGMENTS);
    let is_multi_plane = accesses.len() > levels as usize;
    result.operations += 1;
    result.partial_erases += u64::from(matches!(step, Step::Erase(part) if part != PartialBlock::WHOLE));
    result.subpage_programs += u64::from(is_subpage);
    result.full_sequence_programs += u64::from(levels > 1);
    result.multi_plane_operations += u64::from(is_multi_plane);
    result.multi_plane_full_sequence_programs += u64::from(is_multi_plane && levels > 1);
    result.suspends += u64::from(matches!(step, Step::Suspend { .. }));
}

#[cfg(test)]
mod tests;
