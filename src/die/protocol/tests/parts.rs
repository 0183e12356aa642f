//! Other makers' parts, known only by their parameter pages, and parts with several LUNs.

use super::{LONG, Wave};
use crate::die::model::Die;
use crate::die::onfi::parameter_crc;
use crate::die::protocol::{Monitor, Part, Rule};
use crate::profile::{DieProfile, Kind};

/// A 1 Gbit part of ONFI 1.0: two planes, 64 pages a block, and four address cycles.
fn small_part(changes: &[(usize, &[u8])]) -> Vec<u8> {
    let mut page = vec![0; 254];
    let fields: [(usize, &[u8]); 7] = [
        (0, b"ONFI\x02\x00\x08\x00\x1f"),
        (32, b"ACME        N1G08               "),
        (80, &[0, 8, 0, 0, 64]),
        (92, &[64, 0, 0, 0, 0, 4, 0, 0, 1, 0x22, 1]),
        (113, &[1]),
        (129, &[0x3F]),
        (133, &[0xBC, 2, 0xB8, 0x0B, 25, 0, 100]),
    ];
    for (at, bytes) in fields.iter().chain(changes) {
        page[*at..at + bytes.len()].copy_from_slice(bytes);
    }
    page.extend(parameter_crc(&page).to_le_bytes());
    page
}

fn after_reading(copies: &[u8]) -> Wave {
    let mut wave = Wave::before(Monitor::unidentified());
    wave.play("ff busy ready ec a00 busy ready");
    for byte in copies {
        wave.play(&format!("r{byte:02x}"));
    }
    wave
}

#[test]
fn a_part_is_decoded_by_the_page_that_it_gave() {
    let page = small_part(&[]);
    let damaged: Vec<u8> = page.iter().map(|byte| if *byte == 64 { 65 } else { *byte }).collect();
    let mut wave = after_reading(&[damaged, page].concat());
    wave.play(
        "80 C a83 a00 d01 11 busy ready 81 C ac3 a00 d02 10 busy ready 60 a80 a00 60 ac0 a00 d0 busy ready",
    );
    let lines = wave.lines();
    assert!(
        lines[1].contains("a copy is damaged") && lines[1].ends_with("the part is ACME N1G08"),
        "{lines:?}"
    );
    assert_eq!(
        lines[2..],
        [
            "program (80h 11h) plane 0 block 1 page 3 column 0, busy 1.000 µs, 1 byte in: 01",
            "program (81h 10h) plane 1 block 1 page 3 column 0, busy 1.000 µs, 1 byte in: 02",
            "erase (60h) plane 0 block 1",
            "erase (60h D0h) plane 1 block 1, busy 1.000 µs",
        ]
    );
    assert_eq!(after_reading(&small_part(&[])).play("00 C R0 30").broken_rules(), [Rule::AddressCycles]);
    assert_eq!(Wave::in_mode(0, &[]).play("81").broken_rules(), [Rule::UnknownOpcode]);
}

#[test]
fn with_no_page_either_count_of_row_cycles_passes_and_no_place_is_guessed() {
    for (row, address) in [("a01 a02", "00 00 01 02"), ("R30201", "00 00 01 02 03")] {
        let lines = after_reading(&[]).play(&format!("80 C {row} d07 10 60 {row} d0 00 C {row} 30")).lines();
        assert_eq!(lines[4], format!("read (00h 30h) address {address} column 0"));
    }
}

#[test]
fn the_limits_are_those_of_the_revision_that_the_page_claims() {
    let in_mode_5 = |revisions: &[u8]| {
        let mut wave = after_reading(&small_part(&[(4, revisions)]));
        wave.play("ef a01 d05 d00 d00 d00 busy ready 70");
        wave
    };
    for (revisions, whr_ns, adl_ns, rst_us) in
        [([0x02, 0], 60, 70, 5), ([0x7E, 0], 80, 70, 500), ([0xFE, 3], 80, 400, 500)]
    {
        for (excess, broken) in [(0, 0), (1, 1)] {
            let found = [
                (Rule::Whr, in_mode_5(&revisions).re(whr_ns * 1000 - excess, false).broken_rules()),
                (Rule::Adl, {
                    let mut wave = in_mode_5(&revisions);
                    wave.play("80 C C").after(20_000, |p| (p.ale, p.we_n) = (false, false));
                    wave.we(adl_ns * 1000 - 20_000 - excess, true).broken_rules()
                }),
                (
                    Rule::Rst,
                    in_mode_5(&revisions).play("ff busy").ready(rst_us * LONG + excess).broken_rules(),
                ),
            ];
            for (rule, found) in found {
                assert_eq!(found, vec![rule; broken], "{revisions:?}");
            }
        }
    }
}

#[test]
fn a_page_that_cannot_be_used_is_refused() {
    assert!(Part::from_parameter_page(&[0; 768]).is_err());
    for change in
        [(101, &[0x20][..]), (101, &[0x99]), (92, &[0]), (100, &[0]), (113, &[15]), (96, &[0xFF; 4])]
    {
        assert!(Part::from_parameter_page(&small_part(&[change])).is_err(), "{change:?}");
    }
}

#[test]
fn each_presets_page_says_what_its_profile_does() {
    for name in Kind::Die.names() {
        let die = DieProfile::load(name, &[]).unwrap();
        let read = Part::from_parameter_page(&Die::trimmed(&die).parameter_page()).unwrap();
        assert_eq!(read, Part { core: None, ..Part::of_die(&die) }, "{name}");
    }
}

#[test]
fn a_lun_takes_commands_while_another_is_busy() {
    // A row's bit 16 is the LUN.
    let two_luns = || {
        let mut wave = after_reading(&small_part(&[(100, &[2, 0x23])]));
        wave.play("60 R0 d0 busy");
        wave
    };
    let lines = two_luns().play("00 C R10005 30 78 R10000 re0 00 r07 ready").lines();
    assert_eq!(lines[3], "read (00h 30h) LUN 1 plane 0 block 0 page 5 column 0");
    assert_eq!(two_luns().play("00 C R5 30").broken_rules(), [Rule::CommandWhileBusy]);
    assert_eq!(two_luns().play("90 a00").broken_rules(), [Rule::CommandWhileBusy]);
    assert_eq!(two_luns().play("00 C R10005 30 78 R10000 r80 00 r07").broken_rules(), [Rule::ReadWhileBusy]);
}
