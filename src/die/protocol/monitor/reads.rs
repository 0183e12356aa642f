//! The cycles of RE#, and the die's answers.

use super::Monitor;
use crate::die::onfi::feature::DataInterface;
use crate::die::protocol::limits::ps;
use crate::die::protocol::{Pins, Rule};

impl Monitor {
    #[inline]
    pub(super) fn read_side_changed(&mut self, old: &Pins, new: &Pins) {
        let now = self.now;
        if new.re_n != old.re_n {
            self.read_strobe_changed(old, new);
        }
        // While the mode changes, a die that is read at the faster one lets go before the slower one's tREA.
        let released = old.dq_out.is_some() && new.dq_out.is_none();
        let access = if released { &self.limits.host } else { &self.limits.die };
        self.data_out.sample_if_due(&mut self.log, &mut self.sequence, now, access, old);
        if new.dq_out != old.dq_out {
            // Some dies update the status while RE# is low.
            let live = self.sequence.in_status_mode() && old.dq_out.is_some();
            self.data_out.dq_changed(&mut self.log, now, &self.limits.die, new, live);
        }
        if new.dqs_out != old.dqs_out {
            self.data_out.dqs_changed(&mut self.log, &mut self.sequence, now, old, new);
        }
        if std::mem::take(&mut self.sequence.learnt) {
            self.limits.learn(self.sequence.part());
        }
    }

    #[inline]
    fn read_strobe_changed(&mut self, old: &Pins, new: &Pins) {
        let now = self.now;
        if !new.re_n && !new.ce_n && !new.is_for_data() {
            let pin = if new.cle { "CLE" } else { "ALE" };
            self.log.violate(Rule::ReWithCleOrAle, now, || format!("RE# fell while {pin} was high"));
        }
        if self.sequence.interface == DataInterface::NvDdr2 {
            self.nv_ddr2_read_edge(new);
        } else if new.ce_n {
            if new.re_n {
                self.data_out.read_cycle_ended(now);
            }
        } else if self.sequence.reads_in_vendor_bursts() {
            self.vendor_read_edge(new);
        } else if new.re_n {
            self.at_least(Rule::Rp, self.edges.re_fall, self.limits.host.wp);
            self.edges.re_rise = Some(now);
            self.data_out.read_cycle_ended(now);
        } else {
            self.at_least(Rule::Reh, self.edges.re_rise, self.limits.host.wh);
            self.at_least(Rule::Rc, self.edges.re_fall, self.limits.host.rc);
            self.data_out.sample(&mut self.log, &mut self.sequence, old);
            self.data_out.read_cycle_began(now, self.edges.ce_fall, &self.limits.die, old);
            self.read_fell(new);
        }
    }

    /// What must lie before any fall of RE# that reads.
    #[inline]
    pub(super) fn read_fell(&mut self, pins: &Pins) {
        self.edges.re_fall = Some(self.now);
        self.at_least(Rule::Whr, self.edges.we_rise, self.limits.host.whr);
        self.at_least(Rule::Clr, self.edges.cle.filter(|_| !pins.cle), self.limits.host.clr);
        self.at_least(Rule::Ar, self.edges.ale.filter(|_| !pins.ale), self.limits.host.ar);
        self.at_least(Rule::Cr, self.edges.ce_fall, self.limits.host.cr);
        self.at_least(Rule::Ir, self.edges.dq_release, self.limits.host.ir);
        self.busy.cycle_began(&mut self.log, self.now, ps(self.limits.host.wb));
        // A host that polls cannot know when R/B# will rise.
        if !self.sequence.in_status_mode() {
            self.at_least(Rule::Rr, self.edges.ready, self.limits.host.rr);
        }
        if let Some((Rule::Ccs, since)) = self.edges.data_after {
            self.edges.data_after = None;
            self.at_least(Rule::Ccs, Some(since), self.part().ccs_ns);
        }
        if !pins.we_n {
            self.log.violate(Rule::WeAndRe, self.now, || "RE# fell while WE# was low".into());
        }
        self.sequence.read_request(&mut self.log, self.now, pins.rb_n);
    }
}
