//! One die in time. Its clock runs only when something asks what happened, and crosses each wait in one step.

use super::pads::Pads;
use super::router::Cycle;
use crate::base::units::Cycles;
use crate::die::array::Array;
use crate::die::model::Die;
use crate::die::onfi::BURST_LATENCY_CYCLES;
use crate::die::protocol::Pins;
use crate::die::signals::{BusEvent, DecoderState, Inputs, Phase};
use crate::profile::DieProfile;

/// A wait ends this many cycles before its phase does, so that the phase's last cycles are stepped.
const WAIT_END: u32 = 2;
const FASTEST_SDR_MODE: u8 = 5;
const NEVER: u64 = u64::MAX;

/// The pins that a die samples. Aligned so that two compare as one word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(align(8))]
pub(super) struct Wires {
    pub ce_n: bool,
    pub cle: bool,
    pub ale: bool,
    pub we_n: bool,
    pub re_n: bool,
    pub wp_n: bool,
    pub dq: u8,
    pub dqs: bool,
}

impl Wires {
    #[inline]
    pub fn of(pins: &Pins, dqs: bool) -> Self {
        let &Pins { ce_n, cle, ale, we_n, re_n, wp_n, dq_in, .. } = pins;
        Self { ce_n, cle, ale, we_n, re_n, wp_n, dq: dq_in.unwrap_or(0), dqs }
    }
}

pub(super) struct Lun {
    pub number: u32,
    model: Die,
    pub array: Array,
    /// The parameter page of a package with several LUNs.
    pub package_page: Option<Box<[u8; 256]>>,
    clock_ps: u64,
    /// The time of the next clock edge. It runs ahead of the host while pins change faster than the clock.
    edge_ps: u64,
    /// What the next edge will sample, and what the last one did.
    wires: Wires,
    sampled: Wires,
    /// When a strobe last moved in each of those.
    strobe_ps: u64,
    sampled_strobe_ps: u64,
    /// When any of `wires` last moved.
    changed_ps: u64,
    /// When to look whether the last cycle has made the die busy, or cut its work short.
    look_ps: u64,
    /// How far R/B# lags the model's. Both edges of a busy time lag alike, so its length is the RTL's.
    ready_lag_ps: u64,
    ready_change_ps: u64,
    pub die: DieProfile,
}

impl Lun {
    pub fn new(die: &DieProfile, number: u32) -> Self {
        let (clock_ps, wires) = (u64::from(die.clock_ps), Wires::of(&Pins::IDLE, false));
        // Each die has weak cells of its own.
        let mut cells = die.clone();
        cells.errors.seed ^= number << 30;
        Self {
            number,
            model: Die::trimmed(die),
            array: Array::new(&cells),
            package_page: None,
            clock_ps,
            edge_ps: clock_ps / 2,
            wires,
            sampled: Wires { wp_n: false, ..wires },
            strobe_ps: 0,
            sampled_strobe_ps: 0,
            changed_ps: 0,
            look_ps: NEVER,
            ready_lag_ps: 0,
            ready_change_ps: 0,
            die: die.clone(),
        }
    }

    pub fn power_cycle(&mut self) {
        let new = Self::new(&self.die, self.number);
        let old = std::mem::replace(self, new);
        (self.array, self.package_page, self.edge_ps) = (old.array, old.package_page, old.edge_ps);
        self.array.lose_power();
    }

    pub fn parameter_page(&self) -> [u8; 256] {
        self.model.parameter_page()
    }

    pub fn is_ready(&self) -> bool {
        self.model.outputs().rb_n
    }

    /// The SDR mode whose timing its pads keep. In NV-DDR2 that is the fastest, whose bytes suit whatever mode follows.
    #[inline]
    pub fn mode(&self) -> u8 {
        let outputs = self.model.outputs();
        if outputs.nv_ddr2 { FASTEST_SDR_MODE } else { outputs.timing_mode }
    }

    /// Changes the pins. The clock must have been run to `time_ps`.
    #[inline]
    pub fn set(&mut self, time_ps: u64, wires: Wires, pads: &mut Pads) {
        let (old, sampled) = (self.wires, self.sampled);
        // No pulse may be lost, and no byte may change under its strobe, however soon the next change comes.
        let holds_an_edge = (old.we_n && !sampled.we_n) || old.re_n != sampled.re_n || old.dqs != sampled.dqs;
        let latches = wires.we_n && !old.we_n;
        if wires != old && time_ps != self.changed_ps && (holds_an_edge || (latches && old != sampled)) {
            self.step(0, pads);
        }
        let strobes_in = latches || wires.dqs != old.dqs;
        if strobes_in || wires.re_n != old.re_n {
            self.strobe_ps = time_ps;
        }
        let may_end_a_sequence =
            old.cle || old.ale || self.model.outputs().decoder_state != DecoderState::PROGRAM_DATA;
        if (strobes_in && may_end_a_sequence && !old.ce_n && self.model.outputs().rb_n)
            || wires.wp_n != old.wp_n
        {
            self.look_ps = time_ps + pads.busy_delay_ps();
        }
        if wires != old {
            (self.wires, self.changed_ps) = (wires, time_ps);
        }
    }

    /// One whole cycle of WE#, which may lie in the past.
    pub fn latch(&mut self, Cycle { time_ps, cle, ale, byte }: Cycle, pads: &mut Pads) {
        let low = Wires { ce_n: false, cle, ale, we_n: false, dq: byte, ..self.wires };
        self.set(time_ps.saturating_sub(self.clock_ps), low, pads);
        self.set(time_ps, Wires { we_n: true, ..low }, pads);
        self.step(0, pads);
    }

    /// The host has begun to drive DQS. In NV-DDR2 that is no edge, so the die takes the level outside a burst.
    pub fn strobe_appeared(&mut self, time_ps: u64, dqs: bool, pads: &mut Pads) {
        if self.model.outputs().nv_ddr2 && dqs != self.wires.dqs && self.wires.we_n {
            self.set(time_ps, Wires { ale: true, dqs, ..self.wires }, pads);
            self.step(0, pads);
        }
    }

    #[inline]
    pub fn run_to(&mut self, time_ps: u64, pads: &mut Pads) {
        // An answer that is due is worked out even if the clock is ahead.
        while self.edge_ps <= time_ps || self.answer_ps(pads) <= time_ps {
            let (timer, is_waiting) = (self.model.outputs().timer, self.is_waiting());
            if !is_waiting || (1..=WAIT_END + 1).contains(&timer) {
                self.step(0, pads);
                continue;
            }
            let cycles = (time_ps - self.edge_ps) / self.clock_ps + 1;
            match timer {
                0 => self.edge_ps += cycles * self.clock_ps,
                _ => self.step(cycles.min((timer - WAIT_END).into()) as u32 - 1, pads),
            }
        }
        if self.look_ps <= time_ps {
            // A clock that is ahead may not have reached the cycle yet.
            self.look_ps = if self.has_news() { self.edge_ps } else { NEVER };
        }
    }

    #[inline]
    fn is_waiting(&self) -> bool {
        self.wires == self.sampled && self.model.is_steady()
    }

    /// A change of the pins has yet to have its effect.
    fn has_news(&self) -> bool {
        self.wires != self.sampled || self.model.outputs().bus_event != BusEvent::NONE
    }

    /// The earliest time at which the answer to an edge of RE# that is still on its way may have to show.
    #[inline]
    fn answer_ps(&self, pads: &Pads) -> u64 {
        let outputs = self.model.outputs();
        let bursts = outputs.ddr || outputs.nv_ddr2;
        let asked_ps = match outputs.bus_event {
            BusEvent::READ_FALL => self.sampled_strobe_ps,
            BusEvent::READ_RISE if bursts => self.sampled_strobe_ps,
            _ if self.wires.re_n != self.sampled.re_n && !self.wires.ce_n && (bursts || !self.wires.re_n) => {
                self.strobe_ps
            }
            _ => return NEVER,
        };
        asked_ps + if bursts { self.burst_delay_ps() } else { pads.access_ps() }
    }

    /// tDQSRE.
    fn burst_delay_ps(&self) -> u64 {
        BURST_LATENCY_CYCLES * self.clock_ps - 1
    }

    #[inline]
    pub fn next_wake(&self, pads: &Pads) -> u64 {
        let outputs = self.model.outputs();
        let mut due_ps = self.look_ps.min(self.answer_ps(pads));
        if !outputs.rb_n {
            // The phase may be the last, and anything but a wait may end it early.
            let is_timed = self.is_waiting() || (outputs.phase == Phase::PARAMETER && !self.has_news());
            let cycles = if is_timed { outputs.timer.saturating_sub(1) } else { 0 };
            due_ps = due_ps.min(self.edge_ps + u64::from(cycles) * self.clock_ps + self.ready_lag_ps);
        }
        if outputs.dqs_oe && !self.is_waiting() {
            due_ps = due_ps.min(self.edge_ps + self.clock_ps);
        }
        due_ps
    }

    /// One clock edge, and `skip` more of a wait.
    #[inline]
    fn step(&mut self, skip: u32, pads: &mut Pads) {
        let Wires { ce_n, cle, ale, we_n, re_n, wp_n, dq, dqs } = self.wires;
        let inputs =
            Inputs { rst_n: true, ce_n, cle, ale, we_n, re_n, wp_n, dq, dqs, skip, ..Inputs::default() };
        let before = self.model.outputs();
        let (biased_by, was_ready, was_strobing) =
            ((before.phase, before.writable), before.rb_n, before.dqs_oe);
        let (answers, cause_ps) = (self.model.answers(), self.sampled_strobe_ps);

        self.model.step(&inputs, self.array.response());
        let now = self.edge_ps + u64::from(skip) * self.clock_ps;
        (self.sampled, self.sampled_strobe_ps, self.edge_ps) =
            (self.wires, self.strobe_ps, now + self.clock_ps);

        let outputs = self.model.outputs();
        if (outputs.phase, outputs.writable) != biased_by {
            self.array.drive_bias(&outputs.bias, self.die.nanos(Cycles(self.edge_ps / self.clock_ps)));
        }
        self.array.drive_latches(&outputs.latches, outputs.bias.level_select);
        if self.model.answers() != answers {
            let packaged = self.package_page.as_ref().zip(self.model.parameter_column());
            let dq = packaged.map_or(outputs.dq, |(page, column)| page[usize::from(column) % page.len()]);
            if outputs.dqs_oe {
                pads.put_strobed(cause_ps + self.burst_delay_ps(), dq, outputs.dqs);
            } else {
                pads.put_single(cause_ps, dq);
            }
        } else if was_strobing && !outputs.dqs_oe {
            pads.end_burst(now + self.clock_ps);
        }
        if outputs.rb_n != was_ready {
            if was_ready {
                self.ready_lag_ps =
                    (cause_ps + pads.busy_delay_ps()).max(self.ready_change_ps + 1).saturating_sub(now);
            }
            self.ready_change_ps = now + self.ready_lag_ps;
            pads.change_ready(self.ready_change_ps, self.number, outputs.rb_n);
        }
    }
}
