//! The raw bit error rate, and the cells that err. The die's array and the SSD model's ECC share the formula.

use super::rules::BlockCondition;
use crate::base::units::Nanos;
use crate::profile::DieProfile;

pub const DAY: Nanos = Nanos(86_400_000_000_000);
/// ESP measured its figures on the last of four subpages.
const MEASURED_PROGRAMS: f64 = 3.0;

/// What one page's data has been through.
#[derive(Clone, Copy, Debug, Default)]
pub struct Exposure {
    pub layer: u32,
    pub erases: u32,
    /// Of the block, since the layer's erase.
    pub reads: u32,
    pub disturbances: u32,
    pub age: Nanos,
    /// Programs that the page took before this subpage.
    pub earlier_programs: u8,
}

impl Exposure {
    /// Of a new page in this layer.
    pub fn of_layer(block: &BlockCondition, layer: u32) -> Self {
        let (erases, reads, disturbances) =
            (block.erases(layer), block.reads(layer), block.disturbances(layer));
        Self { layer, erases, reads, disturbances, ..Self::default() }
    }
}

/// A page's share of wrong bits, at each read level.
#[derive(Clone, Copy, Debug)]
pub struct ErrorRate {
    /// At the best level.
    least: f64,
    /// What the drift of the cells from the default level adds, and what one step takes from that.
    drift: f64,
    step: f64,
}

impl ErrorRate {
    pub fn new(die: &DieProfile, page: Exposure) -> Self {
        // Data is there only in a block's first cycle or a later one.
        let (e, cycles) = (&die.errors, f64::from(page.erases.max(1)));
        let term = |size: f64, wear_power: f64, cause: f64, power: f64| {
            size * cycles.powf(wear_power) * cause.powf(power)
        };
        let days = page.age.0 as f64 / DAY.0 as f64;
        let retention = term(e.retention, e.retention_wear_power, days, e.retention_power);
        let reads = term(e.read_disturb, e.read_disturb_wear_power, page.reads.into(), e.read_disturb_power);
        let lasting = e.floor + e.wear * cycles.powf(e.wear_power) + reads + e.retry_residue * retention;

        let height =
            if die.layers > 1 { f64::from(page.layer) / f64::from(die.layers - 1) - 0.5 } else { 0.0 };
        let programs = f64::from(page.earlier_programs) / MEASURED_PROGRAMS;
        let scale = (1.0 + e.layer_spread * height) * (1.0 + e.subpage * programs);
        let spent = page.age.0 as f64 / 1e9 / f64::from(die.subpage_retention_s);
        let leak = e.subpage_leak * programs * spent.powf(e.subpage_leak_power);
        Self {
            least: scale * lasting + leak + e.edge * f64::from(page.disturbances),
            drift: scale * (1.0 - e.retry_residue) * retention,
            step: scale * e.retry_step,
        }
    }

    /// With this value in feature `89h`. A level that is too low errs as much as one that is too high.
    pub fn at(self, retry: u8) -> f64 {
        (self.least + (self.drift - f64::from(retry) * self.step).abs()).min(0.5)
    }
}

/// Numbers from 0 to 1 that are fixed by a place. A cell errs while its number is below the rate, so the cells that
/// err at one rate also err at every higher one.
#[derive(Clone, Copy, Debug)]
pub struct Luck(u64);

impl Luck {
    pub fn of(place: &[u32]) -> Self {
        place.iter().fold(Self(0), |luck, &part| Self(luck.mixed(part.into())))
    }

    #[inline]
    pub fn draw(self, index: u64) -> f64 {
        (self.mixed(index) >> 11) as f64 / (1_u64 << 53) as f64
    }

    /// SplitMix64. It is written out so that no library's update moves the errors that a user's test expects.
    #[inline]
    fn mixed(self, index: u64) -> u64 {
        let word = self.0.wrapping_add(index.wrapping_add(1).wrapping_mul(0x9E37_79B9_7F4A_7C15));
        let word = (word ^ word >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let word = (word ^ word >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        word ^ word >> 31
    }
}
