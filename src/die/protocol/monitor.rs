//! Turns pin edges into bus cycles, and checks the host's timing.

use super::data_out::DataOut;
use super::limits::{Limits, ps};
use super::log::Log;
use super::sequence::{Effect, Sequence};
use super::{Operation, Pins, Rule, Transaction, Violation};
use crate::die::onfi::{COLUMN_SETUP_NS, Opcode, WRITE_PROTECT_SETUP_NS};
use crate::profile::DieProfile;

/// Watches the pins of one die.
///
/// It keeps about a thousand transactions and violations that have not been taken. Past that it drops the
/// oldest transactions, and only counts further violations of a rule that it holds.
pub struct Monitor {
    log: Log,
    sequence: Sequence,
    limits: Limits,
    data_out: DataOut,
    edges: Edges,
    pins: Option<Pins>,
    now: u64,
}

/// When each thing last happened.
#[derive(Default)]
struct Edges {
    ce_fall: Option<u64>,
    cle: Option<u64>,
    ale: Option<u64>,
    dq: Option<u64>,
    dqs: Option<u64>,
    wp: Option<u64>,
    we_fall: Option<u64>,
    we_rise: Option<u64>,
    re_fall: Option<u64>,
    re_rise: Option<u64>,
    ready: Option<u64>,
    /// The cycle that the first data waits for, under tADL or tCCS.
    data_after: Option<(Rule, u64)>,
    /// The cycle that R/B# may fall for, and the start of its transaction.
    busy_cause: Option<(u64, u64)>,
}

impl Monitor {
    /// A monitor for a die that has just been powered on.
    pub fn new(die: &DieProfile) -> Self {
        Self {
            log: Log::default(),
            sequence: Sequence::at_power_on(die),
            limits: Limits::of_mode(0),
            data_out: DataOut::default(),
            edges: Edges::default(),
            pins: None,
            now: 0,
        }
    }

    /// Takes the pins' levels from `time_ps` on. Call it whenever one changes; time must not go back.
    ///
    /// The first call gives the levels to start from. Pins that change in one call change together: WE#
    /// latches the levels from before it, and DQS the byte that comes with it.
    pub fn observe(&mut self, time_ps: u64, pins: &Pins) {
        self.now = self.now.max(time_ps);
        let Some(old) = self.pins.replace(*pins).filter(|old| old != pins) else { return };
        if pins.rb_n && !old.rb_n {
            self.became_ready();
        }
        if pins.we_n && !old.we_n && !old.ce_n {
            self.write_rose(&Pins { rb_n: old.rb_n || pins.rb_n, ..old });
        }
        self.levels_changed(&old, pins);
        if pins.dqs_in != old.dqs_in {
            self.write_strobe_changed(&old, pins);
        }
        self.read_side_changed(&old, pins);
        if old.we_n && !pins.we_n {
            self.write_fell(&old, pins);
        }
        if old.rb_n && !pins.rb_n {
            self.became_busy();
        }
    }

    /// The violations since the last call. One rule broken many times in a transaction is one entry.
    pub fn take_violations(&mut self) -> Vec<Violation> {
        self.log.take_violations()
    }

    /// The transactions that have ended since the last call, in order. One ends when the next begins.
    pub fn take_transactions(&mut self) -> Vec<Transaction> {
        self.log.take_transactions()
    }

    /// Describes the latest command, and the one that the die is busy with.
    pub fn in_flight(&self) -> Option<String> {
        self.log.in_flight()
    }

    /// Ends the last transaction, so that it can be taken.
    pub fn finish(&mut self) {
        self.end("the recording ended");
    }

    /// The die lost power and has it again. The next `observe` gives the levels to start from.
    pub fn power_cycle(&mut self) {
        self.end("power was lost");
        self.sequence = Sequence::at_power_on(self.sequence.die());
        self.limits = Limits::of_mode(0);
    }

    /// The recording pauses, and may resume inside a sequence. The timing mode is taken to stay.
    pub(crate) fn skip_gap(&mut self) {
        self.end("the recording paused");
        self.sequence.lose_track();
    }

    /// Takes the die to be reset already and in this mode, for a recording that starts late.
    pub(crate) fn assume_mode(&mut self, timing_mode: u8, ddr: bool) {
        self.sequence.lose_track();
        self.sequence.ddr = ddr;
        self.limits = Limits::of_mode(timing_mode);
    }

    /// Lets each time miss its limit by this much, for a recording with a coarse sample period.
    pub(crate) fn set_tolerance_ps(&mut self, tolerance_ps: u64) {
        self.log.tolerance_ps = tolerance_ps;
    }

    /// Says that `dq_in` and `dq_out` are one wire, on which the two sides cannot be told apart.
    pub(crate) fn assume_shared_bus(&mut self) {
        self.data_out.shared_bus = true;
    }

    /// Reports a control pin that is x or z.
    pub(crate) fn unknown_level(&mut self, time_ps: u64, pin: &str) {
        self.log.violate(Rule::UnknownLevel, time_ps, || format!("{pin} is neither 0 nor 1"));
    }

    /// What can change no more, once there is enough of it to be worth handing over.
    #[inline]
    pub(crate) fn take_backlog(&mut self) -> Option<(Vec<Transaction>, Vec<Violation>)> {
        self.log.has_backlog().then(|| (self.log.take_transactions(), self.log.take_settled_violations()))
    }

    fn end(&mut self, cause: &str) {
        if let Some(pins) = self.pins {
            self.data_out.end(&mut self.log, &mut self.sequence, &pins);
            if pins.dq_out.is_some() {
                self.data_out.check_release(&mut self.log, self.now, &self.limits.die);
            }
        }
        if self.sequence.is_unfinished() {
            self.log.current(self.now).note(&format!("{cause} inside the sequence"));
        }
        self.log.flush(&format!("{cause} while the die was busy"));
        self.data_out.forget();
        self.edges = Edges::default();
        self.pins = None;
    }

    #[inline]
    fn at_least(&mut self, rule: Rule, since: Option<u64>, limit_ns: u32) {
        self.log.at_least(rule, since, self.now, ps(limit_ns));
    }

    fn became_ready(&mut self) {
        self.edges.ready = Some(self.now);
        self.log.end_busy(self.now);
        self.limits.die_became_ready(self.now);
    }

    fn became_busy(&mut self) {
        if let Some((cause_ps, start_ps)) = self.edges.busy_cause.take() {
            self.log.at_most(Rule::Wb, Some(cause_ps), self.now, ps(self.limits.die.wb));
            self.log.start_busy(self.now, start_ps);
        }
    }

    #[inline]
    fn levels_changed(&mut self, old: &Pins, new: &Pins) {
        let (now, latched) = (Some(self.now), self.edges.we_rise);
        if new.dq_in != old.dq_in {
            self.at_least(Rule::Dh, latched, self.limits.host.dh);
            self.edges.dq = now;
        }
        if new.cle != old.cle {
            self.at_least(Rule::Clh, latched, self.limits.host.clh);
            self.edges.cle = now;
        }
        if new.ale != old.ale {
            self.at_least(Rule::Alh, latched, self.limits.host.clh);
            self.edges.ale = now;
        }
        if new.ce_n && !old.ce_n {
            self.at_least(Rule::Ch, latched, self.limits.host.clh);
        } else if old.ce_n && !new.ce_n {
            self.edges.ce_fall = now;
        }
        if new.wp_n != old.wp_n {
            self.edges.wp = now;
            if let Some(owner) = self.log.busy_owner().filter(|_| !new.wp_n) {
                owner.note("WP# fell while the die was busy");
            }
        }
    }

    fn write_fell(&mut self, old: &Pins, new: &Pins) {
        let previous_fall = self.edges.we_fall.replace(self.now);
        if new.ce_n {
            return;
        }
        self.data_out.end(&mut self.log, &mut self.sequence, old);
        self.at_least(Rule::Wc, previous_fall, self.limits.host.wc);
        self.at_least(Rule::Wh, self.edges.we_rise, self.limits.host.wh);
        self.at_least(Rule::Rhw, self.edges.re_rise, self.limits.host.rhw);
        if !new.re_n {
            self.log.violate(Rule::WeAndRe, self.now, || "WE# fell while RE# was low".into());
        }
        if new.rb_n {
            let last_cycle = self.edges.we_rise.max(self.edges.re_rise);
            self.limits.write_cycle_began(self.now, last_cycle);
        }
    }

    /// `held` is the pins just before the edge.
    fn write_rose(&mut self, held: &Pins) {
        let now = self.now;
        let byte = self.known_byte(held.dq_in);
        // The cycle comes first, so that a command's violations count toward its own transaction.
        let effect = match (held.cle, held.ale) {
            (false, false) => self.data_in(byte),
            (true, true) => {
                self.log.violate(Rule::CleAndAle, now, || "CLE and ALE were both high as WE# rose".into());
                Effect::None
            }
            (true, false) => self.command(Opcode(byte), held),
            (false, true) => self.sequence.address(&mut self.log, now, byte),
        };
        self.at_least(Rule::Wp, self.edges.we_fall, self.limits.host.wp);
        self.at_least(Rule::Cls, self.edges.cle, self.limits.host.cls);
        self.at_least(Rule::Als, self.edges.ale, self.limits.host.cls);
        self.at_least(Rule::Cs, self.edges.ce_fall, self.limits.host.cs);
        self.at_least(Rule::Ds, self.edges.dq, self.limits.host.ds);
        self.edges.we_rise = Some(now);
        self.apply(effect);
    }

    fn command(&mut self, opcode: Opcode, held: &Pins) -> Effect {
        self.data_out.end(&mut self.log, &mut self.sequence, held);
        let effect = self.sequence.command(&mut self.log, self.now, opcode, held);
        let fall_ps = self.edges.we_fall.unwrap_or(self.now);
        self.log.at_least(Rule::Ww, self.edges.wp.take(), fall_ps, ps(WRITE_PROTECT_SETUP_NS));
        self.edges.data_after = None;
        if self.log.current(self.now).operation != Operation::Status {
            self.edges.busy_cause = None;
        }
        effect
    }

    #[inline]
    fn known_byte(&mut self, dq: Option<u8>) -> u8 {
        dq.unwrap_or_else(|| {
            self.log.violate(Rule::UnknownLevel, self.now, || "DQ was x or z; it is taken as 00h".into());
            0
        })
    }

    #[inline]
    fn data_in(&mut self, byte: u8) -> Effect {
        if let Some((rule, since)) = self.edges.data_after.take() {
            let limit_ns = if rule == Rule::Adl { self.limits.host.adl } else { COLUMN_SETUP_NS };
            self.at_least(rule, Some(since), limit_ns);
        }
        self.sequence.data_in(&mut self.log, self.now, byte)
    }

    #[inline]
    fn apply(&mut self, effect: Effect) {
        match effect {
            Effect::None => {}
            Effect::DataAfter(rule) => self.edges.data_after = Some((rule, self.now)),
            Effect::Busy | Effect::Mode(_) => {
                self.edges.busy_cause = Some((self.now, self.log.current(self.now).start_ps));
            }
        }
        if let Effect::Mode(mode) = effect {
            self.limits.start_change(self.now, mode);
        }
    }

    #[inline]
    fn write_strobe_changed(&mut self, old: &Pins, new: &Pins) {
        // An undriven strobe rests low, so driving it low is a preamble.
        let Some(level) = new.dqs_in.filter(|&level| level != old.dqs_in.unwrap_or(false)) else { return };
        if new.ce_n || new.cle || new.ale || !self.sequence.writes_in_bursts() {
            return;
        }
        let rule = if level { Rule::Dqsl } else { Rule::Dqsh };
        let clock_ps = self.sequence.die().clock_ps.into();
        self.log.at_least(rule, self.edges.dqs.replace(self.now), self.now, clock_ps);
        let byte = self.known_byte(new.dq_in);
        let effect = self.data_in(byte);
        self.apply(effect);
    }

    #[inline]
    fn read_side_changed(&mut self, old: &Pins, new: &Pins) {
        let now = self.now;
        if new.re_n != old.re_n && !new.ce_n {
            self.read_strobe_changed(old, new);
        } else if new.re_n && !old.re_n {
            self.data_out.read_cycle_ended(now);
        }
        // While the mode changes, a die that is read at the faster one lets go before the slower one's tREA.
        let released = old.dq_out.is_some() && new.dq_out.is_none();
        let rea = if released { self.limits.host.rea } else { self.limits.die.rea };
        self.data_out.sample_if_due(&mut self.log, &mut self.sequence, now, rea, old);
        if new.dq_out != old.dq_out {
            // Some dies update the status while RE# is low.
            let live = self.sequence.in_status_mode() && old.dq_out.is_some();
            self.data_out.dq_changed(&mut self.log, now, &self.limits.die, new, live);
        }
        if new.dqs_out != old.dqs_out {
            self.data_out.dqs_changed(&mut self.log, &mut self.sequence, now, old, new);
        }
    }

    #[inline]
    fn read_strobe_changed(&mut self, old: &Pins, new: &Pins) {
        let (now, burst) = (self.now, self.sequence.reads_in_bursts());
        let half_cycle = |limit_ns| if burst { self.sequence.die().clock_ps.into() } else { ps(limit_ns) };
        let (low_ps, high_ps) = (half_cycle(self.limits.host.wp), half_cycle(self.limits.host.wh));
        if new.re_n {
            self.log.at_least(Rule::Rp, self.edges.re_fall, now, low_ps);
            self.edges.re_rise = Some(now);
            self.data_out.read_cycle_ended(now);
        } else {
            self.log.at_least(Rule::Reh, self.edges.re_rise, now, high_ps);
            if !burst {
                self.at_least(Rule::Rc, self.edges.re_fall, self.limits.host.rc);
                self.data_out.read_cycle_began(&mut self.log, &mut self.sequence, now, old);
            }
            self.read_fell(new);
        }
        if burst {
            self.data_out.burst_request(&mut self.log, &mut self.sequence, now);
        }
    }

    #[inline]
    fn read_fell(&mut self, pins: &Pins) {
        self.edges.re_fall = Some(self.now);
        self.at_least(Rule::Whr, self.edges.we_rise, self.limits.host.whr);
        // A host that polls cannot know when R/B# will rise.
        if !self.sequence.in_status_mode() {
            self.at_least(Rule::Rr, self.edges.ready, self.limits.host.rr);
        }
        if let Some((Rule::Ccs, since)) = self.edges.data_after {
            self.edges.data_after = None;
            self.at_least(Rule::Ccs, Some(since), COLUMN_SETUP_NS);
        }
        if !pins.we_n {
            self.log.violate(Rule::WeAndRe, self.now, || "RE# fell while WE# was low".into());
        }
        self.sequence.read_request(&mut self.log, self.now, pins.rb_n);
    }
}
