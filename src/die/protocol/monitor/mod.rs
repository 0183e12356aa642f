//! Turns pin edges into bus cycles, and checks the host's timing.

mod bursts;
mod reads;
mod writes;

use super::busy::BusyWatch;
use super::data_out::DataOut;
use super::limits::{Limits, ps};
use super::log::Log;
use super::sequence::Sequence;
use super::{Part, Pins, Rule, Transaction, Violation};
use crate::die::onfi::feature::DataInterface;
use crate::profile::DieProfile;
use bursts::Burst;

/// Watches the pins behind one CE#.
///
/// It keeps about a thousand transactions and violations that have not been taken. Past that it drops the
/// oldest transactions, and only counts further violations of a rule that it holds.
pub struct Monitor {
    log: Log,
    sequence: Sequence,
    limits: Limits,
    data_out: DataOut,
    busy: BusyWatch,
    edges: Edges,
    pins: Option<Pins>,
    now: u64,
    /// Each observation, for a test to replay.
    #[cfg(test)]
    pub(crate) tape: Option<Vec<(u64, Pins)>>,
}

/// When each thing last happened.
#[derive(Default)]
struct Edges {
    ce_fall: Option<u64>,
    ce_rise: Option<u64>,
    cle: Option<u64>,
    ale: Option<u64>,
    dq: Option<u64>,
    /// The host let go of DQ.
    dq_release: Option<u64>,
    dqs: Option<u64>,
    wp: Option<u64>,
    we_fall: Option<u64>,
    we_rise: Option<u64>,
    re_fall: Option<u64>,
    re_rise: Option<u64>,
    ready: Option<u64>,
    /// The cycle that the first data waits for, under tADL or tCCS.
    data_after: Option<(Rule, u64)>,
    /// NV-DDR2's, into the die.
    write_burst: Burst,
    read_burst: Burst,
}

impl Monitor {
    /// A monitor for a die that has just been powered on.
    pub fn new(die: &DieProfile) -> Self {
        Self::for_part(Part::of_die(die))
    }

    /// A monitor that takes the geometry and the limits from the first sound parameter page that it sees.
    pub fn unidentified() -> Self {
        Self::for_part(Part::unidentified())
    }

    /// A monitor for any part that has just been powered on.
    pub fn for_part(part: Part) -> Self {
        Self {
            log: Log::default(),
            limits: Limits::of_mode(&part, 0),
            sequence: Sequence::at_power_on(part),
            busy: BusyWatch::default(),
            data_out: DataOut::default(),
            edges: Edges::default(),
            pins: None,
            now: 0,
            #[cfg(test)]
            tape: None,
        }
    }

    /// What is known of the part.
    pub fn part(&self) -> &Part {
        self.sequence.part()
    }

    /// Takes the pins' levels from `time_ps` on. Call it whenever one changes; time must not go back.
    ///
    /// The first call gives the levels to start from. Pins that change in one call change together: WE#
    /// latches the levels from before it, and DQS the byte that comes with it.
    pub fn observe(&mut self, time_ps: u64, pins: &Pins) {
        #[cfg(test)]
        self.tape.iter_mut().for_each(|tape| tape.push((time_ps, *pins)));
        self.now = self.now.max(time_ps);
        let Some(old) = self.pins.replace(*pins).filter(|old| old != pins) else { return };
        if pins.rb_n && !old.rb_n {
            self.became_ready();
        }
        if pins.we_n && !old.we_n && !old.ce_n {
            self.write_rose(&Pins { rb_n: old.rb_n || pins.rb_n, ..old });
        }
        if old.rb_n && !pins.rb_n {
            self.busy.fell(&mut self.log, self.now);
        }
        self.levels_changed(&old, pins);
        if pins.dqs_in != old.dqs_in {
            self.write_strobe_changed(&old, pins);
        }
        self.read_side_changed(&old, pins);
        if old.we_n && !pins.we_n {
            self.write_fell(&old, pins);
        }
    }

    /// The violations since the last call. One rule broken many times in a transaction is one entry.
    pub fn take_violations(&mut self) -> Vec<Violation> {
        self.log.take_violations()
    }

    /// The same, for a caller that asks after every change: a rule is given when it first breaks in a transaction.
    #[inline]
    pub(crate) fn take_new_violations(&mut self) -> Vec<Violation> {
        self.log.take_new_violations()
    }

    /// Whether [`Self::take_new_violations`] has any.
    #[inline]
    pub(crate) fn has_new_violations(&self) -> bool {
        self.log.has_new_violations()
    }

    /// Whether [`Self::take_transactions`] has any.
    #[inline]
    pub(crate) fn has_transactions(&self) -> bool {
        self.log.settled() > 0
    }

    /// The transactions that have ended since the last call, in order. One ends when the next begins.
    pub fn take_transactions(&mut self) -> Vec<Transaction> {
        self.log.take_transactions()
    }

    /// Describes the latest command, and the one that the die is busy with.
    pub fn in_flight(&self) -> Option<String> {
        self.log.in_flight()
    }

    /// The transaction that is open, as far as it has come.
    pub(crate) fn latest(&self) -> Option<&Transaction> {
        self.log.latest()
    }

    /// Ends the last transaction, so that it can be taken.
    pub fn finish(&mut self) {
        self.end("the recording ended");
    }

    /// The die lost power and has it again. The next `observe` gives the levels to start from.
    pub fn power_cycle(&mut self) {
        self.end("power was lost");
        self.sequence = Sequence::at_power_on(self.part().clone());
        self.limits = Limits::of_mode(self.part(), 0);
    }

    /// The recording pauses, and may resume inside a sequence. The timing mode is taken to stay.
    pub(crate) fn skip_gap(&mut self) {
        self.end("the recording paused");
        self.sequence.lose_track();
    }

    /// Takes the die to be reset already and in this mode, for a recording that starts late.
    pub(crate) fn assume_mode(&mut self, timing_mode: u8, ddr: bool) {
        self.sequence.lose_track();
        self.sequence.interface = if ddr { DataInterface::VendorBursts } else { DataInterface::Sdr };
        self.limits = Limits::of_mode(self.part(), timing_mode);
    }

    /// Says that `rb_n` is only taken to be high.
    pub(crate) fn assume_no_ready_pin(&mut self) {
        self.busy.unseen = true;
    }

    /// Lets a busy time be of any length, for a die whose phases may differ from the profile's.
    pub(crate) fn assume_retimed(&mut self) {
        self.busy.retimed = true;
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
        self.busy.give_up(&mut self.log, self.now);
        self.busy.check_length(&mut self.log, self.now);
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
        if self.sequence.all_became_ready() {
            self.edges.ready = Some(self.now);
        }
        self.busy.check_length(&mut self.log, self.now);
        self.log.end_busy(self.now);
        self.limits.die_became_ready(self.now);
    }

    #[inline]
    fn levels_changed(&mut self, old: &Pins, new: &Pins) {
        let (now, latched) = (Some(self.now), self.edges.we_rise);
        if new.dq_in != old.dq_in {
            self.at_least(Rule::Dh, latched, self.limits.host.dh);
            self.edges.dq = now;
            // After a read, it is the die that lets go of a shared bus.
            self.edges.dq_release = now.filter(|_| new.dq_in.is_none() && latched > self.edges.re_fall);
        }
        if (new.cle, new.ale, new.ce_n, new.wp_n) != (old.cle, old.ale, old.ce_n, old.wp_n) {
            self.controls_changed(old, new);
        }
    }

    fn controls_changed(&mut self, old: &Pins, new: &Pins) {
        let (now, latched) = (Some(self.now), self.edges.we_rise);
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
            self.edges.ce_rise = now;
            self.data_out.deselected(self.now, old);
        } else if old.ce_n && !new.ce_n {
            self.at_least(Rule::Ceh, self.edges.ce_rise, self.limits.host.ceh);
            self.edges.ce_fall = now;
        }
        if old.is_for_data() && !new.is_for_data() {
            self.leave_bursts(old);
        }
        if new.wp_n != old.wp_n {
            self.edges.wp = now;
            if let Some(owner) = self.log.busy_owner().filter(|_| !new.wp_n) {
                owner.note("WP# fell while the die was busy");
                self.busy.waive();
            }
        }
    }
}
