//! Clocks the RTL and the model together, each with an array of its own, and compares every output.

mod cycle;

use std::path::Path;

use super::coverage::Bins;
use super::dut::{Device, Level, PowerUp, Rtl, Taps};
use super::failure::{Cause, Checked, Failure};
use super::timing::PhaseCycles;
use super::waves::{CYCLES_AFTER_DIVERGENCE, Waves};
use crate::base::error::Result;
use crate::base::port::{PortSet, Ports};
use crate::base::units::{Cycles, Nanos};
use crate::die::array::Array;
use crate::die::model::{self, Reach};
use crate::die::onfi::{Trim, trim_words};
use crate::die::protocol::{Monitor, Pins};
use crate::die::signals::{ArrayResponse, BiasLines, Inputs, Outputs};
use crate::profile::DieProfile;

/// A VCD counts picoseconds in 64 bits, which last 213 days.
const MAX_DAYS: u64 = 200;
/// A wait ends this many cycles before its phase does, so that the phase's last cycles are stepped.
const WAIT_END: u32 = 2;
/// With no model to diverge from, a die that can skip its waits must come to rest within this many steps.
const MOST_STEPS: u64 = 2_000_000;

/// How many cycles were stepped and compared, and how many more were passed over in waits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CycleCounts {
    /// Stepped on both sides.
    pub compared: u64,
    /// Passed over.
    pub skipped: u64,
}

/// One of the two descriptions of the die.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Rtl,
    Model,
}

impl Side {
    #[inline]
    fn outputs<'a>(self, rtl: &'a Rtl, model: &'a model::Die) -> &'a Outputs {
        if self == Self::Model { model.outputs() } else { &rtl.outputs }
    }
}

/// The RTL and the model, under the same pins.
pub struct Lockstep {
    die: DieProfile,
    device: &'static Device,
    rtl: Rtl,
    model: model::Die,
    /// The outputs that the RTL lacks. They are the model's, or with the RTL alone, the follower's.
    unread: PortSet,
    follower: Option<Box<model::Follower>>,
    /// Whose copy of the outputs is up to date. While the sides agree, the RTL's is compared where it lies, and not read.
    shown: Side,
    /// The RTL's, then the model's.
    arrays: [Array; 2],
    last_bias: BiasLines,
    /// What may have changed since the monitor and the arrays last looked.
    unseen: Reach,
    inputs: Inputs,
    last_inputs: Inputs,
    /// The RTL has the inputs and its array's response as they are.
    is_fed: bool,
    monitor: Monitor,
    last_pins: Option<Pins>,
    waves: Option<Waves<Outputs>>,
    skips: bool,
    can_skip: bool,
    /// No job of this die lasts longer, even retimed.
    patience: Cycles,
    counts: CycleCounts,
    /// The skipped cycles in which the timer ran.
    pub(super) skipped_in_phases: u64,
    pub(super) phase_cycles: PhaseCycles,
    /// The cycle counts when R/B# last fell and rose.
    busy_edges: [Cycles; 2],
    array_ready_at: Cycles,
    /// The one side that runs, with no comparison.
    alone: Option<Side>,
    pub(super) bins: Option<Box<Bins>>,
    pub(super) taps: Option<Taps>,
}

/// Clocks the built-in die in C++ alone, with its pins at rest, for `make bench`.
pub(crate) fn run_bare(cycles: u32) -> Result<()> {
    let (mut rtl, response) =
        (Rtl::new(&Device::reference()?.wiring, &PowerUp::default()), ArrayResponse::default());
    rtl.rise();
    rtl.fall(&Inputs::idle(), &response);
    rtl.run_bare(cycles.into());
    Ok(())
}

/// Four times what two jobs would take if every loop held every phase, on the slowest layer.
fn patience(die: &DieProfile) -> Cycles {
    let lengths = trim_words(die).into_iter().filter(|(trim, _)| *trim >= Trim::TRANSFER);
    let phases: u64 = lengths.map(|(_, cycles)| u64::from(cycles)).sum();
    let loops = u64::from(die.phases.program_loop_limit.max(die.phases.erase_loop_limit)) + 1;
    Cycles(4 * 2 * phases * loops * die.layer_ratio.ceil() as u64 + MOST_STEPS)
}

impl Lockstep {
    /// Both sides before their first clock edge, with no trim. A [`Host`](super::Host) powers them on.
    pub fn new(die: &DieProfile) -> Result<Self> {
        Ok(Self::on(Device::chosen()?, die, &PowerUp::default(), None))
    }

    /// `alone` runs one side. At the level of the contract that is the RTL, unless it says otherwise.
    pub(crate) fn on(
        device: &'static Device,
        die: &DieProfile,
        power_up: &PowerUp,
        alone: Option<Side>,
    ) -> Self {
        let alone = alone.or((device.level == Level::Contract).then_some(Side::Rtl));
        let (with_model, unread) = (alone != Some(Side::Rtl), device.unread(alone != Some(Side::Rtl)));
        let mut monitor = Monitor::new(die);
        if device.level == Level::Contract {
            monitor.assume_retimed();
        }
        Self {
            die: die.clone(),
            device,
            rtl: Rtl::new(&device.wiring, power_up),
            model: model::Die::new(),
            unread,
            shown: alone.unwrap_or(Side::Rtl),
            follower: (!with_model && unread != 0).then(|| Box::new(model::Follower::new(die))),
            can_skip: alone == Some(Side::Model) || device.can_skip(with_model),
            patience: patience(die),
            skipped_in_phases: 0,
            phase_cycles: PhaseCycles::default(),
            taps: None,
            arrays: [Array::new(die), Array::new(die)],
            last_bias: BiasLines::default(),
            unseen: Reach::Bias,
            inputs: Inputs { rst_n: false, ..Inputs::idle() },
            last_inputs: Inputs::idle(),
            is_fed: false,
            monitor,
            last_pins: None,
            waves: None,
            skips: true,
            counts: CycleCounts::default(),
            busy_edges: Default::default(),
            array_ready_at: Cycles(0),
            alone,
            bins: None,
        }
    }

    pub(crate) fn level(&self) -> Level {
        self.device.level
    }

    /// Whether an output is the RTL's own, or that of a model in lockstep with it.
    pub(crate) fn shows(&self, signal: &str) -> bool {
        self.alone != Some(Side::Rtl) || Outputs::those(|port| port.name == signal) & self.unread == 0
    }

    /// Records what the module at `scope`, whose inputs are `P`, is sent.
    pub(super) fn tap<P: Ports>(&mut self, scope: &str) -> Result<()> {
        self.taps = Some(Taps::new::<P, _, _, _>(&self.rtl, scope)?);
        Ok(())
    }

    /// Chooses whether waits are crossed in one step, as they are at first.
    pub fn skip_waits(&mut self, skips: bool) {
        self.skips = skips;
    }

    /// Records a VCD, or an FST if the name ends in `.fst`, from the next cycle on. A lockstep records one at most.
    pub fn start_waves(&mut self, path: &Path) -> Result<()> {
        self.waves =
            Some(Waves::create(path, &self.device.wiring.design().hash, self.alone.is_none(), Vec::new())?);
        Ok(())
    }

    /// Names a failure in the waves, if they are being recorded.
    pub(crate) fn show_failure(&mut self, failure: &Failure) {
        let now_ps = self.time_ps();
        self.waves.iter_mut().for_each(|waves| waves.fail(now_ps, failure));
    }

    /// Completes the waves, if they are being recorded. After a divergence they get a few more cycles.
    pub fn finish_waves(&mut self) -> Result<()> {
        if self.waves.is_some() && self.alone.is_none() && self.outputs() != self.model.outputs() {
            (0..CYCLES_AFTER_DIVERGENCE).for_each(|_| drop(self.step(1, false)));
        }
        let end_ps = self.time_ps();
        self.waves.take().map_or(Ok(()), |waves| waves.finish(end_ps))
    }

    /// The die's profile.
    pub fn die(&self) -> &DieProfile {
        &self.die
    }

    /// The levels that the next cycles apply.
    #[inline]
    pub fn inputs(&mut self) -> &mut Inputs {
        &mut self.inputs
    }

    /// The outputs after the last cycle.
    #[inline]
    pub fn outputs(&self) -> &Outputs {
        self.shown.outputs(&self.rtl, &self.model)
    }

    /// The RTL's array and the model's. Change both alike.
    pub fn arrays(&mut self) -> &mut [Array; 2] {
        self.is_fed = false;
        &mut self.arrays
    }

    pub(crate) fn monitor(&mut self) -> &mut Monitor {
        &mut self.monitor
    }

    /// Cycles since the first.
    #[inline]
    pub fn cycle(&self) -> Cycles {
        Cycles(self.counts.compared + self.counts.skipped)
    }

    /// Time since the first cycle.
    pub fn now(&self) -> Nanos {
        self.die.nanos(self.cycle())
    }

    /// The work done so far.
    pub fn counts(&self) -> CycleCounts {
        self.counts
    }

    /// The values of [`Self::cycle`] just after R/B# last fell, and just after it last rose.
    pub(crate) fn busy_edges(&self) -> [Cycles; 2] {
        self.busy_edges
    }

    /// The same for ARDY's last rise, while it is high.
    pub(crate) fn array_ready_at(&self) -> Cycles {
        self.array_ready_at
    }

    fn time_ps(&self) -> u64 {
        self.cycle().0 * u64::from(self.die.clock_ps)
    }

    /// A failure in the last cycle.
    pub(crate) fn fail(&self, cause: Cause) -> Box<Failure> {
        let cycle = Cycles(self.cycle().0.saturating_sub(1));
        let (time, in_flight) = (self.die.nanos(cycle), self.monitor.in_flight());
        Box::new(Failure { cause, cycle, time, in_flight, inputs: None, gates: None })
    }

    /// Runs `cycles` with the inputs as they are.
    pub fn run(&mut self, cycles: Cycles) -> Checked {
        self.run_until(cycles, |_| false).map(drop)
    }

    /// Runs until `done` holds, for `limit` cycles at most, and says whether it held. `done` is not asked
    /// inside a wait, where only the timer moves.
    #[inline]
    pub fn run_until(&mut self, limit: Cycles, done: impl Fn(&Outputs) -> bool) -> Checked<bool> {
        let (mut left, mut steps) = (limit.0, 0);
        while !done(self.outputs()) {
            if left == 0 {
                return Ok(false);
            }
            steps += 1;
            if steps > MOST_STEPS
                && self.alone == Some(Side::Rtl)
                && (self.can_skip || steps > self.patience.0)
            {
                return Err(self.fail(Cause::Hang(format!("the die has not come to rest in {steps} cycles"))));
            }
            left -= match self.wait_ahead().min(left) {
                0 => self.step(1, false).map(|()| 1)?,
                wait => self.cross_wait(wait).map(|()| wait)?,
            };
        }
        Ok(true)
    }

    /// Runs until `done`. It fails with `complaint` once the die has come to rest, or has outlasted any job.
    pub(crate) fn wait_for(&mut self, complaint: &str, done: impl Fn(&Outputs) -> bool) -> Checked {
        let is_over = |outputs: &Outputs| done(outputs) || (outputs.quiet && outputs.timer == 0);
        if !done(self.outputs()) {
            self.run(Cycles(1))?;
            if !self.run_until(self.patience, is_over)? {
                return Err(self.fail(Cause::Hang(complaint.into())));
            }
        }
        if done(self.outputs()) { Ok(()) } else { Err(self.fail(Cause::Unexpected(complaint.into()))) }
    }

    /// How many cycles from now only the timer will move in.
    #[inline]
    fn wait_ahead(&self) -> u64 {
        match self.outputs() {
            outputs if !outputs.quiet || self.inputs != self.last_inputs => 0,
            Outputs { timer: 0, .. } => u64::MAX,
            Outputs { timer, .. } => timer.saturating_sub(WAIT_END).into(),
        }
    }

    fn cross_wait(&mut self, cycles: u64) -> Checked {
        let last_cycle = MAX_DAYS * 86_400_000_000_000_000 / u64::from(self.die.clock_ps);
        if self.cycle().0.saturating_add(cycles) > last_cycle {
            return Err(self.fail(Cause::Refused(format!("a die runs for {MAX_DAYS} days at most"))));
        }
        let in_phase = self.outputs().timer != 0;
        if !self.skips || (in_phase && !self.can_skip) {
            return (0..cycles).try_for_each(|_| self.step(1, true));
        }
        self.skipped_in_phases += if in_phase { cycles - 1 } else { 0 };
        self.step(cycles, true)
    }
}

#[cfg(test)]
mod tests;
