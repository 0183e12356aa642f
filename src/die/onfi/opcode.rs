//! Command opcodes.

use crate::base::coded::coded;

coded! {
    /// A command byte.
    Opcode {
        READ = 0x00,
        LEVEL_1 = 0x01,
        LEVEL_2 = 0x02,
        LEVEL_3 = 0x03,
        LEVEL_4 = 0x04,
        READ_COLUMN = 0x05,
        READ_PLANE = 0x06,
        PROGRAM_CONFIRM = 0x10,
        PROGRAM_QUEUE = 0x11,
        PROGRAM_CACHE = 0x15,
        PROGRAM_LEVEL = 0x1A,
        READ_CONFIRM = 0x30,
        READ_CACHE = 0x31,
        READ_QUEUE = 0x32,
        READ_COPYBACK = 0x35,
        READ_CACHE_END = 0x3F,
        ERASE = 0x60,
        STATUS = 0x70,
        STATUS_PLANE = 0x78,
        PROGRAM = 0x80,
        WRITE_COLUMN = 0x85,
        READ_ID = 0x90,
        SUSPEND = 0xB0,
        RESUME = 0xB1,
        ERASE_CONFIRM = 0xD0,
        ERASE_QUEUE = 0xD1,
        LUN_GET_FEATURES = 0xD4,
        LUN_SET_FEATURES = 0xD5,
        COLUMN_CONFIRM = 0xE0,
        PARAMETER_PAGE = 0xEC,
        UNIQUE_ID = 0xED,
        GET_FEATURES = 0xEE,
        SET_FEATURES = 0xEF,
        LUN_RESET = 0xFA,
        SYNC_RESET = 0xFC,
        RESET = 0xFF,
    }
}
