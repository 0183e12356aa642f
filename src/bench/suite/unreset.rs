//! Each test starts the RTL's variables at other values. This names those that a failure depends on.

use super::minimise;
use crate::bench::dut::{Design, PowerUp};

/// Starts to try, for one under which a failed test passes.
const OTHER_SEEDS: [u64; 5] = [0, PowerUp::ONES, 0x5EED_0001, 0x5EED_0002, 0x5EED_0003];

/// Mostly random bits. All zeros and all ones have their turns, as chance would not give them to a wide register.
pub fn power_up_seed(test_seed: u64) -> u64 {
    match test_seed % 16 {
        7 => 0,
        15 => PowerUp::ONES,
        _ => test_seed | 1 << 32,
    }
}

/// A sentence on the variables whose value at power-up decides whether the test fails, if any does.
pub fn blame(design: &Design, seed: u64, fails: impl Fn(&PowerUp) -> bool) -> Option<String> {
    let passing =
        OTHER_SEEDS.into_iter().find(|&other| other != seed && !fails(&PowerUp::from_seed(other)))?;
    let mixed = |names: &[String]| PowerUp { except: (names.to_vec(), seed), ..PowerUp::from_seed(passing) };
    let names = minimise(design.variables(), |names| fails(&mixed(names)));
    Some(match &names[..] {
        [name] if name == "'x" => {
            "the result depends on an X: one in the source, or a read outside an array".into()
        }
        [name] => {
            format!("the result depends on what {name} holds at power-up: it needs a reset, or a driver")
        }
        _ => format!("the result depends on what {} hold at power-up: they need a reset", names.join(", ")),
    })
}
