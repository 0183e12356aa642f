//! GC in one superblock: by copying whole blocks, or by M-Merge (PEN, algorithm 3).

use super::planner::{Layer, Plan, span};
use super::superblock::{Collector, ERASED, INVALID, Member, Superblock};
use crate::drive::flash::Flash;
use crate::drive::ftl::{Outcome, Stop};
use crate::drive::stats::Cause;

/// A member's valid and erased pages.
type Fill = (u32, u32);

fn fills(superblock: &Superblock) -> Vec<Fill> {
    superblock.members.iter().map(|member| (member.valid, member.erased)).collect()
}

fn residents(owners: &[u16]) -> impl Iterator<Item = u16> {
    owners.iter().copied().filter(|&owner| owner < INVALID)
}

impl Collector {
    /// The superblock has N members and no erased page.
    pub fn collect_inside(
        &mut self,
        superblock: &mut Superblock,
        plane: usize,
        flash: &mut Flash,
    ) -> Outcome {
        self.counts.inside += 1;
        let victim = self.next_victim(&fills(superblock)).ok_or(Stop::Full)?;
        let cost = self.evacuation_cost(superblock.members[victim].valid);
        flash.work(Cause::Gc, |flash| match self.m_merge(superblock, plane, cost, flash)? {
            true => Ok(()),
            false => self.evacuate(superblock, victim, plane, flash),
        })
    }

    /// Brings the superblock down to M members.
    pub fn compact(&mut self, superblock: &mut Superblock, plane: usize, flash: &mut Flash) -> Outcome {
        self.counts.between += 1;
        flash.work(Cause::Gc, |flash| {
            self.m_merge(superblock, plane, self.compaction_cost(fills(superblock)), flash)?;
            while superblock.members.len() > self.logical {
                let victim = self.next_victim(&fills(superblock)).ok_or(Stop::Full)?;
                self.evacuate(superblock, victim, plane, flash)?;
            }
            Ok(())
        })
    }

    /// The member with the fewest valid pages, among those whose going gains a block or an invalid page.
    fn next_victim(&self, fills: &[Fill]) -> Option<usize> {
        let erased: u32 = fills.iter().map(|fill| fill.1).sum();
        let gains = |&index: &usize| fills[index].0 + fills[index].1 <= erased.max(self.pages - 1);
        (0..fills.len()).filter(gains).min_by_key(|&index| fills[index].0)
    }

    fn evacuation_cost(&self, valid: u32) -> u64 {
        u64::from(valid) * self.costs.copy + self.costs.erase[0]
    }

    fn compaction_cost(&self, mut fills: Vec<Fill>) -> u64 {
        let mut cost = 0;
        while let Some(victim) = self.next_victim(&fills).filter(|_| fills.len() > self.logical) {
            let (mut left, _) = fills.remove(victim);
            cost += self.evacuation_cost(left);
            for (valid, erased) in &mut fills {
                let taken = left.min(*erased);
                (*valid, *erased, left) = (*valid + taken, *erased - taken, left - taken);
            }
            fills.extend((left > 0).then_some((left, self.pages - left)));
        }
        cost
    }

    /// Moves a member's valid pages to the others' erased pages, or else to a new member, and erases it.
    fn evacuate(
        &mut self,
        superblock: &mut Superblock,
        victim: usize,
        plane: usize,
        flash: &mut Flash,
    ) -> Outcome {
        let mut target = 0;
        for offset in Vec::from_iter(residents(&superblock.members[victim].owners)) {
            while target == victim || superblock.members.get(target).is_some_and(|member| member.erased == 0)
            {
                target += 1;
            }
            if target == superblock.members.len() {
                superblock.add(self.pool.take(plane)?, self.pages);
            }
            superblock.copy(offset, target, flash);
        }
        let Member { block, .. } = superblock.members.remove(victim);
        self.planner.iter_mut().for_each(|planner| planner.forget(block));
        self.pool.erase(plane, block, flash);
        Ok(())
    }

    fn layers(&self, member: &Member) -> Vec<Layer> {
        let layer = |owners: &[u16]| {
            let (valid, invalid) = owners.iter().fold((0, 0), |(valid, invalid), &owner| {
                (valid + u32::from(owner < INVALID), invalid + u32::from(owner == INVALID))
            });
            Layer { stale: invalid > 0, valid, incoming: 0, programmed: valid + invalid > 0 }
        };
        member.owners.chunks(self.per_layer as usize).map(layer).collect()
    }

    /// Restores the M fullest members and moves the others' pages into them, unless that costs `plain_cost`
    /// or more, or W M-Merges came before. Says whether it did.
    fn m_merge(
        &mut self,
        superblock: &mut Superblock,
        plane: usize,
        plain_cost: u64,
        flash: &mut Flash,
    ) -> Outcome<bool> {
        let done = std::mem::take(&mut superblock.m_merges);
        let Some(planner) = self.planner.as_ref().filter(|planner| done < planner.wear_limit) else {
            return Ok(false);
        };
        let mut members: Vec<&Member> = superblock.members.iter().collect();
        members.sort_by_key(|member| std::cmp::Reverse(member.valid));
        let (kept, emptied) = members.split_at(self.logical);
        let plans: Vec<Plan> =
            kept.iter().map(|member| planner.plan(member.block, self.layers(member))).collect();

        let mut cost: u64 = emptied.iter().map(|member| self.evacuation_cost(member.valid)).sum();
        let mut room: u32 = emptied.iter().map(|member| member.erased).sum();
        for plan in &plans {
            if plan.copies_out > room {
                (cost, room) = (cost + self.costs.erase[0], self.pages);
            }
            (cost, room) = (cost + plan.cost, room - plan.copies_out);
        }
        if cost >= plain_cost {
            return Ok(false);
        }
        superblock.members.sort_by_key(|member| std::cmp::Reverse(member.valid));
        let members = superblock.members.len();
        for (index, plan) in plans.iter().enumerate() {
            if plan.copies_out > superblock.members[self.logical..].iter().map(|member| member.erased).sum() {
                // A borrowed block holds nothing between restores, so one at a time is enough.
                if superblock.members.len() > members {
                    self.evacuate(superblock, members, plane, flash)?;
                }
                superblock.add(self.pool.take(plane)?, self.pages);
            }
            self.restore(superblock, index, plan, flash)?;
        }
        while superblock.members.len() > self.logical {
            self.evacuate(superblock, superblock.members.len() - 1, plane, flash)?;
        }
        superblock.m_merges = done + 1;
        self.counts.m_merges += 1;
        Ok(true)
    }

    fn restore(
        &mut self,
        superblock: &mut Superblock,
        index: usize,
        plan: &Plan,
        flash: &mut Flash,
    ) -> Outcome {
        let spans = || plan.parts.iter().map(|&part| span(part, self.pages as usize));
        let moved: Vec<u16> =
            spans().flat_map(|span| residents(&superblock.members[index].owners[span])).collect();
        for &offset in &moved {
            let shelter =
                (self.logical..superblock.members.len()).find(|&other| superblock.members[other].erased > 0);
            superblock.copy(offset, shelter.ok_or(Stop::Full)?, flash);
        }
        let member = &mut superblock.members[index];
        self.planner.iter_mut().for_each(|planner| planner.erase(member.block, plan, flash));
        spans().for_each(|span| member.owners[span].fill(ERASED));
        (member.erased, member.cursor) =
            (member.owners.iter().filter(|&&owner| owner == ERASED).count() as u32, 0);
        moved.into_iter().for_each(|offset| superblock.copy(offset, index, flash));
        Ok(())
    }
}
