//! The command decoder, at the ports of `nand_command_decoder`.
//!
//! The model's decoder holds the address and the request too. In the RTL those are neighbours, so here the model
//! also says what they send.

use super::{Block, PortSet};
use crate::base::port::ports;
use crate::die::model::command::{CommandDecoder, is_accepted};
use crate::die::model::trims::{Capability, Trims};
use crate::die::model::work::Work;
use crate::die::onfi::Opcode;
use crate::die::signals::{self, BusEvent, DecoderState, Job, Source};
use crate::profile::DieProfile;

ports! {
    Inputs {
        bus_event: BusEvent = 3 in "command_decoder",
        bus_byte: u8 = 8 in "command_decoder",
        ready: bool = 1 in "command_decoder",
        suspended: bool = 1 in "command_decoder",
        blocked: bool = 1 in "command_decoder",
        address_cycles: u8 = 3 in "command_decoder",
        features_set: bool = 1 in "command_decoder",
        confirmed_job: Job = 4 in "command_decoder",
        read_confirm: bool = 1 in "command_decoder",
        job_taken: bool = 1 in "command_decoder",
    }
}

ports! {
    Outputs {
        command: bool = 1 in "command_decoder",
        state: DecoderState = 5 in "command_decoder",
        source: Source = 3 in "command_decoder",
        job: Job = 4 in "command_decoder",
        status_mode: bool = 1 in "command_decoder",
        register_opened: bool = 1 in "command_decoder",
        column_changed: bool = 1 in "command_decoder",
        plane_changed: bool = 1 in "command_decoder",
    }
}

const READ_CONFIRMS: [Opcode; 4] =
    [Opcode::READ_CONFIRM, Opcode::READ_COPYBACK, Opcode::READ_CACHE, Opcode::READ_CACHE_END];

#[derive(Clone, Debug)]
pub struct Model {
    trims: Trims,
    decoder: CommandDecoder,
}

impl Model {
    fn job(&self) -> Job {
        self.decoder.job.as_ref().map_or(Job::NONE, Work::code)
    }

    /// Steps `decoder`, and gives the command that it accepted.
    fn obey(decoder: &mut CommandDecoder, inputs: &Inputs, trims: &Trims) -> Option<Opcode> {
        if inputs.bus_event == BusEvent::NONE {
            return None;
        }
        let mut die = signals::Outputs {
            bus_event: inputs.bus_event,
            rb_n: inputs.ready,
            suspended: inputs.suspended,
            writable: !inputs.blocked,
            decoder_state: decoder.state,
            ..signals::Outputs::default()
        };
        die.latches.bus_byte = inputs.bus_byte;
        decoder.step(&die, trims);
        let opcode = Opcode(inputs.bus_byte);
        (inputs.bus_event == BusEvent::COMMAND && is_accepted(opcode, &die)).then_some(opcode)
    }
}

impl Block for Model {
    const NAME: &'static str = "command_decoder";
    const INSTANCE: &'static str = "u_command_decoder";
    const HAS_STATE: bool = true;

    type Inputs = Inputs;
    type Outputs = Outputs;

    fn new(die: &DieProfile) -> Self {
        Self { trims: Trims::of(die), decoder: CommandDecoder::default() }
    }

    fn make_legal(&self, inputs: &mut Inputs) {
        if inputs.bus_event.name().is_none() {
            inputs.bus_event = BusEvent::NONE;
        }
        inputs.ready &= self.job() == Job::NONE;
        inputs.job_taken = self.job() == Job::RESET || (inputs.job_taken && self.job() != Job::NONE);
        inputs.suspended &= self.trims.has(Capability::Suspend);
        inputs.blocked |= inputs.suspended;
        inputs.address_cycles = self.decoder.address.cycles;

        (inputs.features_set, inputs.confirmed_job) = (false, Job::NONE);
        if matches!(inputs.bus_event, BusEvent::COMMAND | BusEvent::DATA) {
            let mut next = self.decoder.clone();
            next.job = None;
            let command = Self::obey(&mut next, inputs, &self.trims);
            inputs.features_set = inputs.bus_event == BusEvent::DATA && next.job.is_some();
            if let Some(opcode) = command {
                let confirmed = next.job.filter(|work| !matches!(work, Work::Reset | Work::Resume));
                inputs.confirmed_job = confirmed.as_ref().map_or(Job::NONE, Work::code);
                inputs.read_confirm = READ_CONFIRMS.contains(&opcode);
            }
        }
    }

    fn step(&mut self, inputs: &Inputs) -> (Outputs, PortSet) {
        let (job, decoder) = (self.job(), &mut self.decoder);
        let CommandDecoder { state, source, status_mode, .. } = *decoder;
        if inputs.job_taken {
            decoder.job = None;
        }
        let moved = decoder.column_change();
        let command = Self::obey(decoder, inputs, &self.trims);
        let moved = moved.filter(|_| command == Some(Opcode::COLUMN_CONFIRM));
        let outputs = Outputs {
            command: command.is_some(),
            state,
            source,
            job,
            status_mode,
            register_opened: inputs.bus_event == BusEvent::ADDRESS && decoder.source != source,
            column_changed: moved.is_some(),
            plane_changed: moved == Some(DecoderState::READ_PLANE),
        };
        (outputs, PortSet::MAX)
    }
}
