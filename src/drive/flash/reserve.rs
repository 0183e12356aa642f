//! Refresh and retirement. Both replace a block with one from its plane's reserve, so an FTL's block is a name, and
//! every FTL has both without knowing of them.
//!
//! A replacement is issued at once, and the order of operations on each block keeps all that follows behind it.

use std::collections::VecDeque;
use std::ops::Range;

use super::graph::NONE;
use crate::base::units::Nanos;
use crate::die::PartialBlock;
use crate::die::array::errors::{DAY, Luck};
use crate::drive::config::{Age, DriveConfig, Failures, Refresh};
use crate::drive::flash::{Flash, OpId};
use crate::drive::media::{Block, Data, GrainMask, OpKind, PhysicalPage};
use crate::drive::stats::Cause;
use crate::drive::stats::figures::ErrorResult;

/// A die refreshes one old block at a time, and rests for up to this long before the next.
const PATROL_NS: u64 = 100_000_000;

/// One of the FTL's blocks.
struct Named {
    place: Block,
    /// By page, the grains of its last program. Which of them are valid only the FTL knows.
    held: Vec<GrainMask>,
    reads: u32,
    /// When its oldest data is to be refreshed.
    due: Option<u64>,
}

#[derive(Default)]
struct Patrol {
    /// Soonest first. An entry counts only while its block is still due at that time.
    queue: VecDeque<(u64, Block)>,
    last: Option<OpId>,
}

pub(super) struct Reserve {
    refresh: Refresh,
    failures: Failures,
    age: Age,
    luck: Luck,
    draws: u64,
    blocks: Vec<Named>,
    /// By plane. Each is erased, or has its erase queued.
    free: Vec<VecDeque<Block>>,
    /// By die.
    patrols: Vec<Patrol>,
    next_patrol: u64,
}

fn counts(flash: &mut Flash) -> &mut ErrorResult {
    &mut flash.scheduler.accounts.recorder.errors
}

fn whole_page(flash: &Flash, block: Block) -> GrainMask {
    ((1_u32 << flash.geometry().kind_of(block).grains_per_page) - 1) as GrainMask
}

impl Reserve {
    pub fn new(profile: &DriveConfig, flash: &Flash, seed: u64) -> Option<Box<Self>> {
        (profile.reserved_blocks(&profile.die) > 0).then(|| {
            let (geometry, wear, age) = (flash.geometry(), flash.wear(), profile.keys::<Age>());
            let reserved = |blocks: Range<u32>| {
                blocks.map(Block).filter(|&block| !wear.is_usable(block) && !wear.is_bad(block)).collect()
            };
            let named = |block| Named { place: Block(block), held: Vec::new(), reads: age.reads, due: None };
            Box::new(Self {
                blocks: (0..geometry.blocks()).map(named).collect(),
                free: geometry.planes.iter().map(|plane| reserved(plane.blocks.clone())).collect(),
                patrols: geometry.dies.iter().map(|_| Patrol::default()).collect(),
                refresh: profile.keys(),
                failures: profile.keys(),
                age,
                luck: Luck::of(&[seed as u32, (seed >> 32) as u32]),
                draws: 0,
                next_patrol: u64::MAX,
            })
        })
    }

    fn place(&self, at: PhysicalPage) -> PhysicalPage {
        self.blocks[at.block.index()].place.page(at.page)
    }

    /// Issues an operation of the FTL where its blocks now are.
    fn issue(
        &mut self,
        flash: &mut Flash,
        kind: OpKind,
        [from, at]: [PhysicalPage; 2],
        data: Data,
        after: &[OpId],
    ) -> OpId {
        if !flash.preconditioning && self.fails(flash, kind, at.block) {
            let (tried, place) = (if kind == OpKind::Copy { OpKind::Program } else { kind }, self.place(at));
            let failed = flash.issue(tried, place, place, Data::default(), after);
            if let OpKind::Erase(part) = kind {
                self.forget(flash, at.block, part);
            } else if let Some(held) = self.blocks[at.block.index()].held.get_mut(at.page as usize) {
                *held = 0;
            }
            flash.work(Cause::Replacement, |flash| self.replace(flash, at.block));
            // The new block is erased already, and the data of a program is still in the controller.
            let after = [after, &[failed]].concat();
            return if kind.programs() { self.issue(flash, kind, [from, at], data, &after) } else { failed };
        }
        let id = flash.issue(kind, self.place(from), self.place(at), data, after);
        match kind {
            OpKind::Read(_) => self.count_read(flash, at.block),
            OpKind::Erase(part) => self.forget(flash, at.block, part),
            OpKind::Subpage(mask) => self.hold(flash, at.block, at.page..at.page + 1, mask),
            _ => self.hold(flash, at.block, at.page..at.page + 1, GrainMask::MAX),
        }
        id
    }

    fn draw(&mut self, share: f64) -> bool {
        self.draws += 1;
        self.luck.draw(self.draws) < share
    }

    /// A failure that no block is left for ends the run, so it is not played out.
    fn fails(&mut self, flash: &mut Flash, kind: OpKind, block: Block) -> bool {
        let fails = match kind {
            OpKind::Read(_) => false,
            OpKind::Erase(_) => self.draw(self.failures.erase),
            _ => self.draw(self.failures.program),
        };
        if !fails || !self.has_free(flash, block) {
            return false;
        }
        let counts = counts(flash);
        *if kind.programs() { &mut counts.failed_programs } else { &mut counts.failed_erases } += 1;
        counts.retired_blocks += 1;
        true
    }

    fn has_free(&self, flash: &mut Flash, block: Block) -> bool {
        let is_empty = self.free[flash.geometry().plane_of(block).index()].is_empty();
        flash.wear.exceeded |= is_empty;
        counts(flash).reserve_exhausted |= is_empty;
        !is_empty
    }

    /// These `pages` of a block now hold the grains of `mask`.
    pub fn hold(&mut self, flash: &mut Flash, name: Block, pages: Range<u32>, mask: GrainMask) {
        let held = &mut self.blocks[name.index()].held;
        held.resize(held.len().max(pages.end as usize), 0);
        held[pages.start as usize..pages.end as usize].fill(mask & whole_page(flash, name));
        self.watch(flash, name);
    }

    /// Starts the block's time, unless it is running.
    fn watch(&mut self, flash: &mut Flash, name: Block) {
        if self.refresh.days == 0 || self.blocks[name.index()].due.is_some() {
            return;
        }
        let days = self.refresh.days.saturating_sub(if flash.preconditioning { self.age.days } else { 0 });
        let due = flash.now().0.saturating_add(u64::from(days) * DAY.0);
        self.blocks[name.index()].due = Some(due);
        self.patrols[flash.geometry().site_of(name).die.index()].queue.push_back((due, name));
        self.next_patrol = self.next_patrol.min(due);
        flash.wake_at(Nanos(due));
    }

    fn forget(&mut self, flash: &Flash, name: Block, part: PartialBlock) {
        let span = part.span(flash.geometry().kind_of(name).profile.pages_per_block());
        let block = &mut self.blocks[name.index()];
        block.held.iter_mut().take(span.end as usize).skip(span.start as usize).for_each(|held| *held = 0);
        if part == PartialBlock::WHOLE {
            (block.reads, block.due) = (if flash.preconditioning { self.age.reads } else { 0 }, None);
        }
    }

    fn count_read(&mut self, flash: &mut Flash, name: Block) {
        let reads = &mut self.blocks[name.index()].reads;
        *reads = reads.saturating_add(u32::from(!flash.preconditioning));
        // A block that GC reads is about to be erased.
        if (1..=*reads).contains(&self.refresh.reads) && flash.job == NONE && !flash.preconditioning {
            self.refresh(flash, name);
        }
    }

    /// Copies each programmed page to the same page of a block from the reserve, which must have one.
    fn replace(&mut self, flash: &mut Flash, name: Block) {
        let (plane, whole) = (flash.geometry().plane_of(name).index(), whole_page(flash, name));
        let Named { place: old, held, .. } = &self.blocks[name.index()];
        let pages = Vec::from_iter((0..).zip(held.clone()).filter(|&(_, mask)| mask != 0));
        let old = *old;
        'blocks: while let Some(new) = self.free[plane].pop_front() {
            for &(page, mask) in &pages {
                let kind = if mask == whole { OpKind::Program } else { OpKind::Subpage(mask) };
                let (from, to, fails) = (old.page(page), new.page(page), self.fails(flash, kind, name));
                let read = flash.issue(OpKind::Read(mask), from, from, Data::default(), &[]);
                flash.issue(kind, if fails { to } else { from }, to, Data::default(), &[read]);
                counts(flash).replaced_pages += 1;
                if fails {
                    continue 'blocks;
                }
            }
            let block = &mut self.blocks[name.index()];
            (block.place, block.reads, block.due) = (new, 0, None);
            break;
        }
        if !pages.is_empty() {
            self.watch(flash, name);
        }
    }

    /// Moves a block's data, and gives the erase that returns its old place to the reserve.
    fn refresh(&mut self, flash: &mut Flash, name: Block) -> Option<OpId> {
        self.has_free(flash, name).then(|| {
            let old = self.place(name.page(0));
            let erase = flash.work(Cause::Replacement, |flash| {
                self.replace(flash, name);
                flash.issue(OpKind::Erase(PartialBlock::WHOLE), old, old, Data::default(), &[])
            });
            if !flash.wear.is_worn(name) {
                flash.wear.erase(&flash.scheduler.geometry, name, PartialBlock::WHOLE);
            }
            let fails = self.draw(self.failures.erase);
            self.free[flash.geometry().plane_of(name).index()].extend((!fails).then_some(old.block));
            let counts = counts(flash);
            counts.refreshes += 1;
            counts.failed_erases += u64::from(fails);
            counts.retired_blocks += u64::from(fails);
            erase
        })
    }

    /// Refreshes the oldest block of each die, if it is due.
    fn patrol(&mut self, flash: &mut Flash) {
        let now = flash.now().0;
        self.next_patrol = u64::MAX;
        for die in 0..self.patrols.len() {
            while let Some(&(due, name)) = self.patrols[die].queue.front() {
                let is_current = self.blocks[name.index()].due == Some(due);
                if is_current
                    && (due > now || self.patrols[die].last.is_some_and(|last| !flash.is_done(last)))
                {
                    self.next_patrol = self.next_patrol.min(due.max(now + PATROL_NS));
                    break;
                }
                self.patrols[die].queue.pop_front();
                if is_current {
                    self.patrols[die].last = self.refresh(flash, name);
                }
            }
        }
    }
}

impl Flash {
    /// Runs `work` with the reserve, if there is one. What it issues then goes straight to the blocks that it names.
    #[inline]
    pub(super) fn with_reserve<T>(&mut self, work: impl FnOnce(&mut Reserve, &mut Self) -> T) -> Option<T> {
        let mut reserve = self.reserve.take()?;
        let result = work(&mut reserve, self);
        self.reserve = Some(reserve);
        Some(result)
    }

    /// Kept out of line, so that a drive with no reserve can keep an operation's parts in registers.
    #[inline(never)]
    pub(super) fn issue_by_reserve(
        &mut self,
        kind: OpKind,
        from: PhysicalPage,
        at: PhysicalPage,
        data: &Data,
        after: &[OpId],
    ) -> OpId {
        self.with_reserve(|reserve, flash| reserve.issue(flash, kind, [from, at], *data, after))
            .expect("the caller saw it")
    }

    /// The timer has fired, perhaps for a block that has grown too old.
    pub fn patrol(&mut self) {
        self.with_reserve(|reserve, flash| {
            if reserve.next_patrol <= flash.now().0 {
                reserve.patrol(flash);
            }
            flash.wake_at(Nanos(reserve.next_patrol));
        });
    }
}
