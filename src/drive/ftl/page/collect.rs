//! Garbage collection and static wear levelling: both empty a block and erase it.

use super::{Origin, PageMapped, Placement, Relocation};
use crate::drive::flash::{Flash, OpId};
use crate::drive::ftl::Outcome;
use crate::drive::ftl::blocks::{BlockSet, Move, PlaneSet, Slot};
use crate::drive::media::{Data, LogicalPage, PhysicalPage};
use crate::drive::stats::Cause;

impl<P: Placement, R: Relocation> PageMapped<P, R> {
    /// Restores the reserve of `planes`, and of all that take their pages.
    pub fn collect(&mut self, planes: PlaneSet, flash: &mut Flash) -> Outcome {
        self.neighbours.push(planes);
        while let Some(planes) = self.neighbours.pop() {
            while let Some((victim, cause, moves)) = self.store.next_to_empty(planes, flash) {
                flash.work(cause, |flash| self.empty(victim, cause, moves, flash))?;
            }
        }
        Ok(())
    }

    fn empty(&mut self, victim: BlockSet, cause: Cause, mut moves: Vec<Move>, flash: &mut Flash) -> Outcome {
        let home = self.store.blocks.planes_of(victim);
        if cause == Cause::Gc {
            self.relocation.plan(home, &mut moves, &self.store.blocks, flash);
        }
        // The erase follows copies on its own die by itself, but must be told of the programs elsewhere.
        let (mut landing, mut group) = (Vec::new(), Vec::new());
        for planned in moves {
            let [from, to] =
                [planned.from, self.remap(planned, home)?].map(|slot| self.store.blocks.page_of(slot));
            let data = self.relocation.contents(LogicalPage(planned.item));
            if self.copy_group > 1 {
                group.push((flash.read(from, data, &[]), to, data));
                if group.len() == self.copy_group || (to.page as usize + 1).is_multiple_of(self.copy_group) {
                    program_group(&mut group, &mut landing, flash);
                }
            } else {
                let copy = flash.copy(from, to, data, &[]);
                landing.extend((planned.to != home).then_some(copy));
            }
        }
        program_group(&mut group, &mut landing, flash);
        self.store.recycle(victim, &landing, flash);
        Ok(())
    }

    /// Gives a page its new place.
    #[inline(always)]
    fn remap(&mut self, Move { item, from, to }: Move, home: PlaneSet) -> Outcome<Slot> {
        let away = to != home && self.store.blocks.has_room(to);
        self.store.vacate(from);
        let planes = if away { to } else { home };
        let slot = self.placement.place(LogicalPage(item), Origin::Moved, planes, &mut self.store.blocks)?;
        self.store.insert(item, slot);
        if away && self.store.blocks.needs_gc(to) && !self.neighbours.contains(&to) {
            self.neighbours.push(to);
        }
        Ok(slot)
    }
}

/// Programs pages that were read, all at once, so that a word line goes as one full sequence.
fn program_group(group: &mut Vec<(OpId, PhysicalPage, Data)>, landing: &mut Vec<OpId>, flash: &mut Flash) {
    let reads: Vec<OpId> = group.iter().map(|&(read, ..)| read).collect();
    landing.extend(group.drain(..).map(|(_, to, data)| flash.program(to, data, &reads)));
}
