//! The partial-erase control, at the ports of `nand_partial_block`.

use super::{Block, PortSet, legal_index};
use crate::base::port::ports;
use crate::die::model::address::PartialBlock;
use crate::die::model::trims::Trims;
use crate::profile::DieProfile;

ports! {
    Inputs {
        layers: u8 = 8 in "partial_block",
        index: u8 = 8 in "partial_block",
    }
}

ports! {
    Outputs {
        depth: u8 = 3 in "partial_block",
        first_layer: u8 = 8 in "partial_block",
        end_layer: u8 = 8 in "partial_block",
    }
}

#[derive(Clone, Debug)]
pub struct Model(Trims);

impl Block for Model {
    const NAME: &'static str = "partial_block";
    const INSTANCE: &'static str = "u_page_decoder.gen_partial_erase.u_partial_block";
    const HAS_STATE: bool = false;

    type Inputs = Inputs;
    type Outputs = Outputs;

    fn new(die: &DieProfile) -> Self {
        Self(Trims::of(die))
    }

    fn make_legal(&self, inputs: &mut Inputs) {
        inputs.layers = self.0.layers() as u8;
        inputs.index = legal_index(inputs.index, self.0.partial_depth());
    }

    fn step(&mut self, inputs: &Inputs) -> (Outputs, PortSet) {
        let part = PartialBlock(inputs.index);
        let layers = part.layers(&self.0);
        let outputs = Outputs {
            depth: part.depth() as u8,
            first_layer: layers.start as u8,
            end_layer: layers.end as u8,
        };
        (outputs, PortSet::MAX)
    }
}
