//! Data on both edges of a strobe: NV-DDR2, with its preambles and postambles, and the vendor's bursts.

use super::Monitor;
use crate::die::onfi::feature::DataInterface;
use crate::die::onfi::{BURST_LATENCY_CYCLES, nv_ddr2};
use crate::die::protocol::data_out::BurstRequest;
use crate::die::protocol::{Pins, Rule};

/// Where one direction of NV-DDR2 stands.
#[derive(Clone, Copy, Default)]
pub(super) enum Burst {
    #[default]
    Closed,
    /// The strobe has risen, last at this time.
    Open(u64),
    /// The host left the burst at this time, with the strobe low.
    Left(u64),
}

impl Monitor {
    /// The mode's cycle, and the shortest level of a strobe.
    fn nv_ddr2_pace(&self) -> (u64, u64) {
        let cycle_ps = nv_ddr2::CYCLE_PS[usize::from(self.sequence.mode)];
        (cycle_ps, cycle_ps * nv_ddr2::LEVEL_PERCENT / 100)
    }

    /// The vendor's bursts keep pace with the core clock. A parameter page does not give it.
    fn clock_ps(&self) -> Option<u64> {
        self.part().core.map(|core| core.clock_ps)
    }

    #[inline]
    fn lasted(&mut self, rule: Rule, since: Option<u64>, limit_ps: u64) {
        self.log.at_least(rule, since, self.now, limit_ps);
    }

    /// CE#, CLE or ALE rose. `held` is the pins until then.
    pub(super) fn leave_bursts(&mut self, held: &Pins) {
        if let Burst::Open(_) = self.edges.write_burst {
            self.lasted(Rule::Wpst, self.edges.dqs, nv_ddr2::WRITE_POSTAMBLE_PS);
            self.edges.write_burst =
                if held.dqs_in == Some(false) { Burst::Left(self.now) } else { Burst::Closed };
        }
        if let Burst::Open(_) = self.edges.read_burst {
            let last_byte_ps = self.data_out.strobe_delay_ps + self.nv_ddr2_pace().0 / 2;
            self.lasted(Rule::Rpst, self.edges.re_fall.max(self.edges.re_rise), last_byte_ps);
            self.edges.read_burst = if held.re_n { Burst::Closed } else { Burst::Left(self.now) };
        }
    }

    #[inline]
    pub(super) fn write_strobe_changed(&mut self, old: &Pins, new: &Pins) {
        if self.sequence.interface == DataInterface::NvDdr2
            || !matches!(self.edges.write_burst, Burst::Closed)
        {
            return self.nv_ddr2_write_edge(old, new);
        }
        // An undriven strobe rests low, so driving it low is a preamble.
        let Some(level) = new.dqs_in.filter(|&level| level != old.dqs_in.unwrap_or(false)) else { return };
        if new.is_for_data() && self.sequence.writes_in_bursts() {
            let since = self.edges.dqs.replace(self.now);
            self.lasted(if level { Rule::Dqsl } else { Rule::Dqsh }, since, self.clock_ps().unwrap_or(0));
            self.strobe_in(new);
        }
    }

    fn nv_ddr2_write_edge(&mut self, old: &Pins, new: &Pins) {
        let (since, (cycle_ps, level_ps)) = (self.edges.dqs.replace(self.now), self.nv_ddr2_pace());
        if let Burst::Left(left_ps) = self.edges.write_burst {
            self.lasted(Rule::Wpsth, Some(left_ps), nv_ddr2::WRITE_POSTAMBLE_HOLD_PS);
            self.edges.write_burst = Burst::Closed;
        }
        if !new.is_for_data() || !self.sequence.writes_in_bursts() {
            return;
        }
        match (old.dqs_in.zip(new.dqs_in), self.edges.write_burst) {
            (Some((_, true)), Burst::Open(rise_ps)) => {
                self.lasted(Rule::Dqsl, since, level_ps);
                self.lasted(Rule::Dsc, Some(rise_ps), cycle_ps);
            }
            (Some((_, true)), _) => self.lasted(Rule::Wpre, since, nv_ddr2::PREAMBLE_PS),
            (Some((_, false)), Burst::Open(_)) => self.lasted(Rule::Dqsh, since, level_ps),
            _ => return,
        }
        if new.dqs_in == Some(true) {
            self.edges.write_burst = Burst::Open(self.now);
        } else if self.sequence.writes_twice() {
            return;
        }
        self.strobe_in(new);
    }

    #[inline]
    fn strobe_in(&mut self, pins: &Pins) {
        let byte = self.known_byte(pins.dq_in);
        let effect = self.data_in(byte);
        self.apply(effect, pins.rb_n);
    }

    #[inline]
    pub(super) fn vendor_read_edge(&mut self, pins: &Pins) {
        let level_ps = self.clock_ps().unwrap_or(0);
        if pins.re_n {
            self.lasted(Rule::Rp, self.edges.re_fall, level_ps);
            self.edges.re_rise = Some(self.now);
            self.data_out.read_cycle_ended(self.now);
        } else {
            self.lasted(Rule::Reh, self.edges.re_rise, level_ps);
            self.read_fell(pins);
        }
        let limit_ps = self.clock_ps().map_or(u64::MAX, |clock_ps| BURST_LATENCY_CYCLES * clock_ps);
        let request = BurstRequest { asked_ps: self.now, limit_ps, level: None, is_repeat: false };
        self.data_out.burst_request(&mut self.log, &mut self.sequence, request);
    }

    pub(super) fn nv_ddr2_read_edge(&mut self, pins: &Pins) {
        if let Burst::Left(left_ps) = self.edges.read_burst {
            self.lasted(Rule::Rpsth, Some(left_ps), nv_ddr2::READ_POSTAMBLE_HOLD_PS);
            self.edges.read_burst = Burst::Closed;
        }
        if !pins.is_for_data() {
            return;
        }
        let (cycle_ps, level_ps) = self.nv_ddr2_pace();
        match (pins.re_n, self.edges.read_burst) {
            (true, Burst::Open(rise_ps)) => {
                self.lasted(Rule::Rp, self.edges.re_fall, level_ps);
                self.lasted(Rule::Rc, Some(rise_ps), cycle_ps);
            }
            (true, _) => self.lasted(Rule::Rpre, self.edges.re_fall, nv_ddr2::PREAMBLE_PS),
            (false, Burst::Open(rise_ps)) => {
                self.lasted(Rule::Reh, Some(rise_ps), level_ps);
                self.edges.re_fall = Some(self.now);
            }
            (false, _) => return self.read_fell(pins),
        }
        if pins.re_n {
            (self.edges.read_burst, self.edges.re_rise) = (Burst::Open(self.now), Some(self.now));
        }
        let (level, is_repeat) = (Some(pins.re_n), !pins.re_n && self.sequence.reads_twice());
        let request =
            BurstRequest { asked_ps: self.now, limit_ps: nv_ddr2::STROBE_DELAY_PS, level, is_repeat };
        self.data_out.burst_request(&mut self.log, &mut self.sequence, request);
    }
}
