//! Clocks the behavioural model by hand, with no RTL: trims it, resets it, and times the reset.

use wordline::array::Array;
use wordline::model::Die;
use wordline::onfi::{Opcode, trim_words};
use wordline::profile::DieProfile;
use wordline::signals::Inputs;
use wordline::units::Cycles;

fn main() -> wordline::error::Result<()> {
    let profile = DieProfile::load("tiny", &[])?;
    let (mut die, array) = (Die::new(), Array::new(&profile));
    let mut pins = Inputs::idle();
    for (trim, word) in trim_words(&profile) {
        (pins.trim_write, pins.trim_address, pins.trim_data) = (true, trim.0, word);
        die.step(&pins, array.response());
    }

    // The die takes a command when WE# rises.
    pins = Inputs::idle();
    (pins.ce_n, pins.cle, pins.dq) = (false, true, Opcode::RESET.0);
    for we_n in [false, true, true] {
        pins.we_n = we_n;
        die.step(&pins, array.response());
    }
    let mut busy = Cycles(0);
    while !die.outputs().rb_n {
        die.step(&pins, array.response());
        busy += Cycles(1);
    }
    println!("the reset took {}", profile.nanos(busy));
    assert!(busy.0 > 0);
    Ok(())
}
