//! The array under lines that no correct die would drive.

use super::rules::ALL_SEGMENTS;
use super::*;
use crate::die::signals::Sense;

const NOW: Nanos = Nanos(0);
const ALL_GATES: u128 = 0xFF;

fn tiny() -> Array {
    Array::new(&DieProfile::load("tiny", &[]).unwrap())
}

fn page(page: u32) -> PageAddress {
    PageAddress { plane: 0, block: 0, page }
}

fn selected() -> BiasLines {
    BiasLines {
        plane_select: 1,
        string_select: 1,
        level_select: 1,
        segment_enable: 0xF,
        inhibit: [[!0; 4]; 4],
        target: [[[!0; 4]; 4]; 4],
        ..BiasLines::default()
    }
}

fn filled() -> Array {
    let (mut array, mut data) = (tiny(), PageData::default());
    data.set(0, 0x42);
    let mut condition = PageCondition::default();
    condition.program(ALL_SEGMENTS, NOW);
    (0..48).for_each(|number| array.preload_page(page(number), condition, data.clone()));
    array
}

/// Runs program loops on page 0, with bit line 0 grounded in the first `pulses` of them.
fn program(array: &mut Array, target: u64, pulses: impl Fn(&Array) -> bool) {
    let mut lines = selected();
    lines.target[0][0][0] = target;
    for _ in 0..5 {
        let mut pulse = BiasLines { gate_program: 1, gate_pass: ALL_GATES - 1, ..lines.clone() };
        pulse.inhibit[0][0] = !u64::from(pulses(array));
        array.drive_bias(&pulse, NOW);
        let verify =
            BiasLines { gate_sense: 1, gate_pass: ALL_GATES - 1, sense: Sense::PROGRAM, ..lines.clone() };
        array.drive_bias(&verify, NOW);
    }
}

fn until_verified(array: &Array) -> bool {
    array.response().sensed[0][0] & 1 == 0
}

#[test]
fn whichever_gates_are_grounded_are_erased() {
    let (mut array, gates) = (filled(), 0b0100_0110);
    for _ in 0..2 {
        assert_eq!(array.response().pass, 0);
        array.drive_bias(&BiasLines { gate_ground: gates, well_erase: true, ..selected() }, NOW);
        let verify = BiasLines { gate_ground: gates, gate_pass: !gates, sense: Sense::ERASE, ..selected() };
        array.drive_bias(&verify, NOW);
    }
    assert_eq!(array.response().pass, 1);
    let erased: Vec<u32> = (0..48).filter(|&number| array.peek(page(number), NOW).get(0) == 0xFF).collect();
    assert_eq!(erased, Vec::from_iter((6..18).chain(36..42)));
}

#[test]
fn a_gate_without_the_pass_voltage_cuts_the_string() {
    let mut array = filled();
    for (gate_pass, expected) in [(0xFE, 0x42), (0x7E, 0x00)] {
        array.drive_bias(&BiasLines { gate_sense: 1, gate_pass, sense: Sense::READ, ..selected() }, NOW);
        assert_eq!(array.response().sensed[0][0] as u8, expected);
    }
}

#[test]
fn a_cell_that_is_locked_out_in_time_holds_its_data() {
    let mut array = tiny();
    program(&mut array, !1, until_verified);
    assert_eq!([0, 1].map(|column| array.peek(page(0), NOW).get(column)), [0xFE, 0xFF]);
}

#[test]
fn a_cell_that_is_never_locked_out_spoils_its_segment() {
    let mut array = tiny();
    program(&mut array, !1, |_| true);
    assert_ne!(array.peek(page(0), NOW).get(0), 0xFE);
    assert_eq!(array.peek(page(0), NOW).get(512), 0xFF);
}

#[test]
fn a_bit_line_that_is_not_inhibited_is_programmed() {
    let mut array = tiny();
    program(&mut array, !0, until_verified);
    assert_eq!(array.peek(page(0), NOW).get(0), 0xFE);
}
