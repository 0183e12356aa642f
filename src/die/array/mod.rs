//! The cells: contents, wear, disturbance and retention.
//!
//! The array sees only the lines that the die drives, never a command. A decoder that grounds the wrong
//! gate really erases the wrong pages.

mod block;
pub(crate) mod errors;
mod fault;
mod page;
mod plane;
mod program;
pub(crate) mod rules;
mod survey;

pub use fault::Fault;
pub use page::PageData;
use plane::Plane;
use rules::{BlockCondition, PageCondition};
pub(crate) use survey::{LayerSurvey, Survey};

use crate::base::units::Nanos;
use crate::die::onfi::PageAddress;
use crate::die::signals::{ArrayResponse, BiasLines, LatchLines};
use crate::profile::DieProfile;

/// One die's cells, with the page latches that lie outside the RTL's slice.
#[derive(Clone, Debug)]
pub struct Array {
    die: DieProfile,
    planes: Vec<Plane>,
    response: ArrayResponse,
}

impl Array {
    /// A new, erased array.
    pub fn new(die: &DieProfile) -> Self {
        let planes = (0..die.planes as usize).map(Plane::new).collect();
        Self { die: die.clone(), planes, response: ArrayResponse::default() }
    }

    /// The answer to the lines last driven.
    #[inline]
    pub fn response(&self) -> &ArrayResponse {
        &self.response
    }

    /// Takes new bias lines. Call it when they change, before that cycle's [`Self::drive_latches`].
    pub fn drive_bias(&mut self, bias: &BiasLines, now: Nanos) {
        self.response.pass = 0;
        for (index, plane) in self.planes.iter_mut().enumerate() {
            let sensed = plane.drive(&self.die, bias, now);
            self.response.sensed[index] = sensed.lines;
            self.response.pass |= u8::from(sensed.pass) << index;
        }
    }

    /// Takes one cycle's latch lines.
    #[inline]
    pub fn drive_latches(&mut self, lines: &LatchLines, level_select: u8) {
        if lines.latch_clear || lines.latch_capture | lines.latch_fetch | lines.latch_store != 0 {
            self.planes.iter_mut().for_each(|plane| plane.strobe(lines, level_select));
        }
        let Some(plane) = self.planes.get_mut(usize::from(lines.data_plane)) else { return };
        if lines.latch_write {
            plane.cache.set(lines.column.into(), lines.bus_byte);
        }
        self.response.latch_data = plane.cache.get(lines.column.into());
    }

    /// The latches lose their data. Cells that a pulse left half way stay so.
    pub fn lose_power(&mut self) {
        self.planes.iter_mut().for_each(Plane::lose_power);
    }

    /// Plants a fault. One in a plane that the die lacks has no effect.
    pub fn inject(&mut self, fault: Fault) {
        if let Some(plane) = self.planes.get_mut(fault.plane() as usize) {
            plane.inject(&self.die, fault);
        }
    }

    /// Gives the page's block a past, with no bus cycle and no pulse.
    pub(crate) fn preload_block(&mut self, at: PageAddress, condition: BlockCondition) {
        self.planes[at.plane as usize].block_mut(&self.die, at.block).condition = condition;
    }

    /// Puts data into a page in the same way.
    pub(crate) fn preload_page(&mut self, at: PageAddress, condition: PageCondition, data: PageData) {
        let block = self.planes[at.plane as usize].block_mut(&self.die, at.block);
        block.pages.insert(at.page, block::Page { data, condition, ..Default::default() });
    }

    /// Replaces a page with no pulse. It then counts as programmed, unless every byte is `FFh`.
    pub(crate) fn poke(&mut self, at: PageAddress, data: PageData, now: Nanos) {
        let block = self.planes[at.plane as usize].block_mut(&self.die, at.block);
        let segments = data.segments_with_data(&self.die);
        if segments == 0 {
            block.pages.remove(&at.page);
            return;
        }
        let mut condition = PageCondition::default();
        condition.program_in_place(if self.die.subpages > 1 { segments } else { rules::ALL_SEGMENTS });
        block.condition.hold_data(at.page / self.die.pages_per_layer());
        block.pages.insert(at.page, block::Page { data, condition, written: now, ..Default::default() });
    }

    /// The pages that hold data or a bad block's mark.
    pub(crate) fn written_pages(&self) -> std::collections::BTreeSet<PageAddress> {
        let planes = (0..).zip(&self.planes);
        let pages = planes.flat_map(|(plane, cells)| {
            cells.written_pages(&self.die).map(move |(block, page)| PageAddress { plane, block, page })
        });
        pages.collect()
    }

    /// What a read of the page would give at `now`, less its random bit errors.
    pub fn peek(&self, page: PageAddress, now: Nanos) -> PageData {
        let plane = self.planes.get(page.plane as usize);
        plane.map(|plane| plane.read(&self.die, page.block, page.page, now)).unwrap_or_default()
    }
}

/// The positions of the ones in `mask`, below `limit`.
fn ones(mask: impl Into<u128>, limit: u32) -> impl Iterator<Item = u32> + Clone {
    let rests = std::iter::successors(Some(mask.into()), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.map(u128::trailing_zeros).take_while(move |&position| position < limit)
}

#[cfg(test)]
mod tests;
