//! Finds the bytes that the die puts out, and checks their timing.

use std::collections::VecDeque;

use super::limits::ps;
use super::log::Log;
use super::sequence::Sequence;
use super::{Pins, Rule};
use crate::die::onfi::PinTiming;

/// tDQSRE, in core cycles.
const STROBE_DELAY_CYCLES: u64 = 3;
/// Requests of a burst that may be unanswered before the oldest is given up.
const MAX_OUTSTANDING: usize = 16;

#[derive(Default)]
pub(super) struct DataOut {
    /// DQ is one wire for both directions, so a change after RE# has risen may be the host's.
    pub shared_bus: bool,
    /// The last SDR read cycle, until the host turns to something else.
    cycle: Option<ReadCycle>,
    /// When RE# last rose, while the die has yet to release DQ.
    driving_since: Option<u64>,
    /// The RE# edges of a burst that DQS has yet to answer.
    outstanding: VecDeque<u64>,
    strobe_level: bool,
}

#[derive(Clone, Copy)]
struct ReadCycle {
    fall_ps: u64,
    rise_ps: Option<u64>,
    sampled: bool,
}

impl DataOut {
    /// Takes an SDR byte once both RE#'s rise and tREA are past. `held` is DQ up to `now`.
    #[inline]
    pub fn sample_if_due(&mut self, log: &mut Log, sequence: &mut Sequence, now: u64, rea: u32, held: &Pins) {
        if let Some(ReadCycle { fall_ps, rise_ps: Some(_), sampled: false }) = self.cycle
            && now - fall_ps > ps(rea)
        {
            self.sample(log, sequence, held);
        }
    }

    #[inline]
    fn sample(&mut self, log: &mut Log, sequence: &mut Sequence, held: &Pins) {
        if let Some(cycle) = self.cycle.as_mut().filter(|cycle| !cycle.sampled) {
            cycle.sampled = true;
            sequence.data_out(log, cycle.rise_ps.unwrap_or(cycle.fall_ps), held.dq_out);
        }
    }

    #[inline]
    pub fn read_cycle_began(&mut self, log: &mut Log, sequence: &mut Sequence, now: u64, held: &Pins) {
        self.sample(log, sequence, held);
        self.cycle = Some(ReadCycle { fall_ps: now, rise_ps: None, sampled: false });
        self.driving_since = None;
    }

    #[inline]
    pub fn read_cycle_ended(&mut self, now: u64) {
        if let Some(cycle) = &mut self.cycle {
            cycle.rise_ps = Some(now);
            self.driving_since = Some(now);
        }
    }

    #[inline]
    pub fn burst_request(&mut self, log: &mut Log, sequence: &mut Sequence, now: u64) {
        if self.outstanding.len() == MAX_OUTSTANDING {
            self.outstanding.pop_front();
            sequence.data_out(log, now, None);
        }
        self.outstanding.push_back(now);
        self.driving_since = Some(now);
    }

    /// The host has stopped reading.
    #[inline]
    pub fn end(&mut self, log: &mut Log, sequence: &mut Sequence, held: &Pins) {
        self.sample(log, sequence, held);
        self.cycle = None;
        if let Some(&asked_ps) = self.outstanding.front() {
            sequence.data_out(log, asked_ps, None);
            self.outstanding.clear();
        }
    }

    #[inline]
    pub fn dq_changed(&mut self, log: &mut Log, now: u64, limits: &PinTiming, pins: &Pins, live: bool) {
        if pins.dq_out.is_none() {
            self.check_release(log, now, limits);
        }
        let Some(cycle) = self.cycle.filter(|_| !pins.ce_n) else { return };
        if pins.dq_out.is_none() {
            log.at_least(Rule::Rhoh, cycle.rise_ps, now, ps(limits.rhoh));
        } else if !live && (!self.shared_bus || cycle.rise_ps.is_none()) {
            log.at_most(Rule::Rea, Some(cycle.fall_ps), now, ps(limits.rea));
        }
    }

    /// The die drove DQ until `now`.
    pub fn check_release(&mut self, log: &mut Log, now: u64, limits: &PinTiming) {
        let since = self.driving_since.take().filter(|_| !self.shared_bus);
        log.at_most(Rule::Rhz, since, now, ps(limits.rhz));
    }

    #[inline]
    pub fn dqs_changed(&mut self, log: &mut Log, sequence: &mut Sequence, now: u64, old: &Pins, new: &Pins) {
        // A strobe that starts to be driven at the level it last had is a preamble.
        let Some(level) = new.dqs_out.filter(|&level| old.dqs_out.is_some() || level != self.strobe_level)
        else {
            return;
        };
        let Some(asked_ps) = self.outstanding.pop_front() else { return };
        self.strobe_level = level;
        let limit_ps = STROBE_DELAY_CYCLES * u64::from(sequence.die().clock_ps);
        log.at_most(Rule::Dqsre, Some(asked_ps), now, limit_ps);
        sequence.data_out(log, now, new.dq_out);
    }

    /// Returns to the state at power-on.
    pub fn forget(&mut self) {
        *self = Self { shared_bus: self.shared_bus, ..Self::default() };
    }
}
