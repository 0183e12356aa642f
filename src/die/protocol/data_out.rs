//! Finds the bytes that the die puts out, and checks their timing.

use std::collections::VecDeque;

use super::limits::ps;
use super::log::Log;
use super::sequence::Sequence;
use super::{Pins, Rule};
use crate::die::onfi::PinTiming;

/// Requests of a burst that may be unanswered before the oldest is given up.
const MAX_OUTSTANDING: usize = 32;

#[derive(Default)]
pub(super) struct DataOut {
    /// DQ is one wire for both directions, so a change after RE# has risen may be the host's.
    pub shared_bus: bool,
    /// The last SDR read cycle, until the host turns to something else.
    cycle: Option<ReadCycle>,
    /// When RE# last rose, while the die has yet to release DQ.
    driving_since: Option<u64>,
    /// The same for CE#.
    deselected_at: Option<u64>,
    /// The RE# edges of a burst that DQS has yet to answer.
    outstanding: VecDeque<BurstRequest>,
    strobe_level: bool,
    /// The last tDQSRE.
    pub strobe_delay_ps: u64,
}

#[derive(Clone, Copy)]
struct ReadCycle {
    fall_ps: u64,
    /// When CE# fell before it.
    selected_ps: Option<u64>,
    rise_ps: Option<u64>,
    /// It began inside the last byte's hold, and DQ still has that byte.
    holds_last_byte: bool,
    sampled: bool,
}

impl ReadCycle {
    /// The later of tREA and tCEA, with the time that it counts from.
    fn access(&self, limits: &PinTiming) -> (Rule, u64, u64) {
        match self.selected_ps {
            Some(since) if since + ps(limits.cea) > self.fall_ps + ps(limits.rea) => {
                (Rule::Cea, since, ps(limits.cea))
            }
            _ => (Rule::Rea, self.fall_ps, ps(limits.rea)),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct BurstRequest {
    pub asked_ps: u64,
    /// tDQSRE.
    pub limit_ps: u64,
    /// The level that DQS must take, in NV-DDR2.
    pub level: Option<bool>,
    /// It asks for the second copy of a byte.
    pub is_repeat: bool,
}

impl DataOut {
    /// Takes an SDR byte once both RE#'s rise and the access time are past. `held` is DQ up to `now`.
    #[inline]
    pub fn sample_if_due(
        &mut self,
        log: &mut Log,
        sequence: &mut Sequence,
        now: u64,
        limits: &PinTiming,
        held: &Pins,
    ) {
        if let Some(cycle @ ReadCycle { rise_ps: Some(_), sampled: false, .. }) = &self.cycle {
            let (_, since, limit_ps) = cycle.access(limits);
            if now - since > limit_ps {
                self.sample(log, sequence, held);
            }
        }
    }

    #[inline]
    pub fn sample(&mut self, log: &mut Log, sequence: &mut Sequence, held: &Pins) {
        if let Some(cycle) = self.cycle.as_mut().filter(|cycle| !cycle.sampled) {
            cycle.sampled = true;
            sequence.data_out(log, cycle.rise_ps.unwrap_or(cycle.fall_ps), held.dq_out);
        }
    }

    #[inline]
    pub fn read_cycle_began(&mut self, now: u64, selected_ps: Option<u64>, limits: &PinTiming, held: &Pins) {
        let last_rise = self.cycle.and_then(|cycle| cycle.rise_ps).filter(|_| held.dq_out.is_some());
        let holds_last_byte = last_rise.is_some_and(|rise| now - rise < ps(limits.rhoh));
        self.cycle =
            Some(ReadCycle { fall_ps: now, selected_ps, rise_ps: None, holds_last_byte, sampled: false });
        (self.driving_since, self.deselected_at) = (None, None);
    }

    #[inline]
    pub fn read_cycle_ended(&mut self, now: u64) {
        if let Some(cycle) = &mut self.cycle {
            cycle.rise_ps = Some(now);
            self.driving_since = Some(now);
        }
    }

    /// CE# rose. `held` is the pins until then.
    pub fn deselected(&mut self, now: u64, held: &Pins) {
        self.deselected_at = held.dq_out.map(|_| now);
    }

    #[inline]
    pub fn burst_request(&mut self, log: &mut Log, sequence: &mut Sequence, request: BurstRequest) {
        if self.outstanding.len() == MAX_OUTSTANDING {
            self.outstanding.pop_front();
            sequence.data_out(log, request.asked_ps, None);
        }
        self.outstanding.push_back(request);
        // NV-DDR2 drives DQ for as long as the host stays in the burst.
        (self.driving_since, self.deselected_at) =
            (request.level.is_none().then_some(request.asked_ps), None);
    }

    /// The host has stopped reading.
    #[inline]
    pub fn end(&mut self, log: &mut Log, sequence: &mut Sequence, held: &Pins) {
        self.sample(log, sequence, held);
        self.cycle = None;
        if let Some(request) = self.outstanding.front() {
            sequence.data_out(log, request.asked_ps, None);
            self.outstanding.clear();
        }
    }

    /// `live` says that the die may change the byte at any time.
    #[inline]
    pub fn dq_changed(&mut self, log: &mut Log, now: u64, limits: &PinTiming, pins: &Pins, live: bool) {
        let (released, deselected_at) = (pins.dq_out.is_none(), self.deselected_at);
        if released {
            self.check_release(log, now, limits);
        }
        let Some(cycle) = &mut self.cycle else { return };
        if pins.ce_n {
            // The hold ends with the first of RE# and CE# to rise.
            let first = deselected_at.filter(|&at| released && cycle.rise_ps.is_none_or(|rise| rise >= at));
            return log.at_least(Rule::Coh, first, now, ps(limits.coh));
        }
        if std::mem::take(&mut cycle.holds_last_byte) {
            log.at_least(Rule::Rloh, Some(cycle.fall_ps), now, ps(limits.rloh));
        }
        if released {
            log.at_least(Rule::Rhoh, cycle.rise_ps.filter(|_| deselected_at.is_none()), now, ps(limits.rhoh));
        } else if !live && (!self.shared_bus || cycle.rise_ps.is_none()) {
            let (rule, since, limit_ps) = cycle.access(limits);
            log.at_most(rule, Some(since), now, limit_ps);
        }
    }

    /// The die drove DQ until `now`.
    pub fn check_release(&mut self, log: &mut Log, now: u64, limits: &PinTiming) {
        let (after_re, after_ce) = (self.driving_since.take(), self.deselected_at.take());
        if !self.shared_bus {
            log.at_most(Rule::Rhz, after_re, now, ps(limits.rhz));
            log.at_most(Rule::Chz, after_ce, now, ps(limits.chz));
        }
    }

    #[inline]
    pub fn dqs_changed(&mut self, log: &mut Log, sequence: &mut Sequence, now: u64, old: &Pins, new: &Pins) {
        let (Some(level), Some(&request)) = (new.dqs_out, self.outstanding.front()) else { return };
        // A strobe that starts to be driven at the level it last had is a preamble.
        let is_edge =
            request.level.map_or(old.dqs_out.is_some() || level != self.strobe_level, |due| due == level);
        if !is_edge {
            return;
        }
        self.outstanding.pop_front();
        (self.strobe_level, self.strobe_delay_ps) = (level, now - request.asked_ps);
        log.at_most(Rule::Dqsre, Some(request.asked_ps), now, request.limit_ps);
        if !request.is_repeat {
            sequence.data_out(log, now, new.dq_out);
        }
    }

    /// Returns to the state at power-on.
    pub fn forget(&mut self) {
        *self = Self { shared_bus: self.shared_bus, ..Self::default() };
    }
}
