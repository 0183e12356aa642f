//! Five blocks of the model behind the ports of the RTL's modules, so that a user's module can take their place.
//!
//! Each wraps the code that the whole die's model runs. `docs/blocks/` states each block's legal input, and when
//! each output is valid.

pub mod command_decoder;
pub mod page_decoder;
pub mod partial_block;
pub mod sbpi;
pub mod sequencer;

use crate::base::port::{PortSet, Ports};
use crate::profile::DieProfile;

/// What the benches need of a struct of ports.
pub trait Bundle: Ports + Clone + Default + Eq + Send + Sync + 'static {}

impl<T: Ports + Clone + Default + Eq + Send + Sync + 'static> Bundle for T {}

/// One block, cycle by cycle.
pub trait Block: Clone + Send + Sync + 'static {
    /// Its name in `dut.toml`. The reference module is this after `nand_`.
    const NAME: &'static str;
    /// The reference module's place in the die.
    const INSTANCE: &'static str;
    /// Without state, its outputs follow from one cycle's inputs.
    const HAS_STATE: bool;

    /// All but the clock and the reset.
    type Inputs: Bundle;
    type Outputs: Bundle;

    /// The block of this die, as a reset leaves it.
    fn new(die: &DieProfile) -> Self;

    /// Moves `inputs` to legal ones for this cycle. It leaves legal ones as they are, and so defines them.
    fn make_legal(&self, inputs: &mut Self::Inputs);

    /// Gives the outputs just before the clock's edge, and which of them are valid. Then takes the edge.
    fn step(&mut self, inputs: &Self::Inputs) -> (Self::Outputs, PortSet);
}

/// Every output, less those of each set whose condition does not hold.
fn valid<const N: usize>(conditions: [(PortSet, bool); N]) -> PortSet {
    conditions.iter().fold(PortSet::MAX, |valid, &(ports, holds)| if holds { valid } else { valid & !ports })
}

/// The lowest `count` bits.
fn mask(count: u32) -> u8 {
    !u8::MAX.unbounded_shl(count)
}

/// `index` if a die of that many halvings has it, or else one that it has.
fn legal_index(index: u8, depth: u32) -> u8 {
    (index & mask(depth + 1)).max(1)
}
