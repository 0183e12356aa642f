//! The command decoder: what each command, address and data cycle does.

use super::address::{Address, COLUMN_CYCLES, Cursor, FULL_CYCLES, ROW_CYCLES};
use super::data_out::Strobing;
use super::features::{FeatureWrite, Features};
use super::request::{Kind, Request};
use super::trims::{Capability, Trims};
use super::work::{ALL_PLANES, Work};
use crate::die::onfi::Opcode;
use crate::die::onfi::feature::DataInterface;
use crate::die::signals::{BusEvent, DecoderState as State, Job, Outputs, Source};

/// The commands that a blocked die answers by dropping its request.
const WRITE_COMMANDS: [Opcode; 9] = [
    Opcode::PROGRAM,
    Opcode::WRITE_COLUMN,
    Opcode::ERASE,
    Opcode::PROGRAM_CONFIRM,
    Opcode::PROGRAM_QUEUE,
    Opcode::PROGRAM_CACHE,
    Opcode::PROGRAM_LEVEL,
    Opcode::ERASE_CONFIRM,
    Opcode::ERASE_QUEUE,
];

pub(super) fn is_accepted(opcode: Opcode, die: &Outputs) -> bool {
    let while_busy = matches!(
        opcode,
        Opcode::STATUS | Opcode::STATUS_PLANE | Opcode::SUSPEND | Opcode::SYNC_RESET | Opcode::LUN_RESET
    );
    opcode == Opcode::RESET || (die.decoder_state != State::POWER_ON && (die.rb_n || while_busy))
}

fn is_blocked(die: &Outputs) -> bool {
    !die.writable || die.suspended
}

#[derive(Clone, Debug, Default)]
pub(super) struct CommandDecoder {
    pub state: State,
    pub address: Address,
    request: Request,
    /// The last program was opened by `85h`.
    copyback: bool,
    /// The plane whose data the next cache read puts out first.
    read_plane: u8,
    feature_write: FeatureWrite,
    pub features: Features,
    /// What the last get features found.
    pub feature_read: u8,
    pub source: Source,
    pub cursor: Cursor,
    pub status_mode: bool,
    /// The one plane that `78h` chose.
    status_plane: Option<u8>,
    /// Work that the sequencer has yet to start.
    pub job: Option<Work>,
}

impl CommandDecoder {
    /// Acts on the previous cycle's bus event.
    pub fn step(&mut self, before: &Outputs, trims: &Trims) {
        let byte = before.latches.bus_byte;
        match before.bus_event {
            BusEvent::DATA => self.take_data(byte, trims),
            BusEvent::ADDRESS => self.take_address(byte, trims),
            BusEvent::COMMAND if is_accepted(Opcode(byte), before) => {
                self.status_mode = false;
                self.state = self.take_command(Opcode(byte), before, trims);
                self.address.cycles = 0;
            }
            _ => {}
        }
    }

    /// Obeys an accepted command, and gives the next state.
    fn take_command(&mut self, opcode: Opcode, before: &Outputs, trims: &Trims) -> State {
        if is_blocked(before) && WRITE_COMMANDS.contains(&opcode) {
            self.request.drop_all();
            return State::IDLE;
        }
        match opcode {
            Opcode::STATUS => self.enter_status_mode(State::IDLE),
            Opcode::STATUS_PLANE => self.enter_status_mode(State::STATUS_ADDRESS),
            Opcode::READ_ID => self.end_data_out(State::ID_ADDRESS),
            Opcode::PARAMETER_PAGE => self.end_data_out(State::PARAMETER_ADDRESS),
            Opcode::UNIQUE_ID => self.end_data_out(State::UNIQUE_ID_ADDRESS),
            Opcode::GET_FEATURES => self.end_data_out(State::GET_ADDRESS),
            Opcode::SET_FEATURES => self.end_data_out(State::SET_ADDRESS),
            Opcode::LUN_GET_FEATURES => self.end_data_out(State::GET_LUN),
            Opcode::LUN_SET_FEATURES => self.end_data_out(State::SET_LUN),
            Opcode::LUN_RESET => {
                self.request.drop_all();
                self.end_data_out(State::RESET_ADDRESS)
            }
            Opcode::READ => State::READ_ADDRESS,
            Opcode::READ_COLUMN => State::READ_COLUMN,
            Opcode::READ_PLANE => State::READ_PLANE,
            Opcode::PROGRAM => self.open_program(Kind::Program),
            Opcode::WRITE_COLUMN if self.state == State::PROGRAM_DATA => State::WRITE_COLUMN,
            Opcode::WRITE_COLUMN => self.open_program(Kind::Copyback),
            Opcode::ERASE => {
                self.request.open(Kind::Erase);
                self.end_data_out(State::ERASE_ADDRESS)
            }
            _ => {
                self.take_closing_command(opcode, before.suspended, trims);
                State::IDLE
            }
        }
    }

    /// The commands that no address follows. `B0h` goes straight to the sequencer.
    fn take_closing_command(&mut self, opcode: Opcode, suspended: bool, trims: &Trims) {
        match opcode {
            Opcode::RESET | Opcode::SYNC_RESET => {
                self.request.drop_all();
                (self.job, self.source) = (Some(Work::Reset), Source::NONE);
                if opcode == Opcode::RESET {
                    self.features.return_to_sdr();
                }
            }
            Opcode::LEVEL_1 | Opcode::LEVEL_2 | Opcode::LEVEL_3 | Opcode::LEVEL_4 => {
                self.request.prefix = Some(u32::from(opcode.0 - Opcode::LEVEL_1.0));
            }
            Opcode::RESUME if suspended => self.job = Some(Work::Resume),
            Opcode::COLUMN_CONFIRM => self.confirm_column(trims),
            Opcode::READ_CONFIRM | Opcode::READ_COPYBACK | Opcode::READ_QUEUE => {
                self.confirm_read(opcode, trims)
            }
            Opcode::READ_CACHE | Opcode::READ_CACHE_END => self.confirm_cache_read(opcode, suspended, trims),
            Opcode::PROGRAM_CONFIRM
            | Opcode::PROGRAM_QUEUE
            | Opcode::PROGRAM_CACHE
            | Opcode::PROGRAM_LEVEL => {
                self.confirm_program(opcode, trims);
            }
            Opcode::ERASE_CONFIRM | Opcode::ERASE_QUEUE => self.confirm_erase(opcode, trims),
            _ => {}
        }
    }

    fn enter_status_mode(&mut self, next: State) -> State {
        (self.status_mode, self.status_plane) = (true, None);
        next
    }

    fn end_data_out(&mut self, next: State) -> State {
        self.source = Source::NONE;
        next
    }

    fn open_program(&mut self, kind: Kind) -> State {
        self.copyback = kind == Kind::Copyback;
        self.request.open(kind);
        self.end_data_out(State::PROGRAM_ADDRESS)
    }

    /// The state, if it is that of a `05h` or `06h` with all its address cycles.
    pub fn column_change(&self) -> Option<State> {
        let sent = (self.state, self.address.cycles);
        matches!(sent, (State::READ_COLUMN, COLUMN_CYCLES) | (State::READ_PLANE, FULL_CYCLES))
            .then_some(self.state)
    }

    fn confirm_column(&mut self, trims: &Trims) {
        match self.column_change() {
            Some(State::READ_PLANE) => {
                (self.cursor, self.source) = (self.address.cursor(trims), Source::PAGE)
            }
            Some(_) => self.cursor.column = self.address.column(),
            None => {}
        }
    }

    fn join(&mut self, kind: Kind, trims: &Trims) {
        let in_place = match kind {
            Kind::Read => self.state == State::READ_ADDRESS && self.address.cycles == FULL_CYCLES,
            Kind::Program | Kind::Copyback => self.state == State::PROGRAM_DATA,
            Kind::Erase => self.state == State::ERASE_ADDRESS,
        };
        self.request.join(kind, in_place.then_some(&self.address), trims);
    }

    fn confirm_read(&mut self, confirm: Opcode, trims: &Trims) {
        self.join(Kind::Read, trims);
        if confirm == Opcode::READ_QUEUE {
            return self.request.queue(Kind::Read);
        }
        let (work, cursor) = (self.request.read(confirm, trims), self.address.cursor(trims));
        self.begin_read(work, cursor, cursor.plane);
    }

    fn confirm_cache_read(&mut self, confirm: Opcode, suspended: bool, trims: &Trims) {
        let allowed = trims.has(Capability::Cache) && !suspended;
        let addressed = self.state == State::READ_ADDRESS && self.address.cycles > 0;
        let (work, next_plane) = if confirm == Opcode::READ_CACHE && addressed {
            self.join(Kind::Read, trims);
            (self.request.cache_read(allowed), self.address.plane(trims))
        } else {
            let work = self.request.continue_read(confirm, allowed, trims);
            // A read of one plane may have gone on into the next.
            (work, work.and_then(|work| work.blocks().only_plane()).unwrap_or(self.read_plane))
        };
        self.begin_read(work, Cursor { column: 0, plane: self.read_plane }, next_plane);
    }

    fn begin_read(&mut self, work: Option<Work>, cursor: Cursor, read_plane: u8) {
        if work.is_some() {
            (self.job, self.source, self.cursor, self.read_plane) = (work, Source::PAGE, cursor, read_plane);
        } else {
            self.source = Source::NONE;
        }
    }

    fn confirm_program(&mut self, confirm: Opcode, trims: &Trims) {
        let kind = if self.copyback { Kind::Copyback } else { Kind::Program };
        self.join(kind, trims);
        match confirm {
            Opcode::PROGRAM_QUEUE => self.request.queue(kind),
            Opcode::PROGRAM_LEVEL => self.job = Some(self.request.store_level(kind, trims)),
            _ => self.job = Some(self.request.program(kind, confirm == Opcode::PROGRAM_CACHE, trims)),
        }
    }

    fn confirm_erase(&mut self, confirm: Opcode, trims: &Trims) {
        self.join(Kind::Erase, trims);
        match confirm {
            Opcode::ERASE_QUEUE => self.request.queue(Kind::Erase),
            _ => self.job = Some(self.request.erase()),
        }
    }

    fn take_address(&mut self, byte: u8, trims: &Trims) {
        self.address.take(byte, self.state);
        self.state = match (self.state, self.address.cycles) {
            (State::PROGRAM_ADDRESS, FULL_CYCLES) => {
                self.cursor = self.address.cursor(trims);
                State::PROGRAM_DATA
            }
            (State::WRITE_COLUMN, COLUMN_CYCLES) => {
                self.cursor.column = self.address.column();
                State::PROGRAM_DATA
            }
            (State::STATUS_ADDRESS, ROW_CYCLES) => {
                self.status_plane = Some(self.address.plane(trims));
                State::IDLE
            }
            (
                State::ID_ADDRESS | State::PARAMETER_ADDRESS | State::UNIQUE_ID_ADDRESS | State::GET_ADDRESS,
                _,
            ) => {
                self.select_register(byte);
                State::IDLE
            }
            (State::RESET_ADDRESS, ROW_CYCLES) => {
                self.job = Some(Work::Reset);
                State::IDLE
            }
            // The die is one LUN, whatever its number.
            (State::GET_LUN, _) => State::GET_ADDRESS,
            (State::SET_LUN, _) => State::SET_ADDRESS,
            (State::SET_ADDRESS, _) => {
                self.feature_write = FeatureWrite::to(byte);
                State::SET_DATA
            }
            (State::PROGRAM_DATA | State::SET_DATA, _) => State::IDLE,
            (state, _) => state,
        };
    }

    fn select_register(&mut self, address: u8) {
        let (source, work) = match (self.state, address) {
            (State::ID_ADDRESS, 0x00) => (Source::ID, None),
            (State::ID_ADDRESS, 0x20) => (Source::ONFI, None),
            (State::ID_ADDRESS, _) => (Source::ZERO, None),
            (State::PARAMETER_ADDRESS, 0x00) => (Source::PARAMETER, Some(Work::Parameter)),
            (State::UNIQUE_ID_ADDRESS, 0x00) => (Source::UNIQUE_ID, Some(Work::Register)),
            (State::GET_ADDRESS, _) => {
                let found = self.features.get(address);
                self.feature_read = found.unwrap_or(0);
                (found.map_or(Source::ZERO, |_| Source::FEATURES), Some(Work::Register))
            }
            _ => return,
        };
        (self.source, self.cursor.column, self.job) = (source, 0, work.or(self.job));
    }

    #[inline]
    pub fn take_data(&mut self, byte: u8, trims: &Trims) {
        match self.state {
            State::PROGRAM_DATA if trims.has_column(self.cursor.column) => self.cursor.advance(),
            State::PROGRAM_DATA => self.request.spoil(),
            State::SET_DATA => {
                let complete = self.feature_write.take(byte, &mut self.features, trims);
                if complete {
                    (self.state, self.job) = (State::IDLE, Some(Work::Register));
                }
            }
            _ => {}
        }
    }

    /// How RE# moves the data that is on offer.
    #[inline]
    pub fn strobing(&self) -> Strobing {
        let streams = |sources: &[Source]| !self.status_mode && sources.contains(&self.source);
        match self.features.interface {
            DataInterface::VendorBursts if streams(&[Source::PAGE]) => Strobing::Burst,
            DataInterface::NvDdr2 => {
                Strobing::Pairs { doubled: !streams(&[Source::PAGE, Source::PARAMETER, Source::UNIQUE_ID]) }
            }
            _ => Strobing::Single,
        }
    }

    /// A bit for each plane that the status byte speaks for.
    pub fn status_planes(&self) -> u8 {
        self.status_plane.map_or(ALL_PLANES, |plane| 1 << plane)
    }

    /// The front end and the sequencer must have driven their outputs first.
    pub fn drive(&self, outputs: &mut Outputs, trims: &Trims) {
        outputs.decoder_state = self.state;
        outputs.source = self.source;
        outputs.job = self.job.as_ref().map_or(Job::NONE, Work::code);
        outputs.timing_mode = self.features.timing_mode;
        outputs.ddr = self.features.interface == DataInterface::VendorBursts;
        outputs.nv_ddr2 = self.features.interface == DataInterface::NvDdr2;
        self.drive_latch_lines(outputs, trims);
    }

    #[inline]
    pub fn drive_latch_lines(&self, outputs: &mut Outputs, trims: &Trims) {
        outputs.latches.column = self.cursor.column;
        outputs.latches.data_plane = self.cursor.plane;
        outputs.latches.latch_write = outputs.bus_event == BusEvent::DATA
            && self.state == State::PROGRAM_DATA
            && trims.has_column(self.cursor.column);
        outputs.latches.latch_clear = outputs.bus_event == BusEvent::COMMAND
            && Opcode(outputs.latches.bus_byte) == Opcode::PROGRAM
            && is_accepted(Opcode::PROGRAM, outputs)
            && !is_blocked(outputs)
            && !self.request.is_chained();
    }
}
