//! Lines that no contract predicts: register traffic, and sequences with random damage. `; ` parts the lines.

use super::dice::Dice;
use crate::die::onfi::Opcode;
use crate::die::onfi::feature::{self, DataInterface};
use crate::profile::DieProfile;

/// Selects a mode that the die offers, for the episodes that follow.
pub fn interface(die: &DieProfile, dice: &mut Dice) -> String {
    let byte = if die.nv_ddr2_modes() > 0 && !dice.one_in(4) {
        DataInterface::NvDdr2.byte(dice.below(die.nv_ddr2_modes()) as u8)
    } else {
        let data = if die.interface.ddr && dice.one_in(2) {
            DataInterface::VendorBursts
        } else {
            DataInterface::Sdr
        };
        data.byte(dice.within(0..=die.interface.timing_mode.into()) as u8)
    };
    set_and_get(feature::INTERFACE, byte, dice)
}

fn set_and_get(address: u8, byte: u8, dice: &mut Dice) -> String {
    let [set, get] = [["ef", "d5; addr 00"], ["ee", "d4; addr 00"]].map(|forms| dice.pick(&forms));
    format!(
        "cmd {set}; addr {address:02x}; write {byte:02x} 00*3; wait; \
         cmd {get}; addr {address:02x}; wait; read 4 = {byte:02x} 00*3"
    )
}

pub fn registers(die: &DieProfile, dice: &mut Dice) -> String {
    match dice.below(7) {
        0 => format!("cmd 90; addr {}; read 10", dice.pick(&["00", "20"])),
        1 => "cmd ed; addr 00; wait; read 34".into(),
        2 => set_and_get(feature::READ_RETRY, dice.below(feature::RETRY_STEPS.into()) as u8, dice),
        3 if die.nv_ddr2_modes() > 0 => set_and_get(feature::NV_DDR2, dice.below(256) as u8, dice),
        3 | 4 => set_and_get(feature::DRIVE_STRENGTH, dice.below(4) as u8, dice),
        // The CRC in the last two bytes depends on every other.
        _ => format!(
            "cmd ec; addr 00; wait; cmd 05; column {}; cmd e0; read 12; cmd 05; column 254; cmd e0; read 3",
            dice.spread(0..=756)
        ),
    }
}

/// Drops, repeats, replaces and adds lines. `by_hand` adds pin changes that keep no timing.
pub fn garble(mut lines: Vec<String>, by_hand: bool, protected: bool, dice: &mut Dice) -> String {
    for _ in 0..dice.spread(1..=8) {
        let index = dice.below(lines.len() as u32) as usize;
        match dice.below(8) {
            0 if lines.len() > 1 => drop(lines.remove(index)),
            1 => lines.insert(index, dice.pick(&lines)),
            2 => lines[index] = stray_line(dice),
            3 | 4 if by_hand => lines.insert(index + 1, stray_pins(protected, dice)),
            _ => lines.insert(index + 1, stray_line(dice)),
        }
    }
    lines.join("; ")
}

fn opcode(dice: &mut Dice) -> u32 {
    let known = u32::from(dice.pick(Opcode::NAMES).0);
    // One bit away from a real opcode is where a decoder is most likely to be wrong.
    if dice.one_in(5) { known ^ 1 << dice.below(8) } else { known }
}

fn byte(dice: &mut Dice) -> u32 {
    let near = dice.pick(&[0x00, 0x01, 0x02, 0x10, 0x20, 0x89]);
    [near, near ^ 1 << dice.below(8), dice.below(256)][dice.below(3) as usize]
}

fn stray_line(dice: &mut Dice) -> String {
    match dice.below(12) {
        0 => format!("addr r{}*{}", dice.below(1000), dice.within(1..=9)),
        1 => format!("write r{}*{}", dice.below(1000), dice.within(1..=5)),
        2 => format!("read {}", dice.within(1..=5)),
        3 => format!("cmd 05; column {}; cmd e0; read 3", dice.spread(0..=65_535)),
        4 => format!("cmd {}; addr {:02x}; wait; read 3", dice.pick(&["90", "ec", "ed", "ee"]), byte(dice)),
        5 => format!(
            "cmd ef; addr {:02x}; write {:02x} {:02x} r1*2",
            if dice.one_in(2) { 1 } else { byte(dice) },
            dice.spread(0..=255),
            dice.spread(0..=255)
        ),
        6 => format!("cmd 78; addr r{}*3; read 1", dice.below(1000)),
        7 => format!(
            "cmd {}; sleep {}; cmd {}",
            dice.pick(&["b0", "b1", "ff"]),
            dice.spread(0..=200),
            dice.pick(&["b0", "ff", "fc", "fa; addr 00*3"])
        ),
        _ => format!("cmd {:02x}", opcode(dice)),
    }
}

fn stray_pins(protected: bool, dice: &mut Dice) -> String {
    let mut lines = Vec::new();
    for _ in 0..dice.spread(1..=12) {
        let pins = ["ce_n", "cle", "ale", "we_n", "we_n", "re_n", "re_n", "dqs", "wp_n"];
        let pins = &pins[..pins.len() - usize::from(protected)];
        let (first, second) = (dice.pick(pins), dice.pick(pins));
        lines.push(match dice.below(4) {
            0 => format!(
                "pins 1 ce_n=0 cle=1 ale=0 we_n=0 dq={:02x}; pins {} we_n=1",
                opcode(dice),
                dice.within(1..=3)
            ),
            _ => format!(
                "pins {} {first}={} {second}={} dq={:02x}",
                dice.within(1..=3),
                dice.below(2),
                dice.below(2),
                byte(dice)
            ),
        });
    }
    lines.push(format!("pins 1 wp_n={}", u8::from(!protected)));
    lines.join("; ")
}
