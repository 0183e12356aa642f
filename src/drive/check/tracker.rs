//! Follows the data through a run: gives each operation its tags, and passes it to the shadow array and the observers.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::ledger::Ledger;
use super::mapping::StoredMap;
use crate::base::error::Error;
use crate::base::units::Nanos;
use crate::die::PartialBlock;
use crate::drive::check::{Access, Charge, Execution, Findings, Observer, Shadow, Step, Tag, Tags};
use crate::drive::media::{Block, Data, DieId, Extent, Geometry, Grain, GrainMask, OpKind, PhysicalPage};
use crate::profile::SEGMENTS;

/// An operation's tags by grain position, fixed when it is issued.
#[derive(Clone, Copy, Debug, Default)]
struct Stamp {
    tags: Tags,
    /// Live data that a program must have got from an earlier read.
    carried: GrainMask,
}

/// An operation that is issued and not yet complete.
#[derive(Clone, Copy, Debug)]
struct Issued {
    kind: OpKind,
    from: PhysicalPage,
    at: PhysicalPage,
    background: bool,
    stamp: Stamp,
}

pub(crate) struct Tracker {
    pub(super) geometry: Arc<Geometry>,
    pub ledger: Ledger,
    pub shadow: Shadow,
    /// Only where the FTL keeps its map in flash.
    pub(super) stored_map: Option<StoredMap>,
    /// By operation slot.
    issued: Vec<Issued>,
    /// By die, the operations of background jobs that have yet to take their last step.
    background_left: Vec<u32>,
    /// The grains of the host's current read, and which of them the FTL has supplied.
    wanted: Range<u64>,
    supplied: Vec<bool>,
    /// The version of each grain that waits in an FTL's queue. A flush waits for those as for programs.
    promised: FxHashMap<u64, u32>,
    accesses: Vec<Access>,
    bad_blocks: Vec<bool>,
    /// The good blocks whose pages are as large as a logical page.
    pub(super) plain_blocks: Vec<bool>,
    pub reads_checked: u64,
    pub findings: Findings,
    pub observers: Vec<Box<dyn Observer>>,
    /// The first error of an observer.
    pub failure: Option<Error>,
}

impl Tracker {
    pub fn new(geometry: Arc<Geometry>, bad_blocks: Vec<bool>) -> Self {
        let is_plain = |block: Block| {
            !bad_blocks[block.index()] && geometry.kind_of(block).grains_per_page == geometry.page_grains()
        };
        Self {
            plain_blocks: (0..geometry.blocks()).map(Block).map(is_plain).collect(),
            shadow: Shadow::new(geometry.clone()),
            background_left: vec![0; geometry.dies.len()],
            ledger: Ledger::new(geometry.page_grains()),
            geometry,
            stored_map: None,
            issued: Vec::new(),
            wanted: 0..0,
            supplied: Vec::new(),
            promised: FxHashMap::default(),
            accesses: Vec::new(),
            bad_blocks,
            reads_checked: 0,
            findings: Findings::default(),
            observers: Vec::new(),
            failure: None,
        }
    }

    pub fn host_write(&mut self, extent: Extent) {
        for grain in extent.touched(self.geometry.grain_bytes) {
            self.ledger.update(Grain(grain), |versions| {
                (versions.newest, versions.live) = (versions.newest + 1, true)
            });
        }
    }

    pub fn host_trim(&mut self, extent: Extent) {
        for grain in extent.covered(self.geometry.grain_bytes).map(Grain) {
            if self.ledger.get(grain).live {
                self.ledger.update(grain, |versions| versions.live = false);
            }
        }
    }

    pub fn begin_host_read(&mut self, extent: Extent) {
        self.wanted = extent.touched(self.geometry.grain_bytes);
        self.supplied.clear();
        self.supplied.resize((self.wanted.end - self.wanted.start) as usize, false);
    }

    /// Every grain that holds data must have come from the flash, in its newest version, or from the buffer.
    pub fn end_host_read(&mut self, now: Nanos) {
        let wanted = std::mem::take(&mut self.wanted);
        self.reads_checked += 1;
        let mut missing = wanted.zip(&self.supplied).filter(|&(_, &supplied)| !supplied);
        if let Some((grain, _)) = missing.find(|&(grain, _)| self.ledger.get(Grain(grain)).live) {
            self.findings
                .add(|| format!("at {now}: a host read did not get the newest version of grain {grain}"));
        }
    }

    pub fn serve_from_buffer(&mut self, data: Data) {
        data.grains().for_each(|(_, grain)| self.supply(grain));
    }

    fn supply(&mut self, grain: Grain) {
        if self.wanted.contains(&grain.0) {
            self.supplied[(grain.0 - self.wanted.start) as usize] = true;
        }
    }

    pub fn promise(&mut self, grain: Grain) {
        self.promised.insert(grain.0, self.ledger.get(grain).newest);
    }

    /// Its newest version is neither issued nor promised.
    fn is_left(&self, grain: u64) -> bool {
        let versions = self.ledger.get(Grain(grain));
        versions.is_dirty() && self.promised.get(&grain) != Some(&versions.newest)
    }

    /// After a flush, no data may be in the controller's memory alone.
    pub fn expect_flushed(&mut self, now: Nanos) {
        self.promised.retain(|&grain, &mut version| {
            let versions = self.ledger.get(Grain(grain));
            versions.is_dirty() && versions.newest == version
        });
        let dirty = self.ledger.dirty - self.promised.len() as u64;
        if dirty > 0 {
            self.findings.add(|| format!("at {now}: a flush left {dirty} grains unwritten"));
        }
    }

    /// Nor may that of a synchronous write.
    pub fn expect_issued(&mut self, extent: Extent, now: Nanos) {
        let mut grains = extent.touched(self.geometry.grain_bytes);
        if let Some(grain) = grains.find(|&grain| self.is_left(grain)) {
            self.findings.add(|| format!("at {now}: a synchronous write left grain {grain} unwritten"));
        }
    }

    fn stamp(&mut self, kind: OpKind, data: Data, for_host: bool) -> Stamp {
        let mut stamp = Stamp::default();
        let reading = matches!(kind, OpKind::Read(_));
        for (position, grain) in data.grains() {
            let fresh = !reading && data.fresh_mask() >> position & 1 == 1;
            let versions = match fresh {
                true => self.ledger.update(grain, |versions| versions.issued = versions.newest),
                false => self.ledger.get(grain),
            };
            // A read of a grain that holds nothing, or that the host is now writing for the first time, expects nothing.
            let in_flash = versions.live && (versions.issued > 0 || grain.0 < self.ledger.preloaded);
            stamp.tags[position] = (in_flash || fresh).then_some(Tag { grain, version: versions.issued });
            stamp.carried |= u8::from(in_flash && !fresh && !versions.is_dirty()) << position;
            if versions.is_dirty() {
                // The old version is dead but for the part that a small write left, and may have been trimmed away.
                stamp.tags[position] = None;
            } else if reading && for_host {
                self.supply(grain);
            }
        }
        stamp
    }

    pub fn issue(
        &mut self,
        slot: u32,
        kind: OpKind,
        [from, at]: [PhysicalPage; 2],
        data: Data,
        background: bool,
    ) {
        self.note_in_map(kind, &data);
        let issued = Issued { kind, from, at, background, stamp: self.stamp(kind, data, !background) };
        self.issued.resize(self.issued.len().max(slot as usize + 1), issued);
        self.issued[slot as usize] = issued;
        self.background_left[self.geometry.site_of(at.block).die.index()] += u32::from(background);
    }

    #[inline(always)]
    fn note_in_map(&mut self, kind: OpKind, data: &Data) {
        if let Some(map) = self.stored_map.as_mut().filter(|_| kind.programs()) {
            map.note_program(*data);
        }
    }

    /// A read takes its data from the program in `slot`, which must carry the same versions.
    pub fn forward(&mut self, slot: u32, data: Data, now: Nanos) {
        let (wanted, held) =
            (self.stamp(OpKind::Read(data.present()), data, true), self.issued[slot as usize].stamp);
        if let Some(tag) = wanted
            .tags
            .iter()
            .zip(held.tags)
            .find_map(|(wanted, held)| wanted.filter(|&tag| Some(tag) != held))
        {
            self.findings.add(|| {
                format!(
                    "at {now}: a read of version {} of grain {} found other data in a queued program",
                    tag.version, tag.grain.0
                )
            });
        }
        self.follow_data(Step::Read { copyback: false, chained: false, cache: false }, wanted);
    }

    /// An operation of preconditioning, which takes effect as it is issued.
    pub fn apply_at_once(&mut self, kind: OpKind, from: PhysicalPage, at: PhysicalPage, data: &Data) {
        self.note_in_map(kind, data);
        if self.apply_to_whole_page(kind, [from, at], data).is_none() {
            self.apply_in_steps(kind, from, at, *data);
        }
    }

    #[inline(never)]
    fn apply_in_steps(&mut self, kind: OpKind, from: PhysicalPage, at: PhysicalPage, data: Data) {
        let (stamp, die) = (self.stamp(kind, data, false), self.geometry.site_of(at.block).die);
        let read = Step::Read { copyback: false, chained: false, cache: false };
        let program = Step::Program { copyback: false, chained: false, cache: false };
        let steps = match kind {
            OpKind::Read(_) => [Some(read), None],
            OpKind::Copy => [Some(read), Some(program)],
            OpKind::Erase(part) => [Some(Step::Erase(part)), None],
            _ => [Some(program), None],
        };
        for step in steps.into_iter().flatten() {
            self.accesses.clear();
            self.add_access(step, kind, if step == read { from } else { at }, stamp);
            self.publish(die, step, Charge::default(), 1, false);
        }
    }

    pub fn execute(&mut self, die: DieId, step: Step, charge: Charge, levels: u8, slots: &[u32]) {
        self.accesses.clear();
        let mut background = false;
        for &slot in slots {
            let op = self.issued[slot as usize];
            background |= op.background;
            let is_last_step = op.kind != OpKind::Copy || !matches!(step, Step::Read { .. });
            self.background_left[die.index()] -= u32::from(op.background && is_last_step);
            let at = if matches!(step, Step::Read { .. }) { op.from } else { op.at };
            let is_replacement = op.kind != OpKind::Copy && op.from != op.at;
            let stamp = if is_replacement { self.found_at(op.from, Nanos(charge.start)) } else { op.stamp };
            if let Step::Erase(part) = step {
                self.note_erased(at.block, part);
            }
            self.add_access(step, op.kind, at, stamp);
        }
        self.publish(die, step, charge, levels.into(), background);
    }

    /// Live data that an erase takes is read back after the run, to show that it had been moved.
    fn note_erased(&mut self, block: Block, part: PartialBlock) {
        for page in part.span(self.geometry.kind_of(block).profile.pages_per_block()) {
            for Tag { grain, version } in self.shadow.page(block.page(page)).tags.into_iter().flatten() {
                let versions = self.ledger.get(grain);
                if versions.live && versions.issued == version {
                    self.ledger.update(grain, |_| ());
                }
            }
        }
    }

    /// What a program carries into a replacement block: whatever the old one has in that page.
    fn found_at(&self, at: PhysicalPage, now: Nanos) -> Stamp {
        let (kind, found) = (self.geometry.kind_of(at.block), self.shadow.readable(at, now));
        let slice_of = |position: usize| position * kind.slices() / kind.grains_per_page as usize;
        Stamp { tags: std::array::from_fn(|position| *found.get(slice_of(position))?), carried: 0 }
    }

    /// These reads are to be done once more.
    pub fn repeat(&mut self, die: DieId, slots: &[u32]) {
        let background = slots.iter().filter(|&&slot| self.issued[slot as usize].background);
        self.background_left[die.index()] += background.count() as u32;
    }

    pub fn uncorrectable(&mut self, at: PhysicalPage, now: Nanos) {
        let site = self.geometry.site_of(at.block);
        let (die, plane, block, page) =
            (site.die.0, site.within_die, at.block.0 - site.blocks.start, at.page);
        self.findings
            .add(|| format!("at {now}, die {die} plane {plane} block {block} page {page}: uncorrectable"));
    }

    fn add_access(&mut self, step: Step, kind: OpKind, at: PhysicalPage, stamp: Stamp) {
        self.follow_data(step, stamp);
        if self.bad_blocks[at.block.index()] {
            self.findings.add(|| format!("block {} is bad, and was used", at.block.0));
        }
        let die = self.geometry.kind_of(at.block);
        let count = die.slices();
        let mask = if let OpKind::Read(mask) | OpKind::Subpage(mask) = kind { mask } else { GrainMask::MAX };
        let (mut tags, mut slices, mut segments) = (Tags::default(), 0, 0);
        for (slice, tag) in tags.iter_mut().enumerate().take(count) {
            let position = (slice * die.grains_per_page as usize) >> count.trailing_zeros();
            *tag = stamp.tags[position];
            slices |= (mask >> position & 1) << slice;
            segments |= (mask >> position & 1) << ((slice * SEGMENTS) >> count.trailing_zeros());
        }
        let site = self.geometry.site_of(at.block);
        let (plane, block_in_plane) = (site.within_die, at.block.0 - site.blocks.start);

        self.accesses.push(Access { at, plane, block_in_plane, segments, slices, tags });
    }

    /// A program can carry over only data that a read has fetched by then.
    fn follow_data(&mut self, step: Step, stamp: Stamp) {
        for (position, tag) in stamp.tags.into_iter().enumerate() {
            let Some(Tag { grain, version }) = tag else { continue };
            if matches!(step, Step::Read { .. }) {
                self.ledger.update(grain, |versions| versions.fetched = versions.fetched.max(version + 1));
            } else if stamp.carried >> position & 1 == 1 && self.ledger.get(grain).fetched <= version {
                self.findings.add(|| {
                    format!("version {version} of grain {} was programmed before it was read", grain.0)
                });
            }
        }
    }

    fn publish(&mut self, die: DieId, step: Step, charge: Charge, levels: u32, background: bool) {
        let [start, busy, bus] = [charge.start, charge.busy, charge.bus].map(Nanos);
        let (has_background_left, accesses) = (self.background_left[die.index()] > 0, &self.accesses);
        let execution =
            Execution { die, step, start, busy, bus, background, has_background_left, levels, accesses };
        self.shadow.execute(&execution, |access, fault| {
            let (plane, block, page) = (access.plane, access.block_in_plane, access.at.page);
            self.findings.add(|| {
                format!("at {start}, die {} plane {plane} block {block} page {page}: {fault}", die.0)
            });
        });
        for observer in &mut self.observers {
            if self.failure.is_none() {
                self.failure = observer.execute(&execution).err();
            }
        }
    }
}
