//! Holds R/B# to what each command lets a host expect: that it falls within tWB, and rises in time.

use super::Rule;
use super::log::Log;
use super::violation::nanoseconds;

/// What a command does to R/B#.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Wait {
    /// It may fall.
    Possible,
    /// It must fall. Where a limit is known, it must rise again within that many picoseconds.
    Certain(Option<(Rule, u64)>),
}

#[derive(Clone, Copy)]
struct Cause {
    at_ps: u64,
    transaction_ps: u64,
    wait: Wait,
    /// tWB, which a change of mode must not move.
    allowed_ps: u64,
}

#[derive(Default)]
pub(super) struct BusyWatch {
    /// The recording has no R/B#.
    pub unseen: bool,
    /// The die's phases are not the profile's, from which the limits come.
    pub retimed: bool,
    /// The cycle that R/B# has yet to fall for.
    cause: Option<Cause>,
    /// A rule, the time that it counts from, and its limit.
    deadline: Option<(Rule, u64, u64)>,
}

impl BusyWatch {
    pub fn confirmed(&mut self, log: &mut Log, now: u64, wait: Wait, allowed_ps: u64, ready: bool) {
        // While R/B# is low for other work, only a reset says when it will rise.
        self.deadline = match wait {
            Wait::Certain(Some((Rule::Rst, limit_ps))) if !ready => {
                Some((Rule::Rst, now, limit_ps + allowed_ps))
            }
            _ => None,
        };
        let wait = if ready { wait } else { Wait::Possible };
        self.cause = Some(Cause { at_ps: now, transaction_ps: log.current(now).start_ps, wait, allowed_ps });
    }

    /// WE# or RE# fell. Until R/B# has fallen or tWB has passed, a host cannot know that the die is ready.
    #[inline]
    pub fn cycle_began(&self, log: &mut Log, now: u64, wait_ps: u64) {
        if let Some(Cause { at_ps, wait: Wait::Certain(_), allowed_ps, .. }) = self.cause {
            log.at_least(Rule::Wb, Some(at_ps), now, wait_ps.min(allowed_ps));
        }
    }

    /// The host has gone on to other work, or the recording has ended.
    pub fn give_up(&mut self, log: &mut Log, now: u64) {
        let Some(Cause { at_ps, wait: Wait::Certain(_), allowed_ps, .. }) = self.cause.take() else { return };
        if !self.unseen && now - at_ps > allowed_ps + log.tolerance_ps {
            let message =
                || format!("R/B# did not fall for the cycle at {}; it must within tWB", nanoseconds(at_ps));
            log.violate(Rule::NeverBusy, now, message);
        }
    }

    /// The work under way was cut short or joined by more, so its limit no longer holds.
    pub fn waive(&mut self) {
        self.deadline = None;
    }

    pub fn fell(&mut self, log: &mut Log, now: u64) {
        let Some(Cause { at_ps, transaction_ps, wait, allowed_ps }) = self.cause.take() else { return };
        log.at_most(Rule::Wb, Some(at_ps), now, allowed_ps);
        log.start_busy(now, transaction_ps);
        if let Wait::Certain(Some((rule, limit_ps))) = wait {
            self.deadline = Some((rule, now, limit_ps));
        }
    }

    /// R/B# was low until `now`.
    pub fn check_length(&mut self, log: &mut Log, now: u64) {
        if let Some((rule, since_ps, limit_ps)) = self.deadline.take().filter(|_| !self.retimed) {
            log.at_most(rule, Some(since_ps), now, limit_ps);
        }
    }
}
