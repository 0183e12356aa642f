//! ONFI's opcodes, addresses, status and timing, and the die's trim layout.

mod address;
pub(crate) mod feature;
mod opcode;
mod status;
mod trim;

pub(crate) use crate::profile::timing_mode::{
    ADDRESS_TO_DATA_NS, BURST_LATENCY_CYCLES, COLUMN_SETUP_NS, FEATURE_BUSY_NS, PinTiming, Revision,
    WRITE_PROTECT_SETUP_NS, nv_ddr2,
};
pub use address::PageAddress;
pub use opcode::Opcode;
pub use status::Status;
pub(crate) use trim::worst_times;
pub use trim::{Trim, trim_words};

/// The parameter page's CRC-16, over its first 254 bytes.
pub fn parameter_crc(bytes: &[u8]) -> u16 {
    const ONFI: crc::Algorithm<u16> = crc::Algorithm { init: 0x4F4E, check: 0x2771, ..crc::CRC_16_UMTS };
    static CRC: crc::Crc<u16> = crc::Crc::<u16>::new(&ONFI);
    CRC.checksum(bytes)
}
