//! R/B#: that it falls, that the host waits for it to, and that it rises in time.

use super::{LONG, Wave};
use crate::die::protocol::{Rule, ViolationKind};

const MICROSECOND: u64 = 1_000_000;

fn strict() -> Wave {
    Wave { needs_busy: true, ..Wave::in_mode(0, &[]) }
}

#[test]
fn a_host_that_acts_inside_twb_is_blamed_and_not_the_die() {
    let (_, found) = strict().play("60 R0 d0").we(60_000, false).after(1, |p| p.rb_n = false).finish();
    assert_eq!(
        found[0].to_string(),
        "tWB: the wait from a confirm to the next cycle was 60 ns; the minimum is 200 ns"
    );
    assert_eq!((found.len(), found[0].kind), (1, ViolationKind::Timing));
    // Once R/B# is low, or where it will not fall, there is nothing to wait for.
    assert_eq!(strict().play("60 R0 d0 busy").we(50_000, false).broken_rules(), []);
    assert_eq!(strict().play("60 R0 d1").we(60_000, false).broken_rules(), []);
}

#[test]
fn a_confirm_must_make_the_die_busy_unless_it_is_refused() {
    for script in
        ["60 R0 d0 70 re0", "80 C R0 d00 10 90 a00", "00 C R0 30 rff", "ff 70", "ec a00 r4f", "ee a01 r00"]
    {
        assert_eq!(strict().play(script).broken_rules(), [Rule::NeverBusy], "{script}");
        let mut wave = strict();
        wave.monitor.assume_no_ready_pin();
        assert_eq!(wave.play(script).broken_rules(), [], "{script}");
    }
    for script in ["protect 60 R0 d0 70 r60", "00 C R30 30 70", "31 70", "80 C R0 11 70", "b1 70"] {
        assert_eq!(strict().play(script).broken_rules(), [], "{script}");
    }
}

#[test]
fn a_busy_time_keeps_to_the_parameter_pages_maximum() {
    // tiny's page gives tR 3 us, tPROG 19 us and tBERS 29 us. Work behind a cache operation waits for it.
    let cases = [
        ("00 C R0 30", 3),
        ("80 C R0 d00 10", 19),
        ("60 R0 d0", 29),
        ("80 C R0 d00 15 busy ready 80 C R1 d00 10", 19 + 19),
    ];
    for (script, micros) in cases {
        let broken = |time_ps| strict().play(script).play("busy").ready(time_ps).broken_rules();
        assert_eq!(broken(micros * MICROSECOND), [], "{script}");
        assert_eq!(broken(micros * MICROSECOND + 1), [Rule::BusyLimit], "{script}");
    }
    let hung = strict().play("60 R0 d0 busy").after(30 * MICROSECOND, |p| p.cle = false).broken_rules();
    assert_eq!(hung, [Rule::BusyLimit]);
    assert_eq!(strict().play("00 C R0 30 busy ff").ready(50 * LONG).broken_rules(), []);
}

#[test]
fn a_profile_that_states_a_longer_time_is_held_to_that() {
    let broken = |time_ps| {
        Wave::in_mode(0, &["phases.register_ns=2000"]).play("ee a01 busy").ready(time_ps).broken_rules()
    };
    assert_eq!([broken(2_005_000), broken(2_100_000)], [vec![], vec![Rule::Feat]]);
}
