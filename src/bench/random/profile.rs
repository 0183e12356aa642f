//! Random valid dies, as overrides of every key of a preset.

use super::{Dice, Focus};
use crate::die::onfi::PinTiming;
use crate::profile::{MAX_LAYERS, MAX_STRINGS};

const SINGLE_PHASES: [&str; 18] = [
    "transfer",
    "read_setup",
    "read_recover",
    "program_check",
    "program_precharge",
    "program_pass",
    "program_pulse",
    "subpage_verify",
    "fsp_verify",
    "erase_setup",
    "erase_discharge",
    "erase_verify",
    "suspend",
    "resume",
    "register",
    "reset",
    "reset_program",
    "reset_erase",
];

pub fn overrides(dice: &mut Dice, focus: Option<Focus>) -> Vec<String> {
    let mut keys = Vec::new();
    let mut set = |key: &str, value: &dyn std::fmt::Display| keys.push(format!("die.{key}={value}"));

    let [erases, programs, interrupts] =
        [Focus::Erases, Focus::Programs, Focus::Interruptions].map(|kind| focus == Some(kind));
    let layers = match dice.below(3) {
        _ if erases => MAX_LAYERS,
        0 => 1 << dice.below(8),
        1 => dice.corner(1..=MAX_LAYERS),
        _ => dice.within(1..=MAX_LAYERS),
    };
    let planes = if erases || programs { 4 } else { dice.pick(&[1, 2, 4, 4]) };
    let (strings, bits) = (dice.within(1..=MAX_STRINGS), dice.within(1 + u32::from(programs)..=4));
    let depth = layers.trailing_zeros().min(if erases { 7 } else { dice.spread(0..=12) });
    let most_blocks = ((1 << 24) / (layers * strings * bits).next_power_of_two() / planes).min(65_535);
    set("planes", &planes);
    set("blocks", &dice.anywhere(1..=most_blocks));
    set("layers", &layers);
    set("strings", &strings);
    set("bits_per_cell", &bits);
    set("page_bytes", &(512 << dice.below(7)));
    set("spare_bytes", &(4 * dice.anywhere(1..=4096)));
    let subpages = if programs { 4 } else { dice.pick(&[1, 2, 4, 4]) };
    set("subpages", &subpages);
    set("features.partial_program", &(subpages > 1 && dice.one_in(4)));
    set(
        "unused_pages",
        &if depth == 0 && dice.one_in(3) { dice.within(0..=(strings - 1) * bits) } else { 0 },
    );
    set("partial_erase_depth", &depth);
    let hundredths = if layers == 1 || interrupts || dice.one_in(3) { 100 } else { dice.anywhere(100..=800) };
    set("layer_ratio", &format!("{:.2}", f64::from(hundredths) / 100.0));
    set("endurance", &dice.anywhere(100..=10_000_000));
    set("disturb_tolerance", &dice.below(3));
    set("features.fsp", &(bits > 1 && (programs || !dice.one_in(4))));
    for feature in ["cache", "copyback", "suspend", "any_page_order"] {
        set(&format!("features.{feature}"), &(focus.is_some() || !dice.one_in(4)));
    }

    let mode = dice.pick(&[0, 1, 2, 3, 4, 5, 5, 5]);
    let slowest = PinTiming::of_mode(mode).rea * 1000 / 3;
    let clock_ps = if dice.one_in(4) { dice.corner(1000..=slowest) } else { dice.within(1000..=slowest) };
    set("clock_ps", &clock_ps);
    set("errors.ecc_bits", &(clock_ps % 255));
    set("interface.timing_mode", &mode);
    set("interface.ddr", &dice.one_in(2));

    // Short phases put commands on every cycle of a phase, and long ones use every bit of the timer.
    let longest = if interrupts { 300 } else { dice.pick(&[12, 60, 60, 300, (1 << 24) - 2]) };
    let mut length =
        || (u64::from(dice.anywhere(2..=longest)) * u64::from(clock_ps)).div_ceil(1000).to_string();
    for phase in SINGLE_PHASES {
        set(&format!("phases.{phase}_ns"), &length());
    }
    for (phase, count) in [("read_sense", bits), ("program_verify", bits), ("erase_pulse", depth + 1)] {
        let lengths: Vec<String> = (0..count).map(|_| length()).collect();
        set(&format!("phases.{phase}_ns"), &format!("[{}]", lengths.join(",")));
    }
    for operation in ["program", "erase"] {
        let limit = if interrupts { 63 } else { dice.anywhere(1..=63) };
        set(&format!("phases.{operation}_loop_limit"), &limit);
        set(
            &format!("phases.{operation}_loops"),
            &if interrupts { limit } else { dice.spread(1..=limit.min(8)) },
        );
    }
    keys
}
