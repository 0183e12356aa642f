//! The feature registers behind `EEh` and `EFh`.

use super::trims::{Capability, Trims};
use crate::die::onfi::Trim;
use crate::die::onfi::feature::{self, DataInterface};

const FEATURE_BYTES: usize = 4;
/// 35 ohms, the third of ONFI's four.
const NOMINAL_DRIVE: u8 = 2;

#[derive(Clone, Copy, Debug)]
pub(super) struct Features {
    pub interface: DataInterface,
    pub timing_mode: u8,
    nv_ddr2_pads: u8,
    drive_strength: u8,
    pub read_retry: u8,
}

impl Default for Features {
    fn default() -> Self {
        let interface = DataInterface::Sdr;
        Self { interface, timing_mode: 0, nv_ddr2_pads: 0, drive_strength: NOMINAL_DRIVE, read_retry: 0 }
    }
}

impl Features {
    /// `FFh` leaves the other features as they are.
    pub fn return_to_sdr(&mut self) {
        (self.interface, self.timing_mode) = (DataInterface::Sdr, 0);
    }

    /// The first byte of a feature that exists. The other three are 0.
    pub fn get(self, address: u8) -> Option<u8> {
        match address {
            feature::INTERFACE => Some(self.interface.byte(self.timing_mode)),
            feature::NV_DDR2 => Some(self.nv_ddr2_pads),
            feature::DRIVE_STRENGTH => Some(self.drive_strength),
            feature::READ_RETRY => Some(self.read_retry),
            _ => None,
        }
    }

    /// A value that the die does not offer changes nothing.
    fn set(&mut self, address: u8, bytes: [u8; FEATURE_BYTES], trims: &Trims) {
        match (address, bytes) {
            (feature::INTERFACE, [byte, ..]) => {
                let offered = DataInterface::named_by(byte).filter(|&asked| offers(asked, trims));
                (self.interface, self.timing_mode) = offered.unwrap_or((self.interface, self.timing_mode));
            }
            // The second byte asks for warm-up cycles.
            (feature::NV_DDR2, [pads, 0, ..]) if trims.word(Trim::NV_DDR2_MODES) > 0 => {
                self.nv_ddr2_pads = pads
            }
            (feature::DRIVE_STRENGTH, [strength @ 0..4, ..]) => self.drive_strength = strength,
            (feature::READ_RETRY, [step @ 0..feature::RETRY_STEPS, ..]) => self.read_retry = step,
            _ => {}
        }
    }
}

fn offers((interface, mode): (DataInterface, u8), trims: &Trims) -> bool {
    let sdr_mode = u32::from(mode) <= trims.word(Trim::TIMING_MODE);
    match interface {
        DataInterface::Sdr => sdr_mode,
        DataInterface::VendorBursts => sdr_mode && trims.has(Capability::Ddr),
        DataInterface::NvDdr2 => u32::from(mode) < trims.word(Trim::NV_DDR2_MODES),
    }
}

/// An `EFh` that is gathering its bytes.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct FeatureWrite {
    address: u8,
    bytes: [u8; FEATURE_BYTES],
    taken: usize,
}

impl FeatureWrite {
    pub fn to(address: u8) -> Self {
        Self { address, ..Self::default() }
    }

    /// Takes a byte, and tells whether it was the last. The last applies the write.
    pub fn take(&mut self, byte: u8, features: &mut Features, trims: &Trims) -> bool {
        self.bytes[self.taken] = byte;
        self.taken += 1;
        let complete = self.taken == FEATURE_BYTES;
        if complete {
            features.set(self.address, self.bytes, trims);
        }
        complete
    }
}
