//! What is a violation, what is only a note, and how transactions read.

use super::{LONG, Wave};
use crate::die::protocol::Rule;

// On `tiny` a row is page + 64 × (plane + 4 × block), in hex after `R`.
const FIRST_LEVEL: &str = "01 80 C R1 d00 1a busy ready";

#[test]
fn each_operation_is_listed_with_its_place_and_data() {
    let cases = [
        ("ff busy ready", "reset (FFh), busy 1.000 µs"),
        ("90 a20 r4f r4e", "read_id (90h) address 20, 2 bytes out: 4f 4e"),
        ("ec a00 busy ready r4f", "parameter_page (ECh) address 00, busy 1.000 µs, 1 byte out: 4f"),
        ("02", "prefix (02h)"),
        ("ed a00 r57", "unique_id (EDh) address 00, 1 byte out: 57"),
        ("ee a01 r05", "get_features (EEh) address 01, 1 byte out: 05"),
        ("78 R40 re0", "status (78h) plane 1 block 0, 1 byte out: e0"),
        ("00 a10 a01 R243 30 r12", "read (00h 30h) plane 1 block 2 page 3 column 272, 1 byte out: 12"),
        ("02 00 C R3 30", "read (02h 00h 30h) plane 0 block 0 page 10 column 0"),
        ("00 C R0 30 31 3f r01", "cache_read (3Fh), 1 byte out: 01"),
        ("00 C R0 30 00 C R5 31", "cache_read (00h 31h) plane 0 block 0 page 5 column 0"),
        (
            "00 C R0 32 00 C R140 30 06 C R0 e0",
            "change_read_column (06h E0h) plane 0 block 0 page 0 column 0",
        ),
        ("00 C R0 30 70 re0 00 r07", "data_out (00h), 1 byte out: 07"),
        (
            "80 C R0 d01 85 C d02 10",
            "program (80h 85h 10h) plane 0 block 0 page 0 column 0, 2 bytes in: 01 02",
        ),
        ("80 C R0 11 80 C R40 15", "cache_program (80h 15h) plane 1 block 0 page 0 column 0"),
        ("00 C R0 35 85 C R101 10", "copyback_program (85h 10h) plane 0 block 1 page 1 column 0"),
        ("60 R0 d1 60 R147 d0", "erase (60h D0h) plane 1 block 1"),
        ("60 R100 a0f d0", "partial_erase (60h D0h) plane 0 block 1 partial block 15"),
        ("60 R0 d0 busy b0 ready 00 C R100 30 busy ready b1", "resume (B1h)"),
        (
            "01 80 C R1 11 80 C R41 1a 02 80 C R1 11 02 80 C R41 1a 03 80 C R1 11 80 C R41 10",
            "full_sequence_program (80h 10h) plane 1 block 0 page 5 column 0",
        ),
    ];
    for (script, expected) in cases {
        let lines = Wave::in_mode(0, &[]).play(script).lines();
        assert_eq!(lines.last().unwrap(), expected);
        assert!(lines.iter().all(|line| !line.contains(';')), "{lines:?}");
    }
}

#[test]
fn a_malformed_sequence_breaks_one_rule_and_the_next_command_is_clean() {
    let cases = [
        ("77 a00 d00", Rule::UnknownOpcode),
        ("00 C a00 30", Rule::AddressCycles),
        ("00 C R0 a00 30", Rule::AddressCycles),
        ("80 C d00 d00 10", Rule::AddressCycles),
        ("80 C R0 85 a00 10", Rule::AddressCycles),
        ("60 C d0", Rule::AddressCycles),
        ("60 R0 C d0", Rule::AddressCycles),
        ("06 C e0", Rule::AddressCycles),
        ("90 r00", Rule::AddressCycles),
        ("10", Rule::StrayConfirm),
        ("00 C R0 d0", Rule::StrayConfirm),
        ("70 a00 a00", Rule::StrayAddress),
        ("80 C R0 a00 d00 10", Rule::StrayAddress),
        ("70 d00 d00", Rule::StrayData),
        ("ef a01 d00 d00 d00 d00 d00", Rule::StrayData),
        ("60 R0 d0 busy 80 C R0 d00 10 ready", Rule::CommandWhileBusy),
        ("60 R0 d0 busy r00 r00 ready", Rule::ReadWhileBusy),
    ];
    for (script, rule) in cases {
        let (transactions, found) = Wave::in_mode(0, &[]).play(script).play("90 a00 r57").finish();
        assert_eq!(found.iter().map(|found| found.rule).collect::<Vec<_>>(), [rule], "{script}");
        assert_eq!(transactions.last().unwrap().to_string(), "read_id (90h) address 00, 1 byte out: 57");
    }
}

#[test]
fn levels_that_mean_nothing_are_violations() {
    let mut wave = Wave::in_mode(0, &[]);
    wave.after(LONG, |p| (p.we_n, p.cle, p.ale) = (false, true, true)).we(LONG, true);
    assert_eq!(wave.broken_rules(), [Rule::CleAndAle]);
    assert_eq!(Wave::in_mode(0, &[]).we(LONG, false).re(LONG, false).broken_rules(), [Rule::WeAndRe]);
    for (script, pin) in [("70", "CLE"), ("90 a00", "ALE")] {
        let (_, found) = Wave::in_mode(0, &[]).play(script).after(LONG, |p| p.re_n = false).finish();
        assert_eq!(found[0].to_string(), format!("re_with_cle_or_ale: RE# fell while {pin} was high"));
    }
    let mut wave = Wave::in_mode(0, &[]);
    wave.play("80 C R0 d00").after(LONG, |p| (p.we_n, p.dq_in) = (false, None)).we(LONG, true);
    assert_eq!(wave.broken_rules(), [Rule::UnknownLevel]);
}

#[test]
fn a_die_wants_a_reset_after_each_power_on() {
    assert_eq!(Wave::powered_on(&[]).play("90 a00 ff 90 a00").broken_rules(), [Rule::ResetFirst]);
    let mut wave = Wave::in_mode(5, &[]);
    wave.play("60 R0 d0 busy").monitor.power_cycle();
    let (transactions, found) = wave.play("ready 70").finish();
    assert_eq!(transactions[0].notes, ["power was lost while the die was busy"]);
    assert_eq!((found.len(), found[0].rule), (1, Rule::ResetFirst));
}

#[test]
fn what_the_die_refuses_is_a_note_and_no_violation() {
    let after_first = |rest: &str| format!("{FIRST_LEVEL} {rest}");
    let cases: &[(&[&str], &str, &str)] = &[
        (&[], "60 R1000 d0", "will FAIL: block 16 is outside 0 to 15"),
        (&[], "80 C R30 10", "will FAIL: page 48 is outside 0 to 47"),
        (&[], "04 00 C R0 30", "reads nothing: level 4 is outside 1 to 3"),
        (&[], "60 R0 a10 d0", "will FAIL: partial block 16 is outside 1 to 15"),
        (&[], "60 R0 a00 d0", "will FAIL: partial block 0 is outside 1 to 15"),
        (&[], "80 a3f a08 R0 d00 d00 10", "will FAIL: data goes past the last column"),
        (&[], "80 C R0 11 80 C R100 10", "the plane is queued already"),
        (&[], "80 C R0 11 80 C R41 10", "the planes have different pages"),
        (&[], "60 R0 a02 d1 60 R40 a03 d0", "the planes have different partial blocks"),
        (&[], "80 C R0 11 60 R40 d0", "the planes have different operations"),
        (&[], "02 80 C R0 1a", "the levels are out of order"),
        (&[], &after_first("03 80 C R1 10"), "the levels are out of order"),
        (&[], &after_first("02 80 C R2 1a"), "the levels are on different word lines"),
        (&[], &after_first("02 80 C R1 10"), "a level is missing"),
        (&[], &after_first("02 80 C R1 1a 03 80 C R1 1a"), "the last level ends with 10h"),
        (&[], "00 C R0 35 85 C R40 10", "these are not the planes that 35h read"),
        (&[], "31", "no read came before it"),
        (&[], "protect 80 C R0 d00 10", "ignored: WP# is low"),
        (&[], "60 R0 d0 busy protect ready", "WP# fell while the die was busy"),
        (&[], "60 R0 d0 busy b0 ready 60 R100 d0", "ignored: an operation is suspended"),
        (&[], "b0", "there is nothing to suspend"),
        (&[], "60 R0 d0 busy b0 ready 70 re0 b1", "nothing is suspended"),
        (&[], "80 C 70", "abandoned for 70h"),
        (&[], "ef a03 d00 d00 d00 d00", "only features 01h, 02h, 10h and 89h exist"),
        (&["features.fsp=false"], FIRST_LEVEL, "the die has no full-sequence program"),
        (&["features.cache=false"], "80 C R0 15", "the die has no cache"),
        (&["features.copyback=false"], "00 C R0 35", "the die has no copyback"),
        (&["features.suspend=false"], "60 R0 d0 busy b0", "the die has no suspend"),
        (&["partial_erase_depth=0", "phases.erase_pulse_ns=6000"], "60 R0 a01 d0", "no partial erase"),
    ];
    for (overrides, script, note) in cases {
        let lines = Wave::in_mode(0, overrides).play(script).lines();
        assert!(lines.iter().any(|line| line.contains(note)), "{script}: {lines:?}");
    }
}

#[test]
fn polls_are_merged_and_follow_the_operation_that_they_wait_for() {
    let mut wave = Wave::in_mode(0, &[]);
    wave.play("60 R0 d0 busy 70 r80 70 r80 70 r80");
    let in_flight = wave.monitor.in_flight().unwrap();
    assert!(in_flight.ends_with("while busy with erase (60h D0h) plane 0 block 0"), "{in_flight}");
    assert_eq!(wave.monitor.take_transactions(), []);
    let lines = wave.play("ready 70 re0").lines();
    assert_eq!(lines[0], "erase (60h D0h) plane 0 block 0, busy 13.090 µs");
    assert_eq!(lines[1..], ["status (70h), 1 byte out: 80 (3 times)", "status (70h), 1 byte out: e0"]);
}

#[test]
fn memory_is_bounded_when_nothing_is_taken() {
    let mut wave = Wave::in_mode(0, &[]);
    for _ in 0..5000 {
        wave.play("77");
    }
    let (transactions, found) = wave.play("70 10").finish();
    assert!(transactions.len() <= 1024 && found.len() <= 1024 + Rule::ALL.len());
    assert_eq!(found.iter().map(|found| found.count).sum::<u64>(), 5001);
    assert_eq!(found.last().unwrap().rule, Rule::StrayConfirm);
}

#[test]
fn the_manual_lists_every_rule() {
    for &rule in Rule::ALL {
        assert!(
            include_str!("../../../../docs/protocol.md").contains(&format!("`{}`", rule.name())),
            "{rule:?}"
        );
        assert_eq!(Rule::named(rule.name()), Some(rule));
    }
}

proptest::proptest! {
    #![proptest_config(proptest::test_runner::Config {
        cases: 64,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        ..Default::default()
    })]

    #[test]
    fn a_reset_recovers_from_any_noise(steps in proptest::collection::vec((0..16u8, 0..=255u8), 0..400)) {
        let mut wave = Wave::in_mode([0x15, 0x24][steps.len() % 2], &[]);
        for (choice, byte) in steps {
            let opcodes = crate::die::onfi::Opcode::NAMES;
            match choice {
                0..=4 => wave.play(&format!("{:02x}", opcodes[usize::from(byte) % opcodes.len()].0)),
                5..=8 => wave.play(&format!("a{byte:02x}")),
                9..=10 => wave.play(&format!("C R{byte:x}")),
                11 => wave.play(&format!("d{byte:02x}")),
                _ => wave.after(byte.into(), |p| {
                    let pins = [&mut p.cle, &mut p.ale, &mut p.we_n, &mut p.re_n, &mut p.rb_n, &mut p.wp_n];
                    pins.into_iter().enumerate().for_each(|(index, pin)| *pin = byte >> index & 1 == 1);
                    (p.dqs_in, p.dqs_out) = (Some(byte > 127), Some(byte & 64 == 0));
                }),
            };
        }
        wave.re(LONG, true).play("ff busy ready 70").monitor.take_violations();
        let lines = wave.play("90 a00 r57").lines();
        assert_eq!(lines.last().unwrap(), "read_id (90h) address 00, 1 byte out: 57");
    }
}
