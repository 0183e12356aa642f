//! What the die says of itself: its ID, its unique ID and its parameter page.

use super::trims::{Capability, Trims};
use crate::die::onfi::feature::RETRY_STEPS;
use crate::die::onfi::{ADDRESS_TO_DATA_NS, COLUMN_SETUP_NS, Trim, parameter_crc};

pub(super) const SIGNATURE: &[u8] = b"ONFI";
const MAKER: u8 = 0x57;
const DEVICE: u8 = 0x4C;
const PAGE_BYTES: usize = 256;
const CRC_AT: usize = 254;

/// A field of the parameter page: its first byte, its size in bytes, and its value.
type Field = (usize, usize, u32);

pub(super) fn id(trims: &Trims) -> [u8; 8] {
    let planes = 1 << trims.plane_bits();
    [MAKER, DEVICE, trims.levels() as u8, planes, trims.layers() as u8, trims.strings() as u8, 0, 0]
}

/// Sixteen bytes, then their complements.
pub(super) fn unique_id(trims: &Trims) -> [u8; 32] {
    let mut id = [0; 16];
    id[..12].copy_from_slice(b"WORDLINE-DIE");
    id[12..].copy_from_slice(&trims.word(Trim::SERIAL).to_le_bytes());
    std::array::from_fn(|at| if at < id.len() { id[at] } else { !id[at - id.len()] })
}

pub(super) fn parameter_page(trims: &Trims) -> [u8; PAGE_BYTES] {
    let mut page = [0; PAGE_BYTES];
    page[..4].copy_from_slice(SIGNATURE);
    page[32..44].copy_from_slice(b"WORDLINE    ");
    page[44..64].copy_from_slice(b"3D NAND DIE         ");
    for (at, size, value) in abilities(trims).into_iter().chain(organisation(trims)).chain(timing(trims)) {
        page[at..at + size].copy_from_slice(&value.to_le_bytes()[..size]);
    }
    let crc = parameter_crc(&page[..CRC_AT]);
    page[CRC_AT..].copy_from_slice(&crc.to_le_bytes());
    page
}

fn abilities(trims: &Trims) -> [Field; 13] {
    let with = |capability, bits: u32| if trims.has(capability) { bits } else { 0 };
    let with_planes = |bits: u32| if trims.plane_bits() > 0 { bits } else { 0 };
    let nv_ddr2 = if trims.word(Trim::NV_DDR2_MODES) > 0 { 0x400 } else { 0 };
    [
        (4, 2, 0x1FE), // revisions 1.0 to 3.2
        (6, 2, with(Capability::AnyPageOrder, 0x04) | with_planes(0x48) | nv_ddr2),
        (8, 2, 0x126C | with(Capability::Cache, 0x03) | with(Capability::Copyback, 0x10)),
        (14, 1, 3), // copies of this page
        (64, 1, MAKER.into()),
        (114, 1, with_planes(0x02 | with(Capability::Cache, 0x0C))),
        (151, 1, 0x07), // all four drive strengths
        (152, 2, with_planes(trims.word(Trim::MAX_READ_US))),
        (154, 2, ADDRESS_TO_DATA_NS),
        (164, 1, 2), // revision of the vendor's bytes
        (
            169,
            1,
            with(Capability::FullSequence, 0x01)
                | with(Capability::Suspend, 0x02)
                | with(Capability::Ddr, 0x04),
        ),
        (170, 1, if trims.has(Capability::PartialProgram) { 1 } else { 1 << trims.subpage_bits() }), // ESP's subpages
        (171, 1, RETRY_STEPS.into()),
    ]
}

fn organisation(trims: &Trims) -> [Field; 18] {
    let (data, spare) = (trims.data_bytes(), trims.word(Trim::SPARE_BYTES));
    let blocks = trims.word(Trim::BLOCKS) << trims.plane_bits();
    let part_bits = if trims.has(Capability::PartialProgram) { trims.subpage_bits() } else { 0 };
    [
        (80, 4, data),
        (84, 2, spare),
        (86, 4, data >> part_bits),
        (90, 2, spare >> part_bits),
        (92, 4, trims.pages_per_block()),
        (96, 4, blocks),
        (100, 1, 1),    // logical units
        (101, 1, 0x23), // column and row cycles
        (102, 1, trims.levels()),
        (103, 2, blocks / 32), // most bad blocks
        (105, 2, trims.word(Trim::ENDURANCE)),
        (107, 1, 1), // blocks guaranteed good
        (110, 1, 1 << part_bits),
        (112, 1, trims.word(Trim::ECC_BITS)),
        (113, 1, trims.plane_bits()),
        (166, 1, trims.layers()),
        (167, 1, trims.strings()),
        (168, 1, trims.partial_depth()),
    ]
}

fn timing(trims: &Trims) -> [Field; 9] {
    let modes = !u32::MAX.unbounded_shl(trims.word(Trim::TIMING_MODE) + 1);
    let nv_ddr2_modes = !u32::MAX.unbounded_shl(trims.word(Trim::NV_DDR2_MODES));
    [
        (128, 1, 5), // pin capacitance in pF
        (129, 1, modes),
        (131, 1, if trims.has(Capability::Cache) { modes } else { 0 }),
        (133, 2, trims.word(Trim::MAX_PROGRAM_US)),
        (135, 2, trims.word(Trim::MAX_ERASE_US)),
        (137, 2, trims.word(Trim::MAX_READ_US)),
        (139, 1, COLUMN_SETUP_NS),
        (142, 1, nv_ddr2_modes),
        (162, 1, nv_ddr2_modes >> 8),
    ]
}
