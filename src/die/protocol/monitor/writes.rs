//! The cycles that WE# latches.

use super::Monitor;
use crate::die::onfi::feature::DataInterface;
use crate::die::onfi::{Opcode, WRITE_PROTECT_SETUP_NS};
use crate::die::protocol::limits::ps;
use crate::die::protocol::sequence::Effect;
use crate::die::protocol::{Pins, Rule};

impl Monitor {
    pub(super) fn write_fell(&mut self, old: &Pins, new: &Pins) {
        let previous_fall = self.edges.we_fall.replace(self.now);
        if new.ce_n {
            return;
        }
        self.data_out.end(&mut self.log, &mut self.sequence, old);
        self.at_least(Rule::Wc, previous_fall, self.limits.host.wc);
        self.at_least(Rule::Wh, self.edges.we_rise, self.limits.host.wh);
        self.at_least(Rule::Rhw, self.edges.re_rise, self.limits.host.rhw);
        self.busy.cycle_began(&mut self.log, self.now, ps(self.limits.host.wb));
        if !new.re_n {
            self.log.violate(Rule::WeAndRe, self.now, || "WE# fell while RE# was low".into());
        }
        if new.rb_n {
            let last_cycle = self.edges.we_rise.max(self.edges.re_rise);
            self.limits.write_cycle_began(self.sequence.part(), self.now, last_cycle);
        }
    }

    /// `held` is the pins just before the edge.
    pub(super) fn write_rose(&mut self, held: &Pins) {
        let now = self.now;
        let byte = self.known_byte(held.dq_in);
        // The cycle comes first, so that a command's violations count toward its own transaction.
        let effect = match (held.cle, held.ale) {
            (false, false) if self.sequence.interface == DataInterface::NvDdr2 => {
                self.log.violate(Rule::StrayData, now, || "WE# latches no data in NV-DDR2; DQS does".into());
                Effect::None
            }
            (false, false) => self.data_in(byte),
            (true, true) => {
                self.log.violate(Rule::CleAndAle, now, || "CLE and ALE were both high as WE# rose".into());
                Effect::None
            }
            (true, false) => self.command(Opcode(byte), held),
            (false, true) => self.sequence.address(&mut self.log, now, byte, held.rb_n, self.limits.mode()),
        };
        self.at_least(Rule::Wp, self.edges.we_fall, self.limits.host.wp);
        self.at_least(Rule::Cls, self.edges.cle, self.limits.host.cls);
        self.at_least(Rule::Als, self.edges.ale, self.limits.host.cls);
        self.at_least(Rule::Cs, self.edges.ce_fall, self.limits.host.cs);
        self.at_least(Rule::Ds, self.edges.dq, self.limits.host.ds);
        self.edges.we_rise = Some(now);
        self.apply(effect, held.rb_n);
    }

    fn command(&mut self, opcode: Opcode, held: &Pins) -> Effect {
        self.data_out.end(&mut self.log, &mut self.sequence, held);
        if !matches!(opcode, Opcode::STATUS | Opcode::STATUS_PLANE) {
            self.busy.give_up(&mut self.log, self.now);
        }
        if opcode == Opcode::SUSPEND {
            self.busy.waive();
        }
        let effect = self.sequence.command(&mut self.log, self.now, opcode, held, self.limits.mode());
        let fall_ps = self.edges.we_fall.unwrap_or(self.now);
        self.log.at_least(Rule::Ww, self.edges.wp.take(), fall_ps, ps(WRITE_PROTECT_SETUP_NS));
        self.edges.data_after = None;
        effect
    }

    #[inline]
    pub(super) fn known_byte(&mut self, dq: Option<u8>) -> u8 {
        dq.unwrap_or_else(|| {
            self.log.violate(Rule::UnknownLevel, self.now, || "DQ was x or z; it is taken as 00h".into());
            0
        })
    }

    #[inline]
    pub(super) fn data_in(&mut self, byte: u8) -> Effect {
        if let Some((rule, since)) = self.edges.data_after.take() {
            let limit_ns = if rule == Rule::Adl { self.limits.host.adl } else { self.part().ccs_ns };
            self.at_least(rule, Some(since), limit_ns);
        }
        self.sequence.data_in(&mut self.log, self.now, byte)
    }

    #[inline]
    pub(super) fn apply(&mut self, effect: Effect, ready: bool) {
        match effect {
            Effect::None => {}
            Effect::DataAfter(rule) => self.edges.data_after = Some((rule, self.now)),
            Effect::Busy(wait) => {
                self.busy.confirmed(&mut self.log, self.now, wait, ps(self.limits.die.wb), ready)
            }
            Effect::Mode(wait, mode) => {
                self.limits.start_change(self.sequence.part(), self.now, mode);
                self.busy.confirmed(&mut self.log, self.now, wait, ps(self.limits.die.wb), ready);
            }
        }
    }
}
