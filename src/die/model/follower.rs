//! What a host knows of a die from the commands that it sent, for a die that does not show its inner state.

use super::command::CommandDecoder;
use super::front_end::FrontEnd;
use super::trims::Trims;
use crate::die::onfi::Status;
use crate::die::signals::{BusEvent, Inputs, Outputs};
use crate::profile::DieProfile;

/// A die has come to rest once its lines have been idle for this long. A retimed one may pause between phases.
const REST_CYCLES: u32 = 64;

/// The model's front end and command decoder, which take R/B# from the die that they follow.
#[derive(Clone, Debug)]
pub(crate) struct Follower {
    trims: Trims,
    front_end: FrontEnd,
    decoder: CommandDecoder,
    idle_cycles: u32,
    outputs: Outputs,
}

impl Follower {
    pub fn new(die: &DieProfile) -> Self {
        let (front_end, decoder, outputs) = Default::default();
        Self { trims: Trims::of(die), front_end, decoder, idle_cycles: 0, outputs }
    }

    /// One clock edge, after which the die shows `shown`. Gives the inner state that follows from it.
    pub fn step(&mut self, inputs: &Inputs, shown: &Outputs) -> &Outputs {
        let Self { trims, front_end, decoder, idle_cycles, outputs } = self;
        if inputs.rst_n {
            decoder.step(outputs, trims);
            front_end.sample(inputs, outputs);
        } else {
            (*front_end, *decoder) = Default::default();
        }
        let is_idle = decoder.job.take().is_none() && shown.rb_n && shown.bias.plane_select == 0;
        *idle_cycles = if is_idle { idle_cycles.saturating_add(1) } else { 0 };
        outputs.rb_n = shown.rb_n;
        front_end.drive(outputs);
        decoder.drive(outputs, trims);
        let mut status = Status::default();
        status.set_array_ready(*idle_cycles > REST_CYCLES);
        outputs.status = status.into();
        outputs.quiet = status.array_ready() && outputs.bus_event == BusEvent::NONE && !shown.dq_oe;
        outputs
    }
}
