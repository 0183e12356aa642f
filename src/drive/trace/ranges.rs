//! Gives each device of a trace its own range of the drive, and folds addresses into it.

use super::format::Row;
use super::{Request, RequestKind, SECTOR_BYTES};

/// Ranges start on multiples of this where there is room, which keeps requests aligned to pages and to the
/// three-page units of TLC.
const ALIGNMENT: u64 = 3 << 20;

/// For each device, the address after its last byte; 0 if it was not seen.
#[derive(Default)]
pub(super) struct Extents(pub Vec<u64>);

impl Extents {
    pub fn add(&mut self, rows: &[Row]) {
        for Row { request, bytes, device, .. } in rows {
            let device = *device as usize;
            if device >= self.0.len() {
                self.0.resize(device + 1, 0);
            }
            self.0[device] = self.0[device].max(request.offset + bytes).max(1);
        }
    }

    pub fn devices(&self) -> usize {
        self.0.iter().filter(|&&extent| extent > 0).count()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Range {
    pub start: u64,
    pub bytes: u64,
}

/// Lays the devices end to end within `space`. If they do not fit, the small ones keep their size and the others
/// share the rest equally. `None` if there is not a sector for each.
pub(super) fn divide(space: Range, extents: &Extents) -> Option<Vec<Range>> {
    let mut by_size: Vec<usize> = (0..extents.0.len()).filter(|&device| extents.0[device] > 0).collect();
    by_size.sort_by_key(|&device| extents.0[device]);
    let equal_share = space.bytes / by_size.len().max(1) as u64;
    let unit = [ALIGNMENT, 96 << 10, 16 << 10, 4 << 10].into_iter().find(|unit| 8 * unit <= equal_share);
    let unit = unit.or([4 << 10, SECTOR_BYTES].into_iter().find(|&unit| unit <= equal_share))?;
    let mut ranges = vec![Range::default(); extents.0.len()];
    let mut units_left = space.bytes / unit;
    for (placed, &device) in by_size.iter().enumerate() {
        let units = extents.0[device].div_ceil(unit).min(units_left / (by_size.len() - placed) as u64);
        ranges[device].bytes = units * unit;
        units_left -= units;
    }
    let mut start = space.start;
    for range in &mut ranges {
        range.start = start;
        start += range.bytes;
    }
    Some(ranges)
}

/// The part of the drive after a device that was laid at its start.
pub(super) fn after(extent: u64, capacity: u64) -> Range {
    let start = extent.next_multiple_of(ALIGNMENT).min(capacity);
    Range { start, bytes: capacity - start }
}

impl Range {
    /// Moves `request`, whose size is `bytes`, into this range, and says whether it had to be folded. In the whole
    /// drive a request wraps at the end; in a part it is moved back, so as not to run into the next.
    #[inline]
    pub fn place(self, request: &mut Request, bytes: &mut u64, capacity: u64) -> bool {
        let folded = request.offset + *bytes > self.bytes;
        if folded {
            if request.kind == RequestKind::Trim {
                *bytes = self.bytes.min(*bytes);
            }
            request.offset %= self.bytes;
            if self.bytes < capacity {
                request.offset = request.offset.min(self.bytes.saturating_sub(*bytes));
            }
        }
        if request.kind != RequestKind::Flush {
            request.offset += self.start;
        }
        folded
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn ranges_never_overlap_and_never_leave_the_drive() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for _ in 0..2_000 {
            let capacity = (64 + (rng.random::<u64>() >> rng.random_range(32..64))) * SECTOR_BYTES;
            let extents =
                (0..rng.random_range(2..64)).map(|_| 1 + (rng.random::<u64>() >> rng.random_range(20..64)));
            let ranges = divide(Range { start: 0, bytes: capacity }, &Extents(extents.collect())).unwrap();
            assert!(ranges.windows(2).all(|pair| pair[0].start + pair[0].bytes <= pair[1].start));
            assert!(ranges.iter().all(|range| range.bytes > 0 && range.start + range.bytes <= capacity));
        }
    }
}
