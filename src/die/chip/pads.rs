//! The output pads. They show what the model puts out as late, and for as short a time, as ONFI allows, so that a
//! host with no margin fails here and not on a board.

use std::collections::VecDeque;

use super::ChipPins;
use super::lun::Lun;
use crate::die::onfi::PinTiming;
use crate::die::protocol::Pins;

/// An output is this far inside its limit, so that a host which samples just at the limit does not race with it.
const MARGIN_PS: u64 = 1;
const OPEN: u64 = u64::MAX;

fn ps(nanoseconds: u32) -> u64 {
    u64::from(nanoseconds) * 1000
}

/// The time for which a byte is on DQ, unless the next comes first.
#[derive(Clone, Copy, Debug, Default)]
struct Window {
    from_ps: u64,
    until_ps: u64,
    dq: u8,
    dqs: Option<bool>,
}

pub(super) struct Pads {
    /// While the mode changes, the faster of the two: its outputs suit a host in either.
    mode: u8,
    timing: PinTiming,
    shown: Option<Window>,
    coming: VecDeque<Window>,
    /// By time: a LUN, and whether it becomes ready.
    ready_changes: VecDeque<(u64, u32, bool)>,
    /// A bit for each LUN that pulls R/B# low.
    busy: u8,
    selected_ps: u64,
    /// The end of the hold that RE# or CE# began by rising, unless RE# has fallen since.
    hold_end_ps: u64,
}

impl Pads {
    pub fn new() -> Self {
        let (coming, ready_changes) = Default::default();
        let timing = PinTiming::of_mode(0);
        Self { mode: 0, timing, shown: None, coming, ready_changes, busy: 0, selected_ps: 0, hold_end_ps: 0 }
    }

    #[inline]
    pub fn pins(&self) -> ChipPins {
        ChipPins {
            dq: self.shown.map(|window| window.dq),
            dqs: self.shown.and_then(|window| window.dqs),
            rb_n: self.busy == 0,
        }
    }

    /// tREA.
    #[inline]
    pub fn access_ps(&self) -> u64 {
        ps(self.timing.rea) - MARGIN_PS
    }

    /// tWB.
    #[inline]
    pub fn busy_delay_ps(&self) -> u64 {
        ps(self.timing.wb) - MARGIN_PS
    }

    #[inline]
    pub fn next_change(&self) -> Option<u64> {
        let data_ps = self
            .shown
            .map_or(OPEN, |window| window.until_ps)
            .min(self.coming.front().map_or(OPEN, |window| window.from_ps));
        Some(data_ps.min(self.ready_changes.front().map_or(OPEN, |change| change.0)))
            .filter(|&due| due != OPEN)
    }

    /// Makes the changes that are due.
    #[inline]
    pub fn change(&mut self, time_ps: u64) -> ChipPins {
        if self.coming.front().is_some_and(|window| window.from_ps <= time_ps) {
            self.shown = self.coming.pop_front();
        }
        self.shown = self.shown.filter(|window| window.until_ps > time_ps);
        if let Some(&(_, lun, ready)) = self.ready_changes.front().filter(|change| change.0 <= time_ps) {
            self.busy = self.busy & !(1 << lun) | u8::from(!ready) << lun;
            self.ready_changes.pop_front();
        }
        self.pins()
    }

    #[inline]
    pub fn host_changed(&mut self, now: u64, old: &Pins, new: &Pins, luns: &[Lun]) {
        if old.ce_n && !new.ce_n {
            self.selected_ps = now;
        }
        if luns.iter().any(|lun| lun.mode() != self.mode) {
            let is_settled = old.we_n
                && !new.we_n
                && self.busy == 0
                && self.ready_changes.is_empty()
                && luns.iter().all(Lun::is_ready);
            self.follow_mode(luns, is_settled);
        }
        if old.re_n && !new.re_n && !new.ce_n {
            let held_ps = now + ps(self.timing.rloh) + MARGIN_PS;
            self.hold_end_ps = OPEN;
            if let Some(last) = self.last_single().filter(|last| last.until_ps > now) {
                last.until_ps = last.until_ps.max(held_ps);
            }
        } else if self.hold_end_ps == OPEN && (new.re_n || new.ce_n) {
            let end_ps = now + ps(if new.re_n { self.timing.rhoh } else { self.timing.coh }) + MARGIN_PS;
            self.hold_end_ps = end_ps;
            if let Some(last) = self.last_single() {
                last.until_ps = last.until_ps.min(end_ps);
            }
        }
    }

    /// A slower mode holds from the first cycle that the host begins on a ready chip.
    fn follow_mode(&mut self, luns: &[Lun], is_settled: bool) {
        let mode = luns.iter().map(Lun::mode).max().unwrap_or(0);
        if mode > self.mode || (mode < self.mode && is_settled) {
            (self.mode, self.timing) = (mode, PinTiming::of_mode(mode));
        }
    }

    fn last(&mut self) -> Option<&mut Window> {
        self.coming.back_mut().or(self.shown.as_mut())
    }

    fn last_single(&mut self) -> Option<&mut Window> {
        self.last().filter(|window| window.dqs.is_none())
    }

    /// The answer to a fall of RE# in SDR.
    #[inline]
    pub fn put_single(&mut self, asked_ps: u64, dq: u8) {
        let from_ps = (asked_ps + self.access_ps()).max(self.selected_ps + ps(self.timing.cea) - MARGIN_PS);
        self.coming.push_back(Window { from_ps, until_ps: self.hold_end_ps, dq, dqs: None });
    }

    #[inline]
    pub fn put_strobed(&mut self, from_ps: u64, dq: u8, dqs: bool) {
        self.coming.push_back(Window { from_ps, until_ps: OPEN, dq, dqs: Some(dqs) });
    }

    pub fn end_burst(&mut self, time_ps: u64) {
        if let Some(last) = self.last().filter(|window| window.dqs.is_some()) {
            last.until_ps = last.until_ps.min(time_ps.max(last.from_ps + MARGIN_PS));
        }
    }

    pub fn change_ready(&mut self, time_ps: u64, lun: u32, ready: bool) {
        let at = self.ready_changes.partition_point(|change| change.0 <= time_ps);
        self.ready_changes.insert(at, (time_ps, lun, ready));
    }
}
