//! Every limit, from both sides, in every timing mode.

use super::{LONG, Wave};
use crate::die::protocol::Rule;

/// Makes one interval last the given time, and keeps every other limit of the given mode.
type Stimulus = fn(&mut Wave, u64, usize) -> &mut Wave;

// The limits are written out again from ONFI 1.0 and Linux's tables, so that a slip in the product's table shows.
const PULSE: [u64; 6] = [50, 25, 17, 15, 12, 10];
const HIGH: [u64; 6] = [30, 15, 15, 10, 10, 7];
const SETUP: [u64; 6] = [50, 25, 15, 10, 10, 10];
const HOLD: [u64; 6] = [20, 10, 10, 5, 5, 5];
const TURN: [u64; 6] = [200, 100, 100, 100, 100, 100];
const ADL: [u64; 6] = [200, 100, 100, 100, 70, 70];

const LOADING: &str = "80 C R0 d00";
/// Each mode's tWP and tWH, in picoseconds.
fn strobe(mode: usize) -> (u64, u64) {
    (PULSE[mode] * 1000, HIGH[mode] * 1000)
}

/// A data cycle whose WE# rises `time` after the last one did.
fn data_after(wave: &mut Wave, time: u64, mode: usize) -> &mut Wave {
    let (low, high) = strobe(mode);
    wave.after(high, |p| p.ale = false).we(time - high - low, false).we(low, true)
}

#[rustfmt::skip]
const MINIMA: &[(Rule, [u64; 6], Stimulus)] = &[
    (Rule::Wp, PULSE, |w, t, _| w.play(LOADING).we(LONG, false).we(t, true)),
    (Rule::Wh, HIGH, |w, t, _| w.play(LOADING).we(t, false).we(LONG, true)),
    (Rule::Wc, [100, 45, 35, 30, 25, 20], |w, t, m| {
        w.play(LOADING).we(LONG, false).we(strobe(m).0, true).we(t - strobe(m).0, false).we(LONG, true)
    }),
    (Rule::Rp, PULSE, |w, t, _| w.play("70").re(LONG, false).re(t, true)),
    (Rule::Reh, HIGH, |w, t, _| w.play("70").re(LONG, false).re(LONG, true).re(t, false)),
    (Rule::Rc, [100, 50, 35, 30, 25, 20], |w, t, m| {
        w.play("70").re(LONG, false).re(strobe(m).0, true).re(t - strobe(m).0, false)
    }),
    (Rule::Cls, SETUP, |w, t, _| {
        w.play("80 C R0 d70").we(LONG, false).after(LONG, |p| p.cle = true).we(t, true)
    }),
    (Rule::Als, SETUP, |w, t, _| {
        w.play("90").after(LONG, |p| (p.we_n, p.cle) = (false, false)).after(LONG, |p| p.ale = true).we(t, true)
    }),
    (Rule::Clh, HOLD, |w, t, _| w.play("70").after(t, |p| p.cle = false)),
    (Rule::Alh, HOLD, |w, t, _| w.play("90 a00").after(t, |p| p.ale = false)),
    (Rule::Ch, HOLD, |w, t, _| w.play("70").after(t, |p| p.ce_n = true)),
    (Rule::Cs, [70, 35, 25, 25, 20, 15], |w, t, _| {
        w.play("70").after(LONG, |p| p.ce_n = true).we(LONG, false).after(LONG, |p| p.ce_n = false).we(t, true)
    }),
    (Rule::Ds, [40, 20, 15, 10, 10, 7], |w, t, _| {
        w.play(LOADING).we(LONG, false).after(LONG, |p| p.dq_in = Some(1)).we(t, true)
    }),
    (Rule::Dh, [20, 10, 5, 5, 5, 5], |w, t, _| w.play(LOADING).after(t, |p| p.dq_in = Some(1))),
    (Rule::Adl, ADL, |w, t, m| data_after(w.play("80 C R0"), t, m)),
    (Rule::Adl, ADL, |w, t, m| data_after(w.play("ef a01"), t, m)),
    (Rule::Ccs, [100; 6], |w, t, m| data_after(w.play(LOADING).play("85 C"), t, m)),
    (Rule::Ccs, [100; 6], |w, t, _| w.play("05 C e0").re(t, false)),
    (Rule::Whr, [120, 80, 80, 80, 80, 80], |w, t, _| w.play("70").re(t, false)),
    (Rule::Rhw, TURN, |w, t, _| w.play("70").re(LONG, false).re(LONG, true).we(t, false)),
    (Rule::Rr, [40, 20, 20, 20, 20, 20], |w, t, _| w.play("00 C R0 30 busy unlatch").after(LONG / 2, |p| p.rb_n = true).re(t, false)),
    (Rule::Clr, [20, 10, 10, 10, 10, 10], |w, t, _| w.play("70 unlatch").re(t, false)),
    (Rule::Ar, [25, 10, 10, 10, 10, 10], |w, t, _| w.play("90 a00 unlatch").re(t, false)),
    (Rule::Cr, [10; 6], |w, t, _| w.play("70 unlatch").ce(LONG, true).ce(LONG, false).re(t, false)),
    (Rule::Ceh, [20; 6], |w, t, _| w.play("70").ce(LONG, true).ce(t, false)),
    (Rule::Ir, [10, 0, 0, 0, 0, 0], |w, t, _| w.play("70 unlatch").after(LONG, |p| p.dq_in = None).re(t, false)),
    (Rule::Wb, TURN, |w, t, _| w.play("60 R0 d0").we(t, false)),
    (Rule::Wb, TURN, |w, t, _| w.play("00 C R0 30").re(t, false)),
    (Rule::Coh, [0, 15, 15, 15, 15, 15], |w, t, _| w.play("70").re(LONG, false).out(0, Some(1)).ce(LONG, true).out(t, None)),
    (Rule::Rloh, [0, 0, 0, 0, 5, 5], |w, t, m| {
        w.play("90 a00").re(LONG, false).out(0, Some(1)).re(LONG, true).re(strobe(m).1, false).out(t, Some(2))
    }),
    (Rule::Ww, [100; 6], |w, t, _| w.play("70 protect").we(t, false).we(LONG, true)),
    (Rule::Rhoh, [0, 15, 15, 15, 15, 15], |w, t, _| {
        w.play("70").re(LONG, false).out(0, Some(1)).re(LONG, true).out(t, None)
    }),
];

#[rustfmt::skip]
const MAXIMA: &[(Rule, [u64; 6], Stimulus)] = &[
    (Rule::Wb, TURN, |w, t, _| w.play("60 R0 d0").after(t, |p| p.rb_n = false)),
    (Rule::Rea, [40, 30, 25, 20, 20, 16], |w, t, _| w.play("90 a00").re(LONG, false).out(t, Some(1))),
    (Rule::Cea, [100, 45, 30, 25, 25, 25], |w, t, _| {
        w.play("90 a00 unlatch").ce(LONG, true).ce(LONG, false).re(1000, false).out(t - 1000, Some(1))
    }),
    (Rule::Chz, [100, 50, 50, 50, 30, 30], |w, t, _| w.play("70").re(LONG, false).out(0, Some(1)).ce(LONG, true).out(t, None)),
    (Rule::Feat, [1000; 6], |w, t, _| w.play("ee a01 busy").ready(t)),
    (Rule::Feat, [1000; 6], |w, t, _| w.play("ef a10 d01 d00 d00 d00 busy").ready(t)),
    (Rule::Itc, [1000; 6], |w, t, _| w.play("ef a01 d00 d00 d00 d00 busy").ready(t)),
    (Rule::Rst, [250_000_000, 500_000, 500_000, 500_000, 500_000, 500_000], |w, t, _| w.play("ff busy").ready(t)),
    (Rule::Rhz, TURN, |w, t, _| w.play("70").re(LONG, false).out(0, Some(1)).re(LONG, true).out(t, None)),
];

/// DDR's limits are counted in core cycles.
#[rustfmt::skip]
const BURSTS: &[(Rule, u64, Stimulus)] = &[
    (Rule::Dqsh, 1, |w, t, _| write_edges(w, &[LONG, t])),
    (Rule::Dqsl, 1, |w, t, _| write_edges(w, &[LONG, LONG, t])),
    (Rule::Rp, 1, |w, t, _| w.play("00 C R0 30").re(LONG, false).re(t, true)),
    (Rule::Reh, 1, |w, t, _| w.play("00 C R0 30").re(LONG, false).re(LONG, true).re(t, false)),
    (Rule::Dqsre, 3, |w, t, _| w.play("00 C R0 30").re(LONG, false).after(t, |p| p.dqs_out = Some(true))),
];

/// NV-DDR2 in mode 2, whose cycle is 15 ns. The limits are in picoseconds.
#[rustfmt::skip]
const NV_DDR2: &[(Rule, u64, Stimulus)] = &[
    (Rule::Wpre, 15_000, |w, t, _| write_pairs(w, &[t])),
    (Rule::Dqsh, 6450, |w, t, _| write_pairs(w, &[LONG, t])),
    (Rule::Dqsl, 6450, |w, t, _| write_pairs(w, &[LONG, LONG, t])),
    (Rule::Dsc, 15_000, |w, t, _| write_pairs(w, &[LONG, 6500, t - 6500])),
    (Rule::Wpst, 6500, |w, t, _| write_pairs(w, &[LONG, LONG]).ce(t, true)),
    (Rule::Wpsth, 25_000, |w, t, _| write_pairs(w, &[LONG, LONG]).ce(LONG, true).after(t, |p| p.dqs_in = Some(true))),
    (Rule::Rpre, 15_000, |w, t, _| w.play("70").re(LONG, false).re(t, true)),
    (Rule::Reh, 6450, |w, t, _| w.play("70").re(LONG, false).re(LONG, true).re(t, false)),
    (Rule::Rp, 6450, |w, t, _| read_pair(w).re(t, true)),
    (Rule::Rc, 15_000, |w, t, _| w.play("70").re(LONG, false).re(LONG, true).re(6500, false).re(t - 6500, true)),
    (Rule::Rpst, 10_000 + 7500, |w, t, _| read_pair(w).ce(t, true)),
    (Rule::Rpsth, 15_000, |w, t, _| read_pair(w).ce(LONG, true).re(t, true)),
];

fn write_pairs<'a>(wave: &'a mut Wave, delays: &[u64]) -> &'a mut Wave {
    wave.play("80 C R0")
        .after(LONG, |p| p.dqs_in = Some(true))
        .play("unlatch")
        .after(LONG, |p| p.dqs_in = Some(false));
    for (byte, &delay) in (1..).zip(delays) {
        wave.after(delay, |p| (p.dq_in, p.dqs_in) = (Some(byte), Some(byte % 2 == 1)));
    }
    wave
}

/// Up to RE#'s last fall. DQS answered its rise after 10 ns.
fn read_pair(wave: &mut Wave) -> &mut Wave {
    wave.play("70").re(LONG, false).re(LONG, true).after(10_000, |p| p.dqs_out = Some(true)).re(LONG, false)
}

fn write_edges<'a>(wave: &'a mut Wave, delays: &[u64]) -> &'a mut Wave {
    wave.play("80 C R0");
    for (byte, &delay) in (1..).zip(delays) {
        wave.after(delay, |p| (p.ale, p.dq_in, p.dqs_in) = (false, Some(byte), Some(byte % 2 == 1)));
    }
    wave
}

/// Tries the limit itself, a cycle inside it, and both a cycle and a picosecond outside it.
fn check_limit((rule, maximum): (Rule, bool), feature: u8, clock_ps: u64, limit_ps: u64, stimulus: Stimulus) {
    let step = if maximum { 1 } else { -1 };
    for excess in [-(clock_ps as i64), 0, 1, clock_ps as i64] {
        let Some(time) = limit_ps.checked_add_signed(step * excess) else { continue };
        let mut wave = Wave::in_mode(feature, &[&format!("clock_ps={clock_ps}")]);
        let (_, mut found) = stimulus(&mut wave, time, usize::from(feature & 0xF)).finish();
        // In mode 0, tWHR is longer than tCCS. In fast modes, tCEA outlasts tREA only if tCR is broken.
        found.retain(|other| {
            (rule, feature, other.rule) != (Rule::Ccs, 0, Rule::Whr)
                && (rule, other.rule) != (Rule::Cea, Rule::Cr)
        });
        let case = format!("{rule:?} at {time} ps in mode {feature:x}: {found:?}");
        if excess <= 0 {
            assert!(found.is_empty(), "{case}");
        } else {
            let violation = found.iter().find(|violation| violation.rule == rule).expect(&case);
            assert_eq!((violation.limit_ps, violation.seen_ps), (Some(limit_ps), Some(time)), "{case}");
        }
    }
}

#[test]
fn each_limit_holds_inside_and_breaks_outside_in_every_mode() {
    for clock_ps in [5000, 1875] {
        for mode in 0..6 {
            for (cases, maximum) in [(MINIMA, false), (MAXIMA, true)] {
                // Behind a fast clock, tRLOH is left to the pads.
                for &(rule, limits, stimulus) in
                    cases.iter().filter(|case| case.0 != Rule::Rloh || clock_ps == 5000)
                {
                    check_limit((rule, maximum), mode, clock_ps, limits[usize::from(mode)] * 1000, stimulus);
                }
            }
            for &(rule, cycles, stimulus) in BURSTS {
                check_limit((rule, rule == Rule::Dqsre), 0x10 | mode, clock_ps, cycles * clock_ps, stimulus);
            }
            let burst_after: Stimulus = |wave, time, _| write_edges(wave, &[time]);
            check_limit(
                (Rule::Adl, false),
                0x10 | mode,
                clock_ps,
                ADL[usize::from(mode)] * 1000,
                burst_after,
            );
        }
    }
}

#[test]
fn so_does_each_limit_of_nv_ddr2() {
    for &(rule, limit_ps, stimulus) in NV_DDR2 {
        check_limit((rule, false), 0x22, 1875, limit_ps, stimulus);
    }
    let late: Stimulus =
        |w, t, _| w.play("70").re(LONG, false).re(LONG, true).after(t, |p| p.dqs_out = Some(true));
    check_limit((Rule::Dqsre, true), 0x22, 1875, 25_000, late);
}

#[test]
fn every_timing_rule_has_a_case() {
    let sdr = MINIMA.iter().chain(MAXIMA).map(|case| case.0);
    let tested: Vec<Rule> = sdr.chain(BURSTS.iter().chain(NV_DDR2).map(|case| case.0)).collect();
    for rule in Rule::ALL.iter().filter(|rule| rule.name().starts_with('t')) {
        assert!(tested.contains(rule), "{rule:?}");
    }
}

fn fast_status(wave: &mut Wave) -> &mut Wave {
    wave.after(LONG, |p| (p.cle, p.ale, p.dq_in) = (true, false, Some(0x70))).we(LONG, false).we(10_000, true)
}

#[test]
fn a_violation_names_the_parameter_the_limit_and_the_value() {
    let (_, found) = Wave::in_mode(5, &[]).play(LOADING).we(LONG, false).we(8_125, true).finish();
    assert_eq!(found[0].to_string(), "tWP: WE# low time was 8.125 ns; the minimum is 10 ns");
}

#[test]
fn reset_returns_to_mode_0_once_its_busy_time_ends() {
    assert_eq!(fast_status(Wave::in_mode(5, &[]).play("ff busy")).broken_rules(), []);
    assert_eq!(fast_status(Wave::in_mode(5, &[]).play("ff busy ready")).broken_rules(), [Rule::Wp]);
}

#[test]
fn a_poll_that_straddles_the_end_of_a_reset_may_keep_the_old_mode() {
    let mut wave = Wave::in_mode(5, &[]);
    wave.play("ff busy 70")
        .re(LONG, false)
        .re(10_000, true)
        .after(50_000, |p| (p.rb_n, p.cle) = (true, true));
    assert_eq!(wave.we(50_000, false).we(10_000, true).monitor.take_violations(), []);
    assert_eq!(fast_status(&mut wave).broken_rules(), [Rule::Wp]);
}

#[test]
fn a_fast_poll_during_a_reset_keeps_its_byte() {
    let mut wave = Wave::in_mode(5, &[]);
    wave.play("ff busy 70").re(LONG, false).out(5000, Some(0x80)).re(5000, true).out(20_000, None);
    assert_eq!(wave.play("ready").lines()[1], "status (70h), 1 byte out: 80");
}

#[test]
fn a_mode_that_the_die_lacks_changes_nothing() {
    assert_eq!(fast_status(&mut Wave::in_mode(5, &["interface.timing_mode=4"])).broken_rules(), [Rule::Wp]);
    assert_eq!(fast_status(&mut Wave::in_mode(0x15, &["interface.ddr=false"])).broken_rules(), [Rule::Wp]);
}

#[test]
fn another_chips_cycles_are_not_checked() {
    let mut wave = Wave::in_mode(0, &[]);
    wave.after(LONG, |p| p.ce_n = true).we(1, false).we(1, true).re(1, false).re(1, true);
    assert_eq!(wave.lines(), [""; 0]);
}

#[test]
fn sdr_data_is_taken_at_trea_even_after_re_has_risen() {
    let mut wave = Wave::in_mode(5, &[]);
    wave.play("90 a00").re(LONG, false).re(10_000, true).out(6_000, Some(0x57));
    wave.re(4_000, false).re(10_000, true).out(6_000, Some(0x4C)).out(20_000, None);
    assert_eq!(wave.lines(), ["read_id (90h) address 00, 2 bytes out: 57 4c"]);
}

#[test]
fn ddr_bursts_of_odd_length_keep_their_bytes() {
    let mut wave = Wave::in_mode(0x15, &[]);
    write_edges(&mut wave, &[70_000, 5000, 5000]).play("10 busy ready");
    for first_level in [true, false] {
        wave.play("05 C e0").re(100_000, false).re(5000, true).re(5000, false);
        for (byte, level) in [(1, first_level), (2, !first_level), (3, first_level)] {
            wave.after(5000, |p| (p.dq_out, p.dqs_out) = (Some(byte), Some(level)));
        }
        wave.after(5000, |p| (p.ce_n, p.re_n) = (true, true));
        wave.after(15_000, |p| (p.dq_out, p.dqs_out) = (None, None)).ce(5000, false);
    }
    let lines = wave.lines();
    assert!(lines[0].ends_with("3 bytes in: 01 02 03"), "{lines:?}");
    assert_eq!(lines[1..], ["change_read_column (05h E0h) column 0, 3 bytes out: 01 02 03"; 2]);
}
