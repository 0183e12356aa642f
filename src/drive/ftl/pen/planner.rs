//! M-Merge's plan for one block: which partial blocks to restore, at least cost (PEN, algorithms 1 and 2).

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::bench::timing::TimingTable;
use crate::die::PartialBlock;
use crate::drive::config::DriveConfig;
use crate::drive::flash::Flash;
use crate::drive::media::Block;
use crate::drive::stats::Extras;

/// In any one unit of time.
#[derive(Clone, Debug)]
pub struct Costs {
    pub copy: u64,
    /// By depth, the whole block first.
    pub erase: Vec<u64>,
}

impl Costs {
    pub fn measured(profile: &DriveConfig, TimingTable { bus, busy, .. }: &TimingTable) -> Self {
        let array = busy.read_ns.iter().chain(&busy.program_ns).flatten().map(|time| time.0).sum::<u64>();
        let stays_inside = profile.controller.copyback && profile.die.features.copyback;
        let bytes = if stays_inside { 0 } else { profile.die.page_bytes };
        let channel = bus.read_command_ns + bus.data_out.time(bytes) + bus.data_in.time(bytes);
        let copy = array / busy.read_ns.iter().flatten().count() as u64 + channel.0;
        Self { copy, erase: busy.erase_ns.iter().map(|time| time.0).collect() }
    }
}

/// What a restore of one layer would involve.
#[derive(Clone, Copy, Debug, Default)]
pub struct Layer {
    /// It holds invalid pages that the merge must reclaim.
    pub stale: bool,
    /// Valid pages, which go out and come back.
    pub valid: u32,
    /// Further pages that come in.
    pub incoming: u32,
    /// Any page is programmed, so it can be disturbed.
    pub programmed: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Plan {
    /// In rising order of pages.
    pub parts: Vec<PartialBlock>,
    pub cost: u64,
    /// Pages that need room elsewhere meanwhile.
    pub copies_out: u32,
    pub copies_in: u32,
    /// Each layer's count once the plan is carried out.
    disturbances: Vec<u8>,
}

pub struct Planner {
    pub costs: Costs,
    pub depth: u32,
    /// `None` if disturbance is ignored.
    pub tolerance: Option<u32>,
    pub wear_limit: u32,
    /// By layer, for blocks with a restore since their last whole erase.
    disturbances: FxHashMap<Block, Vec<u8>>,
    erases_by_depth: [u64; 8],
}

impl Planner {
    pub fn new(profile: &DriveConfig, costs: Costs) -> Self {
        let keys = profile.keys::<super::keys::Pen>();
        Self {
            costs,
            depth: keys.depth.min(profile.die.partial_erase_depth),
            tolerance: keys
                .handle_disturbance
                .then(|| keys.tolerance.unwrap_or(profile.die.disturb_tolerance)),
            wear_limit: keys.wear_limit,
            disturbances: FxHashMap::default(),
            erases_by_depth: [0; 8],
        }
    }

    /// Plans again, with each neighbour that the last plan would corrupt, until there is none.
    pub fn plan(&self, block: Block, mut layers: Vec<Layer>) -> Plan {
        loop {
            let mut plan = self.least_cost(&layers);
            plan.disturbances = self.disturbances_after(block, &layers, &plan.parts);
            let mut corrupts = false;
            for (layer, &count) in layers.iter_mut().zip(&plan.disturbances) {
                if self.tolerance.is_some_and(|tolerance| u32::from(count) > tolerance) {
                    (layer.stale, corrupts) = (true, true);
                }
            }
            if !corrupts {
                return plan;
            }
        }
    }

    fn least_cost(&self, layers: &[Layer]) -> Plan {
        let mut parts = Vec::new();
        let cost = self.choose(layers, &mut parts);
        let restored = parts.iter().flat_map(|&part| &layers[span(part, layers.len())]);
        let (out, incoming) =
            restored.fold((0, 0), |(out, incoming), layer| (out + layer.valid, incoming + layer.incoming));
        Plan { parts, cost, copies_out: out, copies_in: out + incoming, disturbances: Vec::new() }
    }

    /// Equation 1, from the smallest parts up. Adds the best parts, and gives their cost.
    fn choose(&self, layers: &[Layer], parts: &mut Vec<PartialBlock>) -> u64 {
        // By index: the least cost, the copies of a restore of all of it, and whether that is the cheapest way.
        let (mut least, mut copies, mut restores) = ([0; 256], [0_u32; 256], [false; 256]);
        let leaves = 1 << self.depth;
        for (index, own) in (leaves..).zip(layers.chunks(layers.len() >> self.depth)) {
            copies[index] = own.iter().map(|layer| 2 * layer.valid + layer.incoming).sum();
            restores[index] = own.iter().any(|layer| layer.stale);
            least[index] = u64::from(restores[index]) * self.restore_cost(copies[index], self.depth);
        }
        for index in (1..leaves).rev() {
            copies[index] = copies[2 * index] + copies[2 * index + 1];
            let whole = self.restore_cost(copies[index], index.ilog2());
            let split = least[2 * index] + least[2 * index + 1];
            (least[index], restores[index]) = (whole.min(split), whole <= split);
        }
        let mut open = vec![1];
        while let Some(index) = open.pop() {
            if restores[index] {
                parts.push(PartialBlock(index as u8));
            } else if least[index] > 0 {
                open.extend([2 * index + 1, 2 * index]);
            }
        }
        least[1]
    }

    fn restore_cost(&self, copies: u32, depth: u32) -> u64 {
        u64::from(copies) * self.costs.copy + self.costs.erase[depth as usize]
    }

    /// All of a plan's parts are erased before any is programmed, so only the ends of a run of them disturb.
    fn disturbances_after(&self, block: Block, layers: &[Layer], parts: &[PartialBlock]) -> Vec<u8> {
        let mut counts = self.disturbances.get(&block).cloned().unwrap_or_else(|| vec![0; layers.len()]);
        let spans = parts.iter().map(|&part| span(part, layers.len()));
        for neighbour in spans.clone().flat_map(|span| [span.start.wrapping_sub(1), span.end]) {
            if layers.get(neighbour).is_some_and(|layer| layer.programmed) {
                counts[neighbour] = counts[neighbour].saturating_add(1);
            }
        }
        spans.for_each(|span| counts[span].fill(0));
        counts
    }

    /// The second stage of every restore in the plan.
    pub fn erase(&mut self, block: Block, plan: &Plan, flash: &mut Flash) {
        plan.parts.iter().for_each(|&part| self.erase_part(block, part, flash));
        self.commit(block, plan);
    }

    pub fn erase_part(&mut self, block: Block, part: PartialBlock, flash: &mut Flash) {
        flash.erase(block, part, &[]);
        self.erases_by_depth[part.depth() as usize] += 1;
    }

    fn commit(&mut self, block: Block, plan: &Plan) {
        self.disturbances.insert(block, plan.disturbances.clone());
    }

    /// The whole block was erased.
    pub fn forget(&mut self, block: Block) {
        self.disturbances.remove(&block);
    }

    pub fn reset_statistics(&mut self) {
        self.erases_by_depth = [0; 8];
    }

    pub fn report(&self, pages_per_block: u32, extras: &mut Extras) {
        let sizes = (0..=self.depth).map(|depth| {
            ((pages_per_block >> depth).to_string(), self.erases_by_depth[depth as usize].into())
        });
        extras.set("restore_erases_by_pages", sizes.collect::<serde_json::Map<_, _>>());
    }
}

pub fn span(part: PartialBlock, count: usize) -> Range<usize> {
    let Range { start, end } = part.span(count as u32);
    start as usize..end as usize
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::drive::testing::drive;

    const CLEAN: Layer = Layer { stale: false, valid: 9, incoming: 0, programmed: true };

    /// The paper's example, in which an erase costs ten copies.
    fn planner() -> Planner {
        Planner::new(&drive("pen", "").config(), Costs { copy: 1, erase: vec![10; 7] })
    }

    fn updated(parts: &[u8]) -> Vec<Layer> {
        let mut layers = vec![CLEAN; 64];
        for &part in parts {
            layers[span(PartialBlock(part), 64)].fill(Layer { stale: true, valid: 0, incoming: 9, ..CLEAN });
        }
        layers
    }

    #[test]
    fn figure_10_restores_9_and_14_with_146_copies() {
        let mut layers = updated(&[9, 14]);
        (layers[50].valid, layers[50].incoming) = (2, 7);
        let plan = planner().plan(Block(0), layers);
        assert_eq!(plan.parts, [9, 14].map(PartialBlock));
        assert_eq!((plan.copies_out + plan.copies_in, plan.cost + 10), (146, 176));
    }

    #[test]
    fn figure_11_restores_72_90_72_and_108_pages() {
        let mut planner = planner();
        let restored = [(); 4].map(|()| {
            let plan = planner.plan(Block(0), updated(&[9]));
            planner.commit(Block(0), &plan);
            plan.copies_in
        });
        assert_eq!(restored, [72, 90, 72, 108]);
    }

    #[test]
    fn the_cost_equals_an_exhaustive_search() {
        let (mut random, mut planner) = (rand_chacha::ChaCha8Rng::seed_from_u64(1), planner());
        for _ in 0..60 {
            planner.depth = random.random_range(0..=3);
            planner.costs = Costs {
                copy: random.random_range(1..5),
                erase: (0..4).map(|_| random.random_range(1..40)).collect(),
            };
            let mut layer = |_| Layer {
                stale: random.random_bool(0.4),
                valid: random.random_range(0..4),
                incoming: random.random_range(0..4),
                ..CLEAN
            };
            let layers: Vec<Layer> = (0..8).map(&mut layer).collect();
            // Every set of parts that covers the stale layers and has no overlap.
            let cost_of = |set: u32| {
                let (mut covered, mut cost) = ([false; 8], 0);
                for part in (1..16).filter(|part| set >> (part - 1) & 1 == 1).map(PartialBlock) {
                    cost += planner.costs.erase[part.depth() as usize];
                    for index in span(part, 8) {
                        (!std::mem::replace(&mut covered[index], true)).then_some(())?;
                        cost +=
                            planner.costs.copy * u64::from(2 * layers[index].valid + layers[index].incoming);
                    }
                }
                layers.iter().zip(covered).all(|(layer, covered)| covered || !layer.stale).then_some(cost)
            };
            let least = (0..1 << ((2 << planner.depth) - 1)).filter_map(cost_of).min();
            assert_eq!(Some(planner.least_cost(&layers).cost), least);
        }
    }
}
