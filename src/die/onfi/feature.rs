//! The addresses of get and set features, and what their first byte means.

/// The timing mode and the data interface.
pub const INTERFACE: u8 = 0x01;
/// NV-DDR2's configuration.
pub const NV_DDR2: u8 = 0x02;
/// The outputs' drive strength.
pub const DRIVE_STRENGTH: u8 = 0x10;
/// The read-retry step.
pub const READ_RETRY: u8 = 0x89;

/// Read-retry steps, from 0.
pub const RETRY_STEPS: u8 = 32;

/// How data moves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum DataInterface {
    #[default]
    Sdr,
    /// The vendor's mode: SDR, but for page data on both edges.
    VendorBursts,
    NvDdr2,
}

impl DataInterface {
    /// The interface and the mode that a byte of [`INTERFACE`] names.
    pub fn named_by(byte: u8) -> Option<(Self, u8)> {
        let interface = [Self::Sdr, Self::VendorBursts, Self::NvDdr2].get(usize::from(byte >> 4))?;
        Some((*interface, byte & 0x0F))
    }

    /// The byte that names this interface in `mode`.
    pub fn byte(self, mode: u8) -> u8 {
        (self as u8) << 4 | mode
    }
}
