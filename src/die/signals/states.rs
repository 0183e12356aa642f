//! The codes of the die's state signals. `docs/die-internals.md` explains each.

use crate::base::coded::coded;

coded! {
    /// What the front end saw at the pins.
    BusEvent {
        NONE = 0,
        COMMAND = 1,
        ADDRESS = 2,
        DATA = 3,
        READ_FALL = 4,
        READ_RISE = 5,
    }
}

coded! {
    /// What the command decoder expects next.
    DecoderState {
        POWER_ON = 0,
        IDLE = 1,
        READ_ADDRESS = 2,
        READ_COLUMN = 3,
        READ_PLANE = 4,
        PROGRAM_ADDRESS = 5,
        PROGRAM_DATA = 6,
        WRITE_COLUMN = 7,
        ERASE_ADDRESS = 8,
        STATUS_ADDRESS = 9,
        ID_ADDRESS = 10,
        PARAMETER_ADDRESS = 11,
        UNIQUE_ID_ADDRESS = 12,
        GET_ADDRESS = 13,
        SET_ADDRESS = 14,
        SET_DATA = 15,
        GET_LUN = 16,
        SET_LUN = 17,
        RESET_ADDRESS = 18,
    }
}

coded! {
    /// Where data out comes from, outside status mode.
    Source {
        NONE = 0,
        PAGE = 1,
        ID = 2,
        ONFI = 3,
        UNIQUE_ID = 4,
        PARAMETER = 5,
        FEATURES = 6,
        ZERO = 7,
    }
}

coded! {
    /// Work for the sequencer.
    Job {
        NONE = 0,
        RESET = 1,
        PARAMETER = 2,
        REGISTER = 3,
        REFUSE = 4,
        READ = 5,
        CACHE_READ = 6,
        CACHE_END = 7,
        STORE = 8,
        PROGRAM = 9,
        CACHE_PROGRAM = 10,
        ERASE = 11,
        RESUME = 12,
    }
}

coded! {
    /// A step of the sequencer.
    Phase {
        IDLE = 0,
        RESET = 1,
        PARAMETER = 2,
        REGISTER = 3,
        REFUSE = 4,
        DECODE = 5,
        READ_SETUP = 6,
        READ_SENSE = 7,
        READ_RECOVER = 8,
        FETCH = 9,
        STORE = 10,
        PROGRAM_CHECK = 11,
        PRECHARGE = 12,
        PASS = 13,
        PROGRAM_PULSE = 14,
        PROGRAM_VERIFY = 15,
        ERASE_SETUP = 16,
        ERASE_PULSE = 17,
        DISCHARGE = 18,
        ERASE_VERIFY = 19,
        SUSPEND = 20,
        RESUME = 21,
        RESUME_PASS = 22,
    }
}

coded! {
    /// What the sense amplifiers measure.
    Sense {
        NONE = 0,
        READ = 1,
        ORDER = 2,
        PROGRAM = 3,
        ERASE = 4,
    }
}
