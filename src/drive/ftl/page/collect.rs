//! Garbage collection and static wear levelling: both empty a block and erase it.

use super::{Move, Origin, PageMapped, Placement, Relocation};
use crate::die::PartialBlock;
use crate::drive::{Block, Cause, Data, Flash, OpId, Outcome, PhysicalPage, PlaneId};

impl<P: Placement, R: Relocation> PageMapped<P, R> {
    /// Restores the reserve of `plane`, and of every plane that takes its pages.
    pub(super) fn collect(&mut self, plane: PlaneId, flash: &mut Flash) -> Outcome {
        self.neighbours.push(plane);
        while let Some(plane) = self.neighbours.pop() {
            while let Some((block, cause)) = self.next_to_empty(plane, flash) {
                flash.work(cause, |flash| self.empty(plane, block, cause, flash))?;
            }
        }
        Ok(())
    }

    fn next_to_empty(&mut self, plane: PlaneId, flash: &Flash) -> Option<(Block, Cause)> {
        if self.space.needs_gc(plane) {
            return self.space.victim(plane, self.victim).map(|block| (block, Cause::Gc));
        }
        self.erase_tables
            .get_mut(plane.index())?
            .cold_block(&self.space, flash)
            .map(|block| (block, Cause::Levelling))
    }

    fn empty(&mut self, home: PlaneId, victim: Block, cause: Cause, flash: &mut Flash) -> Outcome {
        let mut moves = self.map.residents(victim, home);
        if cause == Cause::Gc {
            self.relocation.plan(home, &mut moves, &self.space, flash);
        }
        // The erase follows copies on its own die by itself, but must be told of the programs elsewhere.
        let (mut landing, mut group) = (Vec::new(), Vec::new());
        for planned in moves {
            let (Move { page, from, plane: wanted }, to) = (planned, self.remap(planned, home)?);
            let data = self.relocation.contents(page);
            if self.copy_group > 1 {
                group.push((flash.read(from, data, &[]), to, data));
                if group.len() == self.copy_group || (to.page as usize + 1).is_multiple_of(self.copy_group) {
                    program_group(&mut group, &mut landing, flash);
                }
            } else {
                let copy = flash.copy(from, to, data, &[]);
                landing.extend((wanted != home).then_some(copy));
            }
        }
        program_group(&mut group, &mut landing, flash);
        self.erase(home, victim, &landing, flash);
        Ok(())
    }

    /// Gives a page its new place.
    #[inline(always)]
    fn remap(&mut self, Move { page, from, plane: wanted }: Move, home: PlaneId) -> Outcome<PhysicalPage> {
        let away = wanted != home && self.space.has_room(wanted);
        self.space.invalidate(from.block);
        let to = self.placement.place(
            page,
            Origin::Moved { from },
            if away { wanted } else { home },
            &mut self.space,
        )?;
        self.map.insert(page, to);
        if away && self.space.needs_gc(wanted) && !self.neighbours.contains(&wanted) {
            self.neighbours.push(wanted);
        }
        Ok(to)
    }

    /// Takes a free block for a use outside the map, until [`Self::take_back`].
    pub fn lend(&mut self, plane: PlaneId) -> Outcome<Block> {
        self.space.lend(plane)
    }

    /// Erases a lent block.
    pub fn take_back(&mut self, plane: PlaneId, block: Block, after: &[OpId], flash: &mut Flash) -> Outcome {
        self.space.end_loan(plane);
        self.erase(plane, block, after, flash);
        self.collect(plane, flash)
    }

    fn erase(&mut self, plane: PlaneId, victim: Block, after: &[OpId], flash: &mut Flash) {
        if flash.wear().is_worn(victim) {
            return self.space.retire(victim);
        }
        flash.erase(victim, PartialBlock::WHOLE, after);
        self.space.release(victim, flash.wear().erases(victim));
        if let Some(table) = self.erase_tables.get_mut(plane.index()) {
            table.record(victim);
        }
    }
}

/// Programs pages that were read, all at once, so that a word line goes as one full sequence.
fn program_group(group: &mut Vec<(OpId, PhysicalPage, Data)>, landing: &mut Vec<OpId>, flash: &mut Flash) {
    let reads: Vec<OpId> = group.iter().map(|&(read, ..)| read).collect();
    landing.extend(group.drain(..).map(|(_, to, data)| flash.program(to, data, &reads)));
}
