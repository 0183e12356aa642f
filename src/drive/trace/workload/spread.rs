//! Spreads a footprint over the drive, as a file system's data lies.

use super::stream::scatter;

/// About one block of a 3D die.
pub(in crate::drive::trace) const REGION_BYTES: u64 = 8 << 20;
/// Pieces are multiples of this, which keeps a request's place in its page.
const PAGE_BYTES: u64 = 16 << 10;
pub(in crate::drive::trace) const MAX_DISPERSION: f64 = (REGION_BYTES / PAGE_BYTES) as f64;

/// Cuts the addresses into pieces, and gives each a region of its own, anywhere on the drive. When the regions run out, each takes a second.
#[derive(Clone, Copy)]
pub(super) struct Spread {
    piece: u64,
    regions: u64,
}

impl Spread {
    pub fn new(dispersion: f64, capacity: u64) -> Self {
        Self {
            piece: (MAX_DISPERSION / dispersion).round() as u64 * PAGE_BYTES,
            regions: capacity / REGION_BYTES,
        }
    }

    pub fn is_crowded(self, footprint: u64) -> bool {
        self.piece < REGION_BYTES && footprint > self.piece * self.regions
    }

    /// What does not fit in whole pieces and regions stays where it is, so the result is always within the drive.
    #[inline]
    pub fn place(self, offset: u64) -> u64 {
        if self.piece == REGION_BYTES {
            return offset;
        }
        let (piece, within) = (offset / self.piece, offset % self.piece);
        match piece.checked_div(self.regions).filter(|turn| (turn + 1) * self.piece <= REGION_BYTES) {
            Some(turn) => {
                scatter(piece % self.regions, self.regions) * REGION_BYTES + turn * self.piece + within
            }
            None => offset,
        }
    }
}
