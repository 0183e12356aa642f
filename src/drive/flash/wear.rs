//! Erase counts and bad blocks.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashMap;

use crate::die::PartialBlock;
use crate::drive::config::DriveConfig;
use crate::drive::media::{Block, DieKind, Geometry};
use crate::drive::stats::figures::{KindWear, WearResult};

#[derive(Clone, Copy, Debug, Default)]
struct BlockWear {
    whole: u32,
    /// The most partial erases of any layer.
    most_partial: u32,
    endurance: u32,
    bad: bool,
    reserved: bool,
}

/// The wear of every block. Preconditioning adds none.
#[derive(Debug)]
pub(crate) struct Wear {
    blocks: Vec<BlockWear>,
    /// Partial erases by layer, for the blocks that have had any.
    partial: FxHashMap<Block, Box<[u32]>>,
    /// An erase was issued to a block at its endurance, or a plane has no block left in reserve.
    pub(super) exceeded: bool,
}

impl Wear {
    pub(super) fn new(profile: &DriveConfig, geometry: &Geometry, seed: u64) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut blocks = Vec::with_capacity(geometry.blocks() as usize);
        for plane in &geometry.planes {
            let (first, die) = (blocks.len(), &geometry.kind_of(Block(plane.blocks.start)).profile);
            blocks.resize(
                plane.blocks.end as usize,
                BlockWear { endurance: die.endurance, ..BlockWear::default() },
            );
            let unusable = (die.blocks - profile.usable_blocks(die)) as usize;
            for (block, count) in
                rand::seq::index::sample(&mut random, plane.blocks.len(), unusable).iter().zip(0..)
            {
                let bad = count < profile.bad_blocks(die);
                (blocks[first + block].bad, blocks[first + block].reserved) = (bad, !bad);
            }
        }
        Self { blocks, partial: FxHashMap::default(), exceeded: false }
    }

    /// Bad from the factory.
    pub fn is_bad(&self, block: Block) -> bool {
        self.blocks[block.index()].bad
    }

    /// Neither bad nor kept in reserve. Every plane has the same number, and an FTL must touch no other.
    pub fn is_usable(&self, block: Block) -> bool {
        !self.is_bad(block) && !self.blocks[block.index()].reserved
    }

    /// Erases of the block's most worn layer.
    #[inline]
    pub fn erases(&self, block: Block) -> u32 {
        self.blocks[block.index()].whole + self.blocks[block.index()].most_partial
    }

    /// The block can be erased no more. An FTL that does not retire it ends the run as worn out.
    #[inline]
    pub fn is_worn(&self, block: Block) -> bool {
        self.erases(block) >= self.blocks[block.index()].endurance
    }

    pub(super) fn erase(&mut self, geometry: &Geometry, block: Block, part: PartialBlock) {
        self.exceeded |= self.is_worn(block);
        let wear = &mut self.blocks[block.index()];
        if part == PartialBlock::WHOLE {
            wear.whole += 1;
            return;
        }
        let layers = geometry.kind_of(block).profile.layers;
        let counts = self.partial.entry(block).or_insert_with(|| vec![0; layers as usize].into());
        for layer in part.span(layers) {
            counts[layer as usize] += 1;
            wear.most_partial = wear.most_partial.max(counts[layer as usize]);
        }
    }

    pub fn result(&self, geometry: &Geometry) -> WearResult {
        let kinds: Vec<KindWear> = geometry.kinds.iter().map(|kind| self.of_kind(kind)).collect();
        let pages: f64 = kinds.iter().map(|kind| kind.pages as f64).sum();
        let over_pages = |value: &dyn Fn(&KindWear) -> f64| -> f64 {
            kinds.iter().map(|kind| value(kind) * kind.pages as f64 / pages).sum()
        };
        let mean = over_pages(&|kind| kind.erases_per_page_mean);
        WearResult {
            spent_lifetime: kinds.iter().map(|kind| kind.spent_lifetime).fold(0.0, f64::max),
            erases_per_page_mean: mean,
            erases_per_page_variance: over_pages(&|kind| {
                kind.erases_per_page_variance + (kind.erases_per_page_mean - mean).powi(2)
            }),
            erases_max: kinds.iter().map(|kind| kind.erases_max).max().unwrap_or(0),
            bad_blocks: self.blocks.iter().filter(|block| block.bad).count() as u64,
            worn_blocks: (0..geometry.blocks()).filter(|&block| self.is_worn(Block(block))).count() as u64,
            levelling_runs: 0,
            levelling_pages: 0,
            kinds,
        }
    }

    fn of_kind(&self, kind: &DieKind) -> KindWear {
        let good = || kind.blocks.clone().map(Block).filter(|&block| self.is_usable(block));
        let (blocks, layers) = (good().count().max(1) as f64, kind.profile.layers as usize);
        let (mut whole, mut squares, mut partial) = (0.0, 0.0, vec![0.0; layers]);
        for block in good() {
            let erases = f64::from(self.blocks[block.index()].whole);
            whole += erases;
            let Some(counts) = self.partial.get(&block) else {
                squares += erases * erases * layers as f64;
                continue;
            };
            for (sum, &count) in partial.iter_mut().zip(counts) {
                *sum += f64::from(count);
                squares += (erases + f64::from(count)).powi(2);
            }
        }
        let erases_by_layer: Vec<f64> = partial.iter().map(|sum| (whole + sum) / blocks).collect();
        let mean = erases_by_layer.iter().sum::<f64>() / layers as f64;
        KindWear {
            pages: blocks as u64 * u64::from(kind.profile.pages_per_block()),
            erases: whole as u64,
            spent_lifetime: mean / f64::from(kind.profile.endurance),
            erases_per_page_mean: mean,
            erases_per_page_variance: (squares / (blocks * layers as f64) - mean * mean).max(0.0),
            erases_max: good().map(|block| self.erases(block)).max().unwrap_or(0),
            erases_by_layer,
        }
    }
}
