//! What the checker knows of the part that it watches: from a profile, or from a parameter page alone.

use crate::base::error::{Error, Result};
use crate::die::onfi::feature::DataInterface;
use crate::die::onfi::{
    ADDRESS_TO_DATA_NS, COLUMN_SETUP_NS, FEATURE_BUSY_NS, PageAddress, Revision, parameter_crc, worst_times,
};
use crate::profile::DieProfile;

/// Bytes in one copy of the parameter page.
pub(super) const PAGE_BYTES: usize = 256;
/// The most address cycles, of a column or of a row, that the checker follows.
pub(super) const MAX_CYCLES: usize = 4;
const OWN_MAKER: &str = "WORDLINE";

/// One target: all that lies behind one CE#.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Part {
    /// False until a profile or a parameter page has described it. Places are then not decoded.
    pub identified: bool,
    /// Its maker and model.
    pub name: String,
    /// It is Wordline's die, whose every command and refusal is known.
    pub(super) is_ours: bool,
    pub(super) revision: Revision,
    /// Address cycles of a column.
    pub column_cycles: usize,
    /// Address cycles of a row.
    pub row_cycles: usize,
    /// Data and spare bytes of a page.
    pub columns: u32,
    /// Pages in a block.
    pub pages_per_block: u32,
    /// Planes in a LUN.
    pub planes: u32,
    /// Blocks in a plane.
    pub blocks: u32,
    /// LUNs.
    pub luns: u32,
    pub(super) bits_per_cell: u32,
    pub(super) partial_erase_depth: u32,
    pub(super) fsp: bool,
    pub(super) cache: bool,
    pub(super) copyback: bool,
    pub(super) suspend: bool,
    pub(super) vendor_bursts: bool,
    /// A bit for each mode.
    pub(super) sdr_modes: u32,
    pub(super) nv_ddr2_modes: u32,
    pub(super) ccs_ns: u32,
    pub(super) adl_ns: u32,
    /// tR, tPROG and tBERS at most, where they are known.
    pub(super) read_us: Option<u32>,
    pub(super) program_us: Option<u32>,
    pub(super) erase_us: Option<u32>,
    /// What only a profile tells.
    pub(super) core: Option<Core>,
}

/// A profile may state times beyond the standard's, and its die is then held to those.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Core {
    pub clock_ps: u64,
    pub feature_ps: u64,
    /// Of a reset that interrupts nothing, a program and an erase.
    pub reset_ps: [u64; 3],
}

/// A maximum that fills its field may stand for a longer one.
fn stated(micros: u32) -> Option<u32> {
    (1..u16::MAX.into()).contains(&micros).then_some(micros)
}

fn field_bits(count: u32) -> u32 {
    u64::from(count).next_power_of_two().ilog2()
}

impl Part {
    /// A part of which nothing is known, held to the easiest limits of any revision.
    pub fn unidentified() -> Self {
        Self {
            identified: false,
            name: String::new(),
            is_ours: false,
            revision: Revision::V1_0,
            column_cycles: 2,
            row_cycles: 3,
            columns: u32::MAX,
            pages_per_block: 1,
            planes: 1,
            blocks: 1,
            luns: 1,
            bits_per_cell: 1,
            partial_erase_depth: 0,
            fsp: true,
            cache: true,
            copyback: true,
            suspend: true,
            vendor_bursts: false,
            sdr_modes: 0x3F,
            nv_ddr2_modes: 0x7FF,
            ccs_ns: 0,
            adl_ns: 0,
            read_us: None,
            program_us: None,
            erase_us: None,
            core: None,
        }
    }

    /// One die of this profile.
    pub fn of_die(die: &DieProfile) -> Self {
        let [program_us, erase_us, read_us] = worst_times(die).map(|(_, micros)| stated(micros));
        let (clock_ps, phases) = (u64::from(die.clock_ps), &die.phases);
        // A phase rounds up to a cycle, and its job takes two more to reach it.
        let busy_ps = |nanos: u32| u64::from(nanos) * 1000 + 3 * clock_ps;
        Self {
            identified: true,
            name: format!("{OWN_MAKER} 3D NAND DIE"),
            is_ours: true,
            revision: Revision::V3_2,
            columns: die.columns(),
            pages_per_block: die.pages_per_block(),
            planes: die.planes,
            blocks: die.blocks,
            bits_per_cell: die.bits_per_cell,
            partial_erase_depth: die.partial_erase_depth,
            fsp: die.features.fsp,
            cache: die.features.cache,
            copyback: die.features.copyback,
            suspend: die.features.suspend,
            vendor_bursts: die.interface.ddr,
            sdr_modes: (2 << die.interface.timing_mode) - 1,
            nv_ddr2_modes: (1 << die.nv_ddr2_modes()) - 1,
            ccs_ns: COLUMN_SETUP_NS,
            adl_ns: ADDRESS_TO_DATA_NS,
            read_us,
            program_us,
            erase_us,
            core: Some(Core {
                clock_ps,
                feature_ps: busy_ps(phases.register_ns),
                reset_ps: [phases.reset_ns, phases.reset_program_ns, phases.reset_erase_ns].map(busy_ps),
            }),
            ..Self::unidentified()
        }
    }

    /// The part that the first sound copy among these describes.
    pub fn from_parameter_page(copies: &[u8]) -> Result<Self> {
        let is_sound = |page: &&[u8]| {
            page.starts_with(b"ONFI") && parameter_crc(&page[..254]).to_le_bytes() == page[254..]
        };
        let page = copies.chunks_exact(PAGE_BYTES).find(is_sound);
        let page =
            page.ok_or_else(|| Error::check("no copy of the parameter page has `ONFI` and a right CRC"))?;
        let field = |at: usize, size: usize| {
            page[at..at + size].iter().rfold(0, |sum, &byte| sum << 8 | u32::from(byte))
        };
        let bit = |at: usize, bit: u32| page[at] >> bit & 1 == 1;
        let text = |range: std::ops::Range<usize>| page[range].trim_ascii().escape_ascii().to_string();
        let (is_ours, planes) = (text(32..44) == OWN_MAKER, 1 << (page[113] & 0x0F));
        let part = Self {
            identified: true,
            name: format!("{} {}", text(32..44), text(44..64)),
            is_ours,
            revision: Revision(field(4, 2).max(2).ilog2()),
            column_cycles: usize::from(page[101] >> 4),
            row_cycles: usize::from(page[101] & 0x0F),
            columns: field(80, 4).saturating_add(field(84, 2)),
            pages_per_block: field(92, 4),
            planes,
            blocks: field(96, 4).div_ceil(planes),
            luns: field(100, 1),
            bits_per_cell: field(102, 1).max(1),
            partial_erase_depth: if is_ours { field(168, 1).min(7) } else { 0 },
            fsp: !is_ours || bit(169, 0),
            cache: bit(8, 0) || bit(8, 1),
            copyback: bit(8, 4),
            suspend: !is_ours || bit(169, 1),
            // Before its vendor's bytes had revision 2, the die announced its bursts as NV-DDR.
            vendor_bursts: is_ours && (bit(169, 2) || bit(6, 5)),
            sdr_modes: field(129, 1) & 0x3F | 1,
            nv_ddr2_modes: if bit(7, 2) { (field(162, 1) & 0x07) << 8 | field(142, 1) } else { 0 },
            ccs_ns: field(139, 2),
            adl_ns: field(154, 2),
            read_us: stated(field(137, 2).max(field(152, 2))),
            program_us: stated(field(133, 2)),
            erase_us: stated(field(135, 2)),
            core: None,
        };
        let cycles_fit =
            [part.column_cycles, part.row_cycles].iter().all(|count| (1..=MAX_CYCLES).contains(count));
        let sizes_fit = (1..=1 << 16).contains(&part.pages_per_block) && part.blocks > 0 && planes <= 8;
        if !cycles_fit || !sizes_fit || !(1..=16).contains(&part.luns) || part.lun_shift() > 32 {
            return Err(Error::check(
                "the parameter page's bytes 92 to 113 describe no part that can be addressed",
            ));
        }
        Ok(part)
    }

    /// Whether data can move on both edges of a strobe.
    pub fn has_bursts(&self) -> bool {
        self.vendor_bursts || self.nv_ddr2_modes != 0
    }

    /// The fastest SDR timing mode that it offers.
    pub fn fastest_sdr_mode(&self) -> u8 {
        self.sdr_modes.ilog2() as u8
    }

    pub(super) fn offers(&self, interface: DataInterface, mode: u8) -> bool {
        let modes = match interface {
            DataInterface::VendorBursts if !self.vendor_bursts => 0,
            DataInterface::Sdr | DataInterface::VendorBursts => self.sdr_modes,
            DataInterface::NvDdr2 => self.nv_ddr2_modes,
        };
        modes >> mode & 1 == 1
    }

    /// Where the LUN's field starts in a row.
    pub fn lun_shift(&self) -> u32 {
        field_bits(self.pages_per_block) + self.planes.ilog2() + field_bits(self.blocks)
    }

    /// The LUN and the page of a row. Bits above the LUN's make a block that the part lacks.
    pub fn place(&self, row: u32) -> (u32, PageAddress) {
        let (page_bits, lun_mask) = (field_bits(self.pages_per_block), (1 << field_bits(self.luns)) - 1);
        let lun = row.unbounded_shr(self.lun_shift()) & lun_mask;
        let block = (row ^ lun.unbounded_shl(self.lun_shift())) >> page_bits;
        (
            lun,
            PageAddress {
                plane: block % self.planes,
                block: block / self.planes,
                page: row % (1 << page_bits),
            },
        )
    }

    /// The row of a page that the part has.
    pub fn row(&self, lun: u32, at: PageAddress) -> u32 {
        lun.unbounded_shl(self.lun_shift())
            | (at.block * self.planes + at.plane) << field_bits(self.pages_per_block)
            | at.page
    }

    pub(super) fn feature_ps(&self) -> u64 {
        (u64::from(FEATURE_BUSY_NS) * 1000).max(self.core.map_or(0, |core| core.feature_ps))
    }
}
