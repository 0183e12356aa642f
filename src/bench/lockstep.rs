//! Clocks the RTL and the model together, each with an array of its own, and compares every output.

use std::path::Path;

use super::coverage::Bins;
use super::failure::{Cause, Checked, Failure, Mismatch};
use super::rtl::Rtl;
use super::waves::Waves;
use crate::base::error::Result;
use crate::base::units::{Cycles, Nanos};
use crate::die::array::Array;
use crate::die::model;
use crate::die::onfi::Status;
use crate::die::protocol::{Monitor, Pins};
use crate::die::signals::{BiasLines, Inputs, Outputs};
use crate::profile::DieProfile;

/// A VCD counts picoseconds in 64 bits, which last 213 days.
const MAX_DAYS: u64 = 200;
/// A wait ends this many cycles before its phase does, so that the phase's last cycles are stepped.
const WAIT_END: u32 = 2;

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

/// The RTL and the model, under the same pins.
pub struct Lockstep {
    die: DieProfile,
    rtl: Rtl,
    model: model::Die,
    /// The RTL's, then the model's.
    arrays: [Array; 2],
    last_bias: BiasLines,
    inputs: Inputs,
    last_inputs: Inputs,
    monitor: Monitor,
    last_pins: Option<Pins>,
    waves: Option<Waves>,
    skips: bool,
    counts: CycleCounts,
    /// The cycle counts when R/B# last fell and rose.
    busy_edges: [Cycles; 2],
    array_ready_at: Cycles,
    /// Set before the first cycle to run one side, with no comparison.
    pub(super) alone: Option<Side>,
    pub(super) bins: Option<Box<Bins>>,
}

impl Lockstep {
    /// Both sides before their first clock edge, with no trim. A [`Host`](super::Host) powers them on.
    pub fn new(die: &DieProfile) -> Result<Self> {
        Ok(Self {
            die: die.clone(),
            rtl: Rtl::new()?,
            model: model::Die::new(),
            arrays: [Array::new(die), Array::new(die)],
            last_bias: BiasLines::default(),
            inputs: Inputs { rst_n: false, ..Inputs::idle() },
            last_inputs: Inputs::idle(),
            monitor: Monitor::new(die),
            last_pins: None,
            waves: None,
            skips: true,
            counts: CycleCounts::default(),
            busy_edges: Default::default(),
            array_ready_at: Cycles(0),
            alone: None,
            bins: None,
        })
    }

    /// Chooses whether waits are crossed in one step, as they are at first.
    pub fn skip_waits(&mut self, skips: bool) {
        self.skips = skips;
    }

    /// Records a VCD from the next cycle on. A lockstep records one at most.
    pub fn start_waves(&mut self, path: &Path) -> Result<()> {
        self.waves = Some(Waves::create(path)?);
        Ok(())
    }

    /// Completes the VCD, if one is being recorded.
    pub fn finish_waves(&mut self) -> Result<()> {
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
        if self.alone == Some(Side::Model) { self.model.outputs() } else { self.rtl.outputs() }
    }

    /// The RTL's array and the model's. Change both alike.
    pub fn arrays(&mut self) -> &mut [Array; 2] {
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
        Box::new(Failure { cause, cycle, time: self.die.nanos(cycle), in_flight: self.monitor.in_flight() })
    }

    /// Runs `cycles` with the inputs as they are.
    pub fn run(&mut self, cycles: Cycles) -> Checked {
        self.run_until(cycles, |_| false).map(drop)
    }

    /// Runs until `done` holds, for `limit` cycles at most, and says whether it held. `done` is not asked
    /// inside a wait, where only the timer moves.
    #[inline]
    pub fn run_until(&mut self, limit: Cycles, done: impl Fn(&Outputs) -> bool) -> Checked<bool> {
        let mut left = limit.0;
        while !done(self.outputs()) {
            if left == 0 {
                return Ok(false);
            }
            left -= match self.wait_ahead().min(left) {
                0 => self.step(1, false).map(|()| 1)?,
                wait => self.cross_wait(wait).map(|()| wait)?,
            };
        }
        Ok(true)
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
        if self.skips { self.step(cycles, true) } else { (0..cycles).try_for_each(|_| self.step(1, true)) }
    }

    /// One clock edge, which stands for `cycles` of them.
    fn step(&mut self, cycles: u64, in_wait: bool) -> Checked {
        let fall_ps = self.time_ps();
        let rise_ps = fall_ps + u64::from(self.die.clock_ps / 2);
        if self.inputs != self.last_inputs {
            self.last_inputs.clone_from(&self.inputs);
            self.observe_pins(fall_ps);
        }
        let was_ready = self.outputs().rb_n;

        self.inputs.skip = if self.outputs().timer == 0 { 0 } else { (cycles - 1) as u32 };
        self.rtl.fall(&self.inputs, self.arrays[0].response());
        if let Some(waves) = &mut self.waves {
            waves.sample(fall_ps, &mut self.rtl, self.model.outputs(), false, in_wait);
        }
        let printed = self.alone != Some(Side::Model) && self.rtl.rise();
        if self.alone != Some(Side::Rtl) {
            self.model.step(&self.inputs, self.arrays[1].response());
        }
        self.inputs.skip = 0;
        self.counts.compared += 1;
        self.counts.skipped += cycles - 1;

        let agree = self.alone.is_some() || self.rtl.outputs() == self.model.outputs();
        if let Some(waves) = &mut self.waves {
            waves.sample(rise_ps, &mut self.rtl, self.model.outputs(), !agree, in_wait && agree);
        }
        if printed {
            self.judge_messages()?;
        }
        if !agree {
            return Err(
                self.fail(Cause::Divergence(Mismatch::between(self.rtl.outputs(), self.model.outputs())))
            );
        }
        if was_ready != self.outputs().rb_n {
            self.busy_edges[usize::from(!was_ready)] = self.cycle();
        }
        if !Status::from(self.outputs().status).array_ready() {
            self.array_ready_at = self.cycle() + Cycles(1);
        }
        if let Some(bins) = &mut self.bins {
            bins.sample(self.rtl.outputs(), self.inputs.rst_n, self.die.layers);
        }
        self.observe_pins(rise_ps);
        self.drive_arrays();
        Ok(())
    }

    #[inline]
    fn observe_pins(&mut self, time_ps: u64) {
        let pins = self.inputs.rst_n.then(|| Pins::of(&self.inputs, self.outputs()));
        if pins != self.last_pins {
            match &pins {
                Some(pins) => self.monitor.observe(time_ps, pins),
                None => self.monitor.power_cycle(),
            }
            self.last_pins = pins;
        }
    }

    #[inline]
    fn drive_arrays(&mut self) {
        let sides = match self.alone {
            None => [self.rtl.outputs(), self.model.outputs()],
            Some(Side::Rtl) => [self.rtl.outputs(); 2],
            Some(Side::Model) => [self.model.outputs(); 2],
        };
        // The sides agree, so one comparison serves both.
        if sides[0].bias != self.last_bias {
            self.last_bias.clone_from(&sides[0].bias);
            let now = self.now();
            self.arrays.iter_mut().zip(sides).for_each(|(array, side)| array.drive_bias(&side.bias, now));
        }
        for (array, side) in self.arrays.iter_mut().zip(sides) {
            if !self.inputs.rst_n {
                array.lose_power();
            }
            array.drive_latches(&side.latches, side.bias.level_select);
        }
    }

    /// Fails on the RTL's first error, and passes on whatever else it printed, such as a `$display`.
    #[cold]
    fn judge_messages(&mut self) -> Checked {
        for line in self.rtl.take_messages().lines() {
            match line.split_once("%Error: ").or_else(|| line.split_once("%Fatal: ")) {
                Some((_, error)) => {
                    let error = error.trim_end_matches(": 'assert' failed.").replace("TOP.", "");
                    return Err(self.fail(Cause::Assertion(error)));
                }
                None => eprintln!("{line}"),
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bench::Host;
    use crate::die::PartialBlock;
    use crate::die::onfi::PageAddress;

    fn started(overrides: &[&str]) -> Host {
        let overrides: Vec<String> = overrides.iter().map(|&text| text.into()).collect();
        let mut host =
            Host::new(Lockstep::new(&DieProfile::load("tiny", &overrides).unwrap()).unwrap()).unwrap();
        host.start().unwrap();
        host
    }

    #[test]
    fn a_model_that_grounds_other_gates_diverges() {
        let mut host = started(&[]);
        host.lockstep().model = started(&["die.layers=16"]).lockstep().model.clone();
        let failure = host.erase(PageAddress::default(), PartialBlock(3)).unwrap_err();
        let gates = |hex: &str| format!("{hex:0>32}");
        let expected = Mismatch {
            signal: "gate_ground_o".into(),
            block: "page_decoder",
            rtl: gates("f0"),
            model: gates("ff00"),
        };
        assert_eq!(failure.cause, Cause::Divergence(vec![expected]));
        assert!(failure.in_flight.unwrap().contains("partial block 3"));
    }

    #[test]
    fn a_failed_assertion_in_the_rtl_is_named() {
        let mut host = started(&[]);
        let lockstep = host.lockstep();
        lockstep.rtl.fall(&Inputs { skip: 1, ..Inputs::idle() }, lockstep.arrays[0].response());
        assert!(lockstep.rtl.rise());
        let Cause::Assertion(text) = lockstep.judge_messages().unwrap_err().cause else { panic!() };
        assert!(text.contains("nand_assertions.sv") && text.contains("SkipStaysInsideAWait"), "{text}");
    }
}
