//! Takes a recording's times and values, in any format, and plays them to the monitor.

use super::Wiring;
use super::header::{Code, Tick};
use super::levels::{Levels, Selection};
use crate::base::error::{Error, Result};
use crate::die::protocol::{Monitor, Transaction, Violation};

/// Takes transactions and violations that can change no more, with the pins that they were found on.
pub(crate) type Deliver<'a> = dyn FnMut(&Wiring, Vec<Transaction>, Vec<Violation>) -> Result<()> + 'a;

pub(super) struct Player<'a, 'd> {
    wiring: &'a mut Wiring,
    monitor: &'a mut Monitor,
    deliver: &'a mut Deliver<'d>,
    levels: Levels,
    tick: Tick,
    time_ps: u64,
    paused: bool,
}

impl<'a, 'd> Player<'a, 'd> {
    pub fn new(
        wiring: &'a mut Wiring,
        tick: Tick,
        monitor: &'a mut Monitor,
        deliver: &'a mut Deliver<'d>,
    ) -> Self {
        Self { levels: Levels::new(wiring), wiring, monitor, deliver, tick, time_ps: 0, paused: false }
    }

    pub fn tick(&self) -> Tick {
        self.tick
    }

    /// Whether this signal is a pin.
    #[inline]
    pub fn watches(&self, code: Code) -> bool {
        self.levels.watches(code)
    }

    pub fn watched(&self) -> impl Iterator<Item = Code> {
        self.levels.signals()
    }

    /// `value` is the signal's bits as a VCD writes them, leftmost first. False if one of them is no level.
    #[inline]
    #[must_use]
    pub fn set(&mut self, code: Code, value: &[u8]) -> bool {
        self.paused || self.levels.set(code, value)
    }

    pub fn is_ahead(&self, time_ps: Option<u64>) -> bool {
        time_ps.is_none_or(|time_ps| time_ps >= self.time_ps)
    }

    /// Ends the present instant. `time_ps` is `None` if it is too large, and `shown` is how the file wrote it.
    #[inline]
    pub fn advance(&mut self, time_ps: Option<u64>, shown: impl FnOnce() -> String) -> Result<()> {
        match time_ps {
            Some(time_ps) if time_ps > self.time_ps => self.show().map(|()| self.time_ps = time_ps),
            Some(time_ps) if time_ps == self.time_ps => Ok(()),
            _ => Err(bad_time(time_ps.is_some(), &shown())),
        }
    }

    /// Nothing was recorded from now until [`Self::resume`].
    pub fn pause(&mut self) -> Result<()> {
        if !std::mem::replace(&mut self.paused, true) {
            self.show()?;
            self.monitor.skip_gap();
        }
        Ok(())
    }

    pub fn resume(&mut self) {
        self.paused = false;
    }

    pub fn finish(mut self, played: Result<()>) -> Result<()> {
        let played = played.and_then(|()| self.show());
        self.monitor.finish();
        (self.deliver)(self.wiring, self.monitor.take_transactions(), self.monitor.take_violations())?;
        played
    }

    #[inline]
    fn show(&mut self) -> Result<()> {
        if !self.levels.take_change() {
            return Ok(());
        }
        match self.levels.selection() {
            Selection::Same => {}
            Selection::First(chip) => self.wiring.keep_chip(chip),
            Selection::Another(chip) => return Err(self.wiring.second_chip(chip)),
        }
        self.levels.show(self.time_ps, self.monitor);
        match self.monitor.take_backlog() {
            Some((transactions, violations)) => (self.deliver)(self.wiring, transactions, violations),
            None => Ok(()),
        }
    }
}

#[cold]
fn bad_time(goes_back: bool, shown: &str) -> Error {
    let (cause, mend) = match goes_back {
        true => ("goes back", "decode one capture at a time, in the order in which it was written"),
        false => {
            ("is past 213 days, the most that 64 bits of picoseconds hold", "check the file's unit of time")
        }
    };
    Error::input(format!("the time {shown} {cause}")).mend(mend)
}
