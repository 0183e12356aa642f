//! ONFI's opcodes, addresses, status and timing, and the die's trim layout.

mod address;
mod opcode;
mod status;
mod trim;

pub(crate) use crate::profile::timing_mode::{COLUMN_SETUP_NS, PinTiming, WRITE_PROTECT_SETUP_NS};
pub use address::PageAddress;
pub use opcode::Opcode;
pub use status::Status;
pub use trim::{Trim, trim_words};

/// The parameter page's CRC-16, over its first 254 bytes.
pub fn parameter_crc(bytes: &[u8]) -> u16 {
    const ONFI: crc::Algorithm<u16> = crc::Algorithm { init: 0x4F4E, check: 0x2771, ..crc::CRC_16_UMTS };
    crc::Crc::<u16>::new(&ONFI).checksum(bytes)
}
