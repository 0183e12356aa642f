//! Waveforms written edge by edge, shown to the monitor.

mod busy;
mod parts;
mod sequences;
mod timing;

use super::{Monitor, Pins, Rule, Transaction, Violation};
use crate::profile::DieProfile;

/// Longer than every minimum.
const LONG: u64 = 1_000_000;

/// Plays both the host and the die.
struct Wave {
    monitor: Monitor,
    pins: Pins,
    now: u64,
    /// Most waveforms leave R/B# out where it does not matter to them.
    needs_busy: bool,
}

impl Wave {
    fn powered_on(overrides: &[&str]) -> Self {
        let overrides: Vec<String> = overrides.iter().map(|key| format!("die.{key}")).collect();
        Self::before(Monitor::new(&DieProfile::load("tiny", &overrides).unwrap()))
    }

    fn before(monitor: Monitor) -> Self {
        let pins = Pins { ce_n: false, dq_in: Some(0), dqs_in: Some(false), ..Pins::IDLE };
        let mut wave = Self { monitor, pins, now: 0, needs_busy: false };
        wave.after(0, |_| {});
        wave
    }

    /// A die that has been reset and then given `feature` as its timing mode.
    fn in_mode(feature: u8, overrides: &[&str]) -> Self {
        let mut wave = Self::powered_on(overrides);
        wave.play(&format!("ff busy ready ef a01 d{feature:02x} d00 d00 d00 busy ready 70"));
        assert_eq!(wave.monitor.take_violations(), []);
        wave.monitor.finish();
        wave.monitor.take_transactions();
        wave.after(0, |_| {});
        wave
    }

    fn after(&mut self, delay_ps: u64, change: impl FnOnce(&mut Pins)) -> &mut Self {
        self.now += delay_ps;
        change(&mut self.pins);
        self.monitor.observe(self.now, &self.pins);
        self
    }

    fn we(&mut self, delay_ps: u64, level: bool) -> &mut Self {
        self.after(delay_ps, |pins| pins.we_n = level)
    }

    /// CLE and ALE fall in time for it.
    fn re(&mut self, mut delay_ps: u64, level: bool) -> &mut Self {
        if self.pins.cle || self.pins.ale {
            let hold_ps = (delay_ps / 2).min(20_000);
            self.after(hold_ps, |pins| (pins.cle, pins.ale) = (false, false));
            delay_ps -= hold_ps;
        }
        self.after(delay_ps, |pins| pins.re_n = level)
    }

    fn ce(&mut self, delay_ps: u64, level: bool) -> &mut Self {
        self.after(delay_ps, |pins| pins.ce_n = level)
    }

    fn ready(&mut self, delay_ps: u64) -> &mut Self {
        self.after(delay_ps, |pins| pins.rb_n = true)
    }

    fn out(&mut self, delay_ps: u64, byte: Option<u8>) -> &mut Self {
        self.after(delay_ps, |pins| pins.dq_out = byte)
    }

    /// Slow cycles: `80` is a command, `a00` an address, `d00` data in and `r00` data out.
    fn play(&mut self, script: &str) -> &mut Self {
        for word in script.split_whitespace() {
            let byte = || u8::from_str_radix(&word[word.len() - 2..], 16).unwrap();
            match word {
                "busy" => self.after(10_000, |pins| pins.rb_n = false),
                "ready" => self.after(LONG, |pins| pins.rb_n = true),
                "unlatch" => self.after(LONG, |pins| (pins.cle, pins.ale) = (false, false)),
                "protect" => self.after(LONG, |pins| pins.wp_n = false),
                "C" => self.play("a00 a00"),
                _ if word.starts_with('R') => {
                    let [low, middle, high, _] = u32::from_str_radix(&word[1..], 16).unwrap().to_le_bytes();
                    self.play(&format!("a{low:02x} a{middle:02x} a{high:02x}"))
                }
                _ if word.starts_with('r') => {
                    self.re(LONG, false).out(10_000, Some(byte())).re(LONG, true).out(20_000, None)
                }
                _ => {
                    let (cle, ale) = (word.len() == 2, word.len() == 3 && word.starts_with('a'));
                    self.after(LONG, |p| (p.we_n, p.cle, p.ale, p.dq_in) = (false, cle, ale, Some(byte())));
                    self.we(LONG, true)
                }
            };
        }
        self
    }

    fn finish(&mut self) -> (Vec<Transaction>, Vec<Violation>) {
        self.monitor.finish();
        let mut violations = self.monitor.take_violations();
        violations.retain(|violation| self.needs_busy || violation.rule != Rule::NeverBusy);
        (self.monitor.take_transactions(), violations)
    }

    fn broken_rules(&mut self) -> Vec<Rule> {
        self.finish().1.iter().map(|violation| violation.rule).collect()
    }

    /// The transactions of a waveform that must be clean.
    #[track_caller]
    fn lines(&mut self) -> Vec<String> {
        let (transactions, violations) = self.finish();
        assert_eq!(violations, []);
        transactions.iter().map(Transaction::to_string).collect()
    }
}
