//! Garbage collection and static wear levelling: both empty a block and erase it.

use super::{Origin, PageMapped, Placement, Relocation};
use crate::drive::flash::{Flash, OpId};
use crate::drive::ftl::Outcome;
use crate::drive::ftl::blocks::{BlockSet, Move, PlaneSet, Slot};
use crate::drive::media::{Data, GrainMask, LogicalPage, MAX_GRAINS, PhysicalPage};
use crate::drive::stats::Cause;

/// How far GC looks for a page of the plane that its next copyback goes to.
const LOOK_AHEAD: usize = 128;

/// A page that is read, and waits for the rest of its stripe.
struct Bound {
    set: BlockSet,
    to: PhysicalPage,
    data: Data,
    /// The reads of its items, and room for one more.
    after: [OpId; MAX_GRAINS + 1],
    reads: usize,
}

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

    /// Takes one victim on each idle die that is short of its idle reserve. Says whether any die was short.
    pub(super) fn collect_idle(&mut self, flash: &mut Flash) -> Outcome<bool> {
        let mut is_short = false;
        for planes in self.store.blocks.plane_sets() {
            let Some(victim) = self.store.idle_victim(planes) else { continue };
            is_short = true;
            if flash.backlog(self.store.blocks.die(planes)) == 0 {
                flash.work(Cause::Gc, |flash| {
                    self.empty(victim, Cause::Gc, self.store.residents(victim), flash)
                })?;
                self.collect(planes, flash)?;
            }
        }
        Ok(is_short)
    }

    fn empty(&mut self, victim: BlockSet, cause: Cause, mut items: Vec<Move>, flash: &mut Flash) -> Outcome {
        let home = self.store.blocks.planes_of(victim);
        let mut is_hosts = true;
        if let Some(map) = &mut self.translation {
            is_hosts =
                !items.first().is_some_and(|first| map.is_own(LogicalPage(first.item / self.per_page)));
            if is_hosts {
                items.iter().for_each(|moved| map.note_change(moved.item));
            } else {
                map.counts.moved += items.len().div_ceil(self.per_page as usize) as u64;
            }
        }
        // A policy plans whole pages, each under the logical page of its first item.
        let of_page = |own: &[Move]| Move { item: self.page_of_item(own[0].item).0, ..own[0] };
        let mut plan: Vec<Move> = if self.per_page == 1 {
            std::mem::take(&mut items)
        } else {
            items.chunks(self.per_page as usize).map(of_page).collect()
        };
        if cause == Cause::Gc && is_hosts {
            self.relocation.plan(home, &mut plan, &self.store.blocks, flash);
        }
        flash.warm_check(plan.iter().map(|planned| planned.item));
        let landing = if self.copies_singly {
            let has_runs = is_hosts
                && self.store.blocks.shape().width == 1
                && self.placement.stream_for_moved().is_some();
            let staying = plan.iter().rev().take_while(|planned| has_runs && planned.to == home).count();
            let first_staying = plan.len() - staying;
            let landing = self.copy_singly(home, &mut plan[..first_staying], flash)?;
            self.copy_in_runs(victim, &plan[first_staying..], flash)?;
            landing
        } else {
            self.copy_in_stripes(home, &plan, &items, flash)?
        };
        self.store.recycle(victim, &landing, flash);
        Ok(())
    }

    /// What [`Self::copy_singly`] comes to for pages that stay in their plane and go to one stream.
    fn copy_in_runs(&mut self, victim: BlockSet, mut plan: &[Move], flash: &mut Flash) -> Outcome {
        let (home, from) = (self.store.blocks.planes_of(victim), self.store.blocks.members(victim)[0]);
        while !plan.is_empty() {
            let stream = self.placement.stream_for_moved().expect("the caller saw it");
            let (first, count) = stream.append_run(home, plan.len() as u32, &mut self.store.blocks)?;
            let run;
            (run, plan) = plan.split_at(count as usize);
            self.store.move_run(victim, run, first);
            let contents = |moved: &Move| self.relocation.contents(LogicalPage(moved.item));
            flash.copy_run(from, self.store.blocks.page_of(first), run, |moved| moved.from.index, contents);
        }
        Ok(())
    }

    /// Gives the programs that the erase must be told of. It follows the copies on its own die by itself.
    fn copy_singly(&mut self, home: PlaneSet, plan: &mut [Move], flash: &mut Flash) -> Outcome<Vec<OpId>> {
        let (mut landing, last_plane) = (Vec::new(), self.store.blocks.shape().width - 1);
        for done in 0..plan.len() {
            let planned = plan[done];
            let slot = self.remap(planned, &[planned], home)?;
            let [from, to] = [planned.from, slot].map(|slot| self.store.blocks.page_of(slot));
            let copy = flash.copy(from, to, self.relocation.contents(LogicalPage(planned.item)), &[]);
            landing.extend((planned.to != home).then_some(copy));
            // Copyback stays within a plane, and the block set's next page is in the next plane.
            if last_plane > 0 && planned.to == home {
                let rest = &mut plan[done + 1..];
                let fits =
                    |next: &Move| next.to != home || (next.from.index ^ (slot.index + 1)) & last_plane == 0;
                rest.iter().take(LOOK_AHEAD).position(fits).into_iter().for_each(|found| rest.swap(0, found));
            }
        }
        Ok(landing)
    }

    /// Reads pages and programs them a stripe at a time, so that they go on all planes and as a full sequence.
    fn copy_in_stripes(
        &mut self,
        home: PlaneSet,
        plan: &[Move],
        items: &[Move],
        flash: &mut Flash,
    ) -> Outcome<Vec<OpId>> {
        let (mut landing, mut waiting) = (Vec::with_capacity(plan.len()), Vec::<Bound>::new());
        let mut fetched =
            vec![None; if self.per_page > 1 { self.store.blocks.shape().pages as usize } else { 0 }];
        for planned in plan {
            let own = if self.per_page == 1 {
                std::slice::from_ref(planned)
            } else {
                let first = items.partition_point(|item| item.from.index < planned.from.index);
                &items[first..items.len().min(first + self.per_page as usize)]
            };
            let slot = self.remap(*planned, own, home)?;
            let (to, after) = (self.store.blocks.page_of(slot), [OpId::DONE; MAX_GRAINS + 1]);
            let mut bound = Bound { set: slot.set, to, data: Data::default(), after, reads: 1 };
            if self.per_page == 1 {
                bound.data = self.relocation.contents(LogicalPage(planned.item));
                bound.after[0] = flash.read(self.store.blocks.page_of(planned.from), bound.data, &[]);
            } else {
                self.gather(&mut bound, own, items, &mut fetched, flash);
            }
            waiting.push(bound);
            if (slot.index / self.per_page + 1).is_multiple_of(self.stripe) {
                program_stripe(&mut waiting, slot.set, &mut landing, flash);
            }
        }
        while let Some(set) = waiting.first().map(|bound| bound.set) {
            program_stripe(&mut waiting, set, &mut landing, flash);
        }
        Ok(landing)
    }

    /// Packs the items `own` into a page. Each of the victim's pages is read once, for all of its `items`.
    fn gather(
        &self,
        bound: &mut Bound,
        own: &[Move],
        items: &[Move],
        fetched: &mut [Option<OpId>],
        flash: &mut Flash,
    ) {
        let (page_of, all) = (|item: &Move| item.from.index / self.per_page, self.of_item(GrainMask::MAX, 0));
        bound.reads = 0;
        for (moved, index) in own.iter().zip(0..) {
            bound.data = self.with_item(bound.data, moved.item, all, index * self.item_grains);
            let read = *fetched[page_of(moved) as usize].get_or_insert_with(|| {
                let from_page = items[items.partition_point(|item| page_of(item) < page_of(moved))..].iter();
                let data = from_page
                    .take_while(|item| page_of(item) == page_of(moved))
                    .fold(Data::default(), |data, item| {
                        self.with_item(data, item.item, all, self.position(item.from))
                    });
                flash.read(self.store.blocks.page_of(moved.from), data, &[])
            });
            if !bound.after[..bound.reads].contains(&read) {
                bound.after[bound.reads] = read;
                bound.reads += 1;
            }
        }
    }

    /// Gives the items of a planned page their new slots, and returns the first.
    #[inline(always)]
    fn remap(&mut self, Move { item: page, to, .. }: Move, items: &[Move], home: PlaneSet) -> Outcome<Slot> {
        let away = to != home && self.store.blocks.has_room(to);
        items.iter().for_each(|moved| self.store.vacate(moved.from));
        let planes = if away { to } else { home };
        let first = match self.translation.as_mut().filter(|map| map.is_own(LogicalPage(page))) {
            Some(map) => map.stream.append(planes, &mut self.store.blocks)?,
            None => self.placement.place(LogicalPage(page), Origin::Moved, planes, &mut self.store.blocks)?,
        };
        for (moved, index) in items.iter().zip(first.index..) {
            self.store.insert(moved.item, Slot { index, ..first });
        }
        self.pad(first, items.len() as u32);
        if away && self.store.blocks.needs_gc(to) && !self.neighbours.contains(&to) {
            self.neighbours.push(to);
        }
        Ok(first)
    }
}

/// Programs the pages that wait for `set`. Each also waits for the last read, so that they become ready together.
fn program_stripe(waiting: &mut Vec<Bound>, set: BlockSet, landing: &mut Vec<OpId>, flash: &mut Flash) {
    let last = waiting
        .iter()
        .rfind(|bound| bound.set == set)
        .map_or(OpId::DONE, |bound| bound.after[bound.reads - 1]);
    for mut bound in waiting.extract_if(.., |bound| bound.set == set) {
        bound.after[bound.reads] = last;
        let count = bound.reads + usize::from(bound.after[bound.reads - 1] != last);
        landing.push(flash.program(bound.to, bound.data, &bound.after[..count]));
    }
}
