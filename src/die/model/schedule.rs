//! Each job's phases, and their lengths.

use super::sbpi::has_whole_page;
use super::trims::Trims;
use super::work::Work;
use crate::die::onfi::Trim;
use crate::die::signals::Phase;

const DECODE_CYCLES: u32 = 2;
/// A cycle for each byte under the parameter page's CRC.
const PARAMETER_CYCLES: u32 = 254;
/// `LAYER_SLOPE` counts in 65,536ths.
const SLOPE_BITS: u32 = 16;

/// A job's phases in order, with a write's loop once.
pub(super) fn phases(work: &Work) -> &'static [Phase] {
    match work {
        Work::Reset => &[Phase::RESET],
        Work::Parameter => &[Phase::PARAMETER],
        Work::Register => &[Phase::REGISTER],
        Work::Refuse => &[Phase::REFUSE],
        Work::Read(..) => {
            &[Phase::DECODE, Phase::READ_SETUP, Phase::READ_SENSE, Phase::READ_RECOVER, Phase::FETCH]
        }
        Work::CacheRead(..) => &[Phase::FETCH, Phase::READ_SETUP, Phase::READ_SENSE, Phase::READ_RECOVER],
        Work::CacheEnd => &[Phase::FETCH],
        Work::Store(..) => &[Phase::STORE],
        Work::Program { .. } => &[
            Phase::STORE,
            Phase::PROGRAM_CHECK,
            Phase::PRECHARGE,
            Phase::PASS,
            Phase::PROGRAM_PULSE,
            Phase::PROGRAM_VERIFY,
        ],
        Work::Erase(..) => &[Phase::ERASE_SETUP, Phase::ERASE_PULSE, Phase::DISCHARGE, Phase::ERASE_VERIFY],
        Work::Resume => &[Phase::RESUME],
    }
}

/// The phase after this one, unless it is the job's last.
pub(super) fn after(work: &Work, phase: Phase) -> Option<Phase> {
    phases(work).iter().copied().skip_while(|&listed| listed != phase).nth(1)
}

/// The die is ready again after this job's first phase.
pub(super) fn goes_to_background(work: &Work) -> bool {
    matches!(work, Work::CacheRead(..) | Work::Program { cached: true, .. })
}

/// How long a reset takes, given the work that it cuts short.
pub(super) fn reset_length(interrupted: Option<&Work>, trims: &Trims) -> u32 {
    trims.word(match interrupted {
        Some(Work::Program { .. }) => Trim::RESET_PROGRAM,
        Some(Work::Erase(..)) => Trim::RESET_ERASE,
        _ => Trim::RESET,
    })
}

/// A phase's length in cycles.
pub(super) fn length(work: &Work, phase: Phase, segment_enable: u16, trims: &Trims) -> u32 {
    let (layer, level) = work.page().map_or((0, 0), |page| (page.layer, page.level));
    let stretched = |cycles| stretch(cycles, layer, trims);
    match (phase, work) {
        (Phase::RESET, _) => reset_length(None, trims),
        (Phase::PARAMETER, _) => PARAMETER_CYCLES,
        (Phase::REGISTER | Phase::REFUSE, _) => trims.word(Trim::REGISTER),
        (Phase::DECODE, _) => DECODE_CYCLES,
        (Phase::FETCH | Phase::STORE, _) => trims.word(Trim::TRANSFER),
        (Phase::READ_SETUP, _) => stretched(trims.word(Trim::READ_SETUP)),
        (Phase::READ_SENSE, _) => stretched(trims.listed(Trim::READ_SENSE, level)),
        (Phase::READ_RECOVER, _) => stretched(trims.word(Trim::READ_RECOVER)),
        (Phase::PROGRAM_CHECK, _) => stretched(trims.word(Trim::PROGRAM_CHECK)),
        (Phase::PRECHARGE, _) => stretched(trims.word(Trim::PRECHARGE)),
        (Phase::PASS, _) => stretched(trims.word(Trim::PASS)),
        (Phase::PROGRAM_PULSE, _) => stretched(trims.word(Trim::PROGRAM_PULSE)),
        (Phase::PROGRAM_VERIFY, Work::Program { full_sequence: true, .. }) => {
            stretched(trims.word(Trim::FSP_VERIFY))
        }
        (Phase::PROGRAM_VERIFY, _) if has_whole_page(segment_enable, work.blocks().planes) => {
            stretched(trims.listed(Trim::PROGRAM_VERIFY, level))
        }
        (Phase::PROGRAM_VERIFY, _) => stretched(trims.word(Trim::SUBPAGE_VERIFY)),
        (Phase::ERASE_SETUP, _) => trims.word(Trim::ERASE_SETUP),
        (Phase::ERASE_PULSE, Work::Erase(_, part)) => trims.listed(Trim::ERASE_PULSE, part.depth()),
        (Phase::DISCHARGE, _) => trims.word(Trim::DISCHARGE),
        (Phase::ERASE_VERIFY, _) => trims.word(Trim::ERASE_VERIFY),
        (Phase::RESUME, _) => trims.word(Trim::RESUME),
        (Phase::RESUME_PASS, _) => trims.word(Trim::PASS),
        _ => 0,
    }
}

/// The last layer is the fastest, and each one before it adds the slope.
fn stretch(cycles: u32, layer: u32, trims: &Trims) -> u32 {
    let slope = u64::from(trims.word(Trim::LAYER_SLOPE)) * u64::from(trims.layers() - 1 - layer);
    cycles.wrapping_add(((u64::from(cycles) * slope) >> SLOPE_BITS) as u32)
}
