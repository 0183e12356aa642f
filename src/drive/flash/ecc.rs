//! The error-correcting code: what each page has been through, whether a read of it decodes, and the retries if not.

use rustc_hash::FxHashSet;

use super::die::Stage;
use super::graph::{NONE, Op};
use super::scheduler::Scheduler;
use crate::base::units::Nanos;
use crate::die::array::errors::{DAY, ErrorRate, Exposure, Luck};
use crate::die::array::rules::BlockCondition;
use crate::drive::check::{Charge, Step};
use crate::drive::config::{Age, DriveConfig, Ecc};
use crate::drive::media::{DieId, DieKind, Geometry, GrainMask, OpKind, PhysicalPage};
use crate::drive::stats::Cause;

/// The default is the data of preconditioning.
#[derive(Clone, Copy, Debug, Default)]
struct Page {
    /// Counted from when preconditioning wrote its data.
    written: u64,
    subpages: u8,
    /// Grains that no retry could read. A replacement block's copy of them is no better.
    lost: GrainMask,
}

struct Cells {
    condition: BlockCondition,
    /// Empty until the block is changed.
    pages: Vec<Page>,
}

/// A die's read that is being retried.
#[derive(Clone, Copy, Debug, Default)]
struct Attempt {
    step: u8,
    /// A bit for each page of the batch that has yet to decode.
    failing: u8,
    /// What the earlier tries took.
    bus: u64,
    array: u64,
}

pub(super) struct Decoder {
    pub keys: Ecc,
    age: Age,
    seed: u64,
    blocks: Vec<Option<Box<Cells>>>,
    attempts: Vec<Attempt>,
    /// The slots of reads of unwritten data. Their pages only stand in for ones that hold preconditioning's data.
    pub stand_ins: FxHashSet<u32>,
}

impl Decoder {
    pub fn new(profile: &DriveConfig, geometry: &Geometry, seed: u64) -> Option<Box<Self>> {
        geometry.kinds.iter().any(|kind| kind.profile.errors.enabled).then(|| {
            Box::new(Self {
                keys: profile.keys(),
                age: profile.keys(),
                seed,
                blocks: (0..geometry.blocks()).map(|_| None).collect(),
                attempts: vec![Attempt::default(); geometry.dies.len()],
                stand_ins: FxHashSet::default(),
            })
        })
    }

    fn clock(&self, now: u64) -> u64 {
        now.saturating_add(u64::from(self.age.days) * DAY.0)
    }

    fn cells(&mut self, kind: &DieKind, at: PhysicalPage) -> &mut Cells {
        self.blocks[at.block.index()].get_or_insert_with(|| {
            let mut condition = BlockCondition::new(kind.profile.layers);
            (0..kind.profile.layers).for_each(|layer| condition.hold_data(layer));
            condition.wear(self.age.erases);
            condition.read(self.age.reads);
            Box::new(Cells { condition, pages: Vec::new() })
        })
    }

    fn page(&mut self, kind: &DieKind, at: PhysicalPage) -> Page {
        self.cells(kind, at).pages.get(at.page as usize).copied().unwrap_or_default()
    }

    fn pages(&mut self, kind: &DieKind, at: PhysicalPage) -> &mut [Page] {
        let pages = &mut self.cells(kind, at).pages;
        pages.resize(kind.profile.pages_per_block() as usize, Page::default());
        pages
    }

    /// A die that errs does `op` now. It is never a copy, whose data would not pass the decoder.
    pub fn note(&mut self, kind: &DieKind, op: &Op, now: u64) {
        let (die, at) = (&kind.profile, op.at);
        match op.kind {
            OpKind::Read(_) => self.cells(kind, at).condition.read(1),
            OpKind::Erase(part) => {
                let span = part.span(die.pages_per_block());
                self.pages(kind, at)[span.start as usize..span.end as usize].fill(Page::default());
                self.cells(kind, at).condition.erase(part.span(die.layers));
            }
            _ => {
                let lost = if op.from == at { 0 } else { self.page(kind, op.from).lost };
                let is_subpage = op.kind != OpKind::Program && !die.features.partial_program;
                let subpages = self.page(kind, at).subpages.saturating_add(is_subpage.into());
                let written = self.clock(now);
                self.pages(kind, at)[at.page as usize] = Page { written, subpages, lost };
                self.cells(kind, at).condition.program(at.page / die.pages_per_layer());
            }
        }
    }

    /// The grains that have a codeword with too many errors at this step.
    fn failing(&mut self, kind: &DieKind, at: PhysicalPage, page: Page, step: u8, now: u64) -> GrainMask {
        let (die, clock) = (&kind.profile, self.clock(now));
        let exposure = Exposure {
            age: Nanos(clock.saturating_sub(page.written)),
            earlier_programs: page.subpages.saturating_sub(1),
            ..Exposure::of_layer(&self.cells(kind, at).condition, at.page / die.pages_per_layer())
        };
        let rate = ErrorRate::new(die, exposure).at(step);
        let codewords =
            f64::from(die.page_bytes / kind.grains_per_page) / f64::from(self.keys.codeword_bytes);
        let decodes = at_most(self.keys.bits, 8 * self.keys.codeword_bytes, rate).powf(codewords);
        // A grain keeps its luck until it is written again, so a retry gains only by a better level.
        let seeds = [self.seed as u32, (self.seed >> 32) as u32, die.errors.seed];
        let luck = Luck::of(&[seeds[0], seeds[1], seeds[2], at.block.0, at.page, exposure.erases]);
        let unlucky = (0..kind.grains_per_page).filter(|&grain| luck.draw(grain.into()) >= decodes);
        unlucky.fold(page.lost, |grains, grain| grains | 1 << grain)
    }
}

/// The chance that no more than `errors` of `bits` are wrong. Its first term underflows only at a mean of over 700.
fn at_most(errors: u32, bits: u32, rate: f64) -> f64 {
    let mut exactly = (f64::from(bits) * (-rate).ln_1p()).exp();
    let mut sum = exactly;
    for wrong in 0..errors.min(bits) {
        exactly *= f64::from(bits - wrong) / f64::from(wrong + 1) * rate / (1.0 - rate);
        sum += exactly;
    }
    sum.min(1.0)
}

impl Scheduler {
    fn attempt(&mut self, index: usize) -> &mut Attempt {
        &mut self.decoder.as_mut().expect("a die that errs has one").attempts[index]
    }

    /// A read's data has crossed the channel. Unless the die is done with it, gives the time of its next step.
    pub(super) fn decode(&mut self, index: usize) -> Option<u64> {
        let (decoder, batch) = (self.decoder.as_mut()?, self.dies[index].batch);
        let (kind, counts) =
            (&self.geometry.kinds[self.dies[index].kind], &mut self.accounts.recorder.errors);
        let Attempt { step, failing: before, .. } = decoder.attempts[index];
        let mut failing = 0;
        for (member, &slot) in batch.slots().iter().enumerate() {
            let op = &self.graph.ops[slot];
            let OpKind::Read(mask) = op.kind else { unreachable!("a batch is of one kind") };
            let stands_in = decoder.stand_ins.contains(&slot);
            let page = if stands_in { Page::default() } else { decoder.page(kind, op.at) };
            let grains = mask & decoder.failing(kind, op.at, page, step, self.now);
            if grains == 0 || (step > 0 && before >> member & 1 == 0) {
                continue;
            }
            if u32::from(step) < decoder.keys.retries {
                failing |= 1 << member;
                counts.retries += 1;
                counts.retried_reads += u64::from(step == 0);
                continue;
            }
            decoder.pages(kind, op.at)[op.at.page as usize].lost |= if stands_in { 0 } else { grains };
            // A replacement copies stale pages too. A live one counts when the FTL reads it.
            if op.job == NONE || self.accounts.jobs[op.job].cause != Cause::Replacement {
                counts.uncorrectable_reads += 1;
                if let Some(tracker) = &mut self.tracker {
                    tracker.uncorrectable(op.at, Nanos(self.now));
                }
            }
        }
        let attempt = &mut decoder.attempts[index];
        if failing != 0 {
            let verdict = u64::from(decoder.keys.decode_ns);
            (attempt.step, attempt.failing, attempt.array) = (step + 1, failing, attempt.array + verdict);
            self.dies[index].stage = Stage::Decoding;
            return Some(self.now + verdict);
        }
        let Attempt { bus, array, .. } = std::mem::take(attempt);
        batch.slots().iter().for_each(|slot| _ = decoder.stand_ins.remove(slot));
        let batch = &mut self.dies[index].batch;
        (batch.bus, batch.array) = (batch.bus + bus, batch.array + array);
        (step > 0).then(|| self.set_level(index))
    }

    /// Puts the attempt's step into feature `89h`: the next to try, or 0 once the read is over.
    pub(super) fn set_level(&mut self, index: usize) -> u64 {
        let (step, mut turn) = (self.attempt(index).step, self.turn(index));
        let (bus, busy) = (turn.times.table.bus.set_features_ns.0, turn.times.table.busy.set_features_ns.0);
        let end = turn.command(bus);
        turn.die.batch.array += busy;
        turn.die.stage = if step > 0 { Stage::Shifting } else { Stage::Restoring };
        turn.observe_alone(Step::SetRetry(step), Charge { start: end - bus, busy, bus });
        end + busy
    }

    /// Reads the batch's pages again, with all the commands and transfers of their first read.
    pub(super) fn retry(&mut self, index: usize) -> u64 {
        let (batch, attempt) = (self.dies[index].batch, self.attempt(index));
        (attempt.bus, attempt.array) = (attempt.bus + batch.bus, attempt.array + batch.array);
        self.dies[index].batch.bus = 0;
        if let Some(tracker) = &mut self.tracker {
            tracker.repeat(DieId(index as u32), batch.slots());
        }
        let lead = self.graph.ops[batch.slots[0]];
        self.turn(index).sense(lead.from, Stage::Sensing)
    }
}

#[cfg(test)]
mod tests {
    use super::at_most;

    #[test]
    fn the_chance_of_decoding_is_the_binomial_sum() {
        assert!((at_most(1, 4, 0.5) - 5.0 / 16.0).abs() < 1e-12);
        assert_eq!([at_most(0, 8192, 0.0), at_most(72, 8192, 0.5)], [1.0, 0.0]);
    }
}
