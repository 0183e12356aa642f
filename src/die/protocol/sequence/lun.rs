//! What each LUN is doing, as far as the pins tell, and so how long it may be busy.

use super::Sequence;
use crate::die::onfi::{Opcode, Revision, Status};
use crate::die::protocol::busy::Wait;
use crate::die::protocol::request::Request;
use crate::die::protocol::{Part, Rule};

const MICROSECOND_PS: u64 = 1_000_000;

/// What makes a LUN busy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Work {
    Read {
        cached: bool,
    },
    Program {
        cached: bool,
    },
    Erase,
    /// With the rule that bounds it.
    Feature(Rule),
    /// Nothing states how long this takes.
    Other,
}

impl Work {
    pub fn of(confirm: Opcode) -> Self {
        match confirm {
            Opcode::READ_CONFIRM | Opcode::READ_COPYBACK | Opcode::READ_CACHE_END => {
                Self::Read { cached: false }
            }
            Opcode::READ_CACHE => Self::Read { cached: true },
            Opcode::PROGRAM_CONFIRM => Self::Program { cached: false },
            Opcode::PROGRAM_CACHE => Self::Program { cached: true },
            Opcode::ERASE_CONFIRM => Self::Erase,
            _ => Self::Other,
        }
    }

    fn limit(self, part: &Part) -> Option<(Rule, u64)> {
        let micros = match self {
            Self::Read { .. } => part.read_us,
            Self::Program { .. } => part.program_us,
            Self::Erase => part.erase_us,
            Self::Feature(rule) => return Some((rule, part.feature_ps())),
            Self::Other => None,
        };
        micros.map(|micros| (Rule::BusyLimit, u64::from(micros) * MICROSECOND_PS))
    }

    fn outlasts_busy(self) -> bool {
        matches!(self, Self::Read { cached: true } | Self::Program { cached: true })
    }
}

#[derive(Clone, Default)]
pub(super) struct Lun {
    pub request: Request,
    /// Neither R/B# nor the status has shown it ready since it was given work.
    pub busy: bool,
    /// The last operation to make it busy can be suspended.
    pub suspendable: bool,
    pub suspended: bool,
    /// A cache operation that the array may still be at.
    background: Option<Work>,
    /// The slowest kind of reset that may be needed: of nothing, a program or an erase.
    reset_kind: usize,
}

impl Lun {
    pub fn resume(&mut self) {
        self.suspendable = std::mem::take(&mut self.suspended);
        self.busy |= self.suspendable;
    }

    /// Gives tRST. `mode` is the timing mode before the reset.
    pub fn reset(&mut self, part: &Part, mode: u8) -> u64 {
        let kind = self.reset_kind;
        // The reset that is under way may be the slow one.
        *self = Self { busy: true, reset_kind: kind, ..Self::default() };
        let micros = match (mode, part.revision >= Revision::V3_0 || !part.identified) {
            (0, false) => 1000,
            (0, true) => 250_000,
            (_, false) => [5, 10, 500][kind],
            (_, true) => 500,
        };
        let stated_ps = part.core.and_then(|core| core.reset_ps[..=kind].iter().copied().max());
        (micros * MICROSECOND_PS).max(stated_ps.unwrap_or(0))
    }

    fn became_ready(&mut self) {
        self.busy = false;
        if !self.suspended && self.background.is_none() {
            self.reset_kind = 0;
        }
    }
}

impl Sequence {
    /// Gives the selected LUN work. It is not `certain` if the die may refuse it.
    pub(super) fn start(&mut self, work: Work, certain: bool) -> Wait {
        let lun = &mut self.luns[self.selected];
        lun.busy = true;
        lun.suspendable = matches!(work, Work::Program { cached: false } | Work::Erase);
        lun.reset_kind = lun.reset_kind.max(match work {
            Work::Erase => 2,
            Work::Program { .. } => 1,
            _ => 0,
        });
        // The work waits for the array. If it is refused, the array may go on.
        let before = lun.background.filter(|_| work.outlasts_busy() || !certain);
        let before =
            std::mem::replace(&mut lun.background, Some(work).filter(|work| work.outlasts_busy()).or(before));
        let waited_ps = before.map_or(Some(0), |before| Some(before.limit(&self.part)?.1));
        let limit = work
            .limit(&self.part)
            .zip(waited_ps)
            .map(|((rule, own_ps), waited_ps)| (rule, own_ps + waited_ps));
        if certain { Wait::Certain(limit) } else { Wait::Possible }
    }

    /// R/B# is high. Tells whether that is news of the selected LUN.
    pub fn all_became_ready(&mut self) -> bool {
        let is_news = self.luns.len() == 1 || self.luns[self.selected].busy;
        self.luns.iter_mut().for_each(Lun::became_ready);
        is_news
    }

    pub(super) fn take_status(&mut self, status: Status) {
        let lun = &mut self.luns[self.selected];
        if status.ready() {
            // A suspend that came as the operation ended suspended nothing, and only the status shows that.
            lun.suspended &= status.suspended() || !self.part.is_ours;
            lun.busy = false;
        }
    }

    /// Whether the selected LUN may be spoken to.
    pub(super) fn is_free(&self, ready: bool) -> bool {
        ready || (self.luns.len() > 1 && !self.luns[self.selected].busy)
    }

    /// Whether a command may be sent while R/B# is low. One that names its LUN is judged once it has.
    pub(super) fn may_suit_another_lun(&self, opcode: Opcode) -> bool {
        match opcode {
            Opcode::READ_ID
            | Opcode::PARAMETER_PAGE
            | Opcode::UNIQUE_ID
            | Opcode::GET_FEATURES
            | Opcode::SET_FEATURES => false,
            Opcode::READ
            | Opcode::READ_PLANE
            | Opcode::PROGRAM
            | Opcode::WRITE_COLUMN
            | Opcode::ERASE
            | Opcode::LUN_GET_FEATURES
            | Opcode::LUN_SET_FEATURES
            | Opcode::LEVEL_1
            | Opcode::LEVEL_2
            | Opcode::LEVEL_3
            | Opcode::LEVEL_4 => self.luns.len() > 1,
            _ => self.is_free(false),
        }
    }
}
