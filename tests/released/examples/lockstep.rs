//! Drives the RTL and the model together. Any cycle on which they differ is an error.

use wordline::onfi::PageAddress;
use wordline::profile::DieProfile;
use wordline::units::PartialBlock;
use wordline::verify::{Host, Lockstep};

fn main() -> wordline::error::Result<()> {
    let die = DieProfile::load("pen", &[])?;
    let mut host = Host::new(Lockstep::new(&die)?)?;
    host.start()?;

    // Partial block 9 is pages 72 to 143.
    let [kept, erased] = [71, 72].map(|page| PageAddress { plane: 0, block: 5, page });
    host.program(kept, 0, &[0x12])?;
    host.program(erased, 0, &[0x34])?;
    let busy = host.erase(erased, PartialBlock(9))?;
    println!("the partial erase took {}", die.nanos(busy));

    for (page, byte) in [(kept, 0x12), (erased, 0xFF)] {
        host.sense(page, 0)?;
        assert_eq!(host.read(1)?, [Some(byte)]);
    }
    Ok(host.check_protocol()?)
}
