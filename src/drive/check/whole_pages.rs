//! The data check's short path through preconditioning, which writes and moves the whole drive a page at a time.
//!
//! It takes only operations that are plainly right. Any other goes the long way, which finds what is wrong with it.

use super::ledger::Versions;
use super::shadow::WholePage;
use super::{Tag, Tracker};
use crate::die::PartialBlock;
use crate::drive::media::{Data, Extent, Grain, LogicalPage, OpKind, PhysicalPage};

impl Tracker {
    /// A write of preconditioning.
    #[inline]
    pub fn write_page(&mut self, page: LogicalPage) {
        let bytes = self.geometry.page_bytes;
        match self.ledger.of_page(page).filter(|old| old.newest == old.issued) {
            Some(old) => self.ledger.set_page(page, Versions { newest: old.newest + 1, live: true, ..old }),
            None => self.host_write(Extent { offset: u64::from(page.0) * u64::from(bytes), bytes }),
        }
    }

    /// Applies an operation of preconditioning, or else changes nothing and gives none.
    #[inline]
    pub(super) fn apply_to_whole_page(
        &mut self,
        kind: OpKind,
        [from, at]: [PhysicalPage; 2],
        data: &Data,
    ) -> Option<()> {
        let size = self.geometry.page_grains();
        (self.plain_blocks[from.block.index()] && self.plain_blocks[at.block.index()]).then_some(())?;
        if kind == OpKind::Erase(PartialBlock::WHOLE) {
            self.shadow.wipe(at.block);
            return Some(());
        }
        let page = data.whole_page(size)?;
        let old = self.ledger.of_page(page).filter(|old| old.live)?;
        let is_kept = data.fresh_mask() == 0 && !old.is_dirty();
        let newest = Tag { grain: Grain::first_of(page.0, size), version: old.issued };
        let versions = match kind {
            OpKind::Program if data.fresh_mask() == data.present() => Versions { issued: old.newest, ..old },
            OpKind::Program if is_kept && old.fetched > old.issued => old,
            OpKind::Read(_) | OpKind::Copy if is_kept && self.shadow.first_tag(from) == Some(newest) => {
                Versions { fetched: old.issued + 1, ..old }
            }
            _ => return None,
        };
        if kind.programs() {
            self.shadow.append(at, WholePage { page, version: versions.issued }).then_some(())?;
        }
        self.ledger.set_page(page, versions);
        Some(())
    }
}
