//! Chooses a seed's episodes. They crowd into a few blocks, so that they meet each other's pages.

use super::dice::Dice;
use super::episode::{Episode, Operation, Run, Style, Target, Upset};
use super::render::{Jittered, opening};
use super::{Focus, illegal, noise};
use crate::base::units::Nanos;
use crate::die::PartialBlock;
use crate::die::array::Fault;
use crate::die::onfi::PageAddress;
use crate::profile::{DieProfile, SEGMENTS};

const EPISODES: u32 = 36;

struct Chooser<'a> {
    die: &'a DieProfile,
    dice: &'a mut Dice,
    focus: Option<Focus>,
    /// Two sets of a block in each plane, each with the page that its next program takes.
    sets: [(Vec<u32>, u32); 2],
    written: Vec<Target>,
}

pub fn episodes(die: &DieProfile, dice: &mut Dice, focus: Option<Focus>) -> Vec<Jittered> {
    let sets = std::array::from_fn(|_| {
        let blocks = (0..die.planes).map(|_| dice.anywhere(0..=die.blocks - 1)).collect();
        let pages = die.pages_per_block();
        (blocks, if dice.one_in(3) { dice.corner(0..=pages - 1) } else { dice.below(pages) })
    });
    let mut chooser = Chooser { die, dice, focus, sets, written: Vec::new() };
    let choose = |index| {
        // Noise and faults void the contract, so they are kept for the second half.
        let episode = chooser.episode(2 * index >= EPISODES);
        (episode, if chooser.dice.one_in(4) { chooser.dice.below(1 << 30) } else { 0 })
    };
    (0..EPISODES).map(choose).collect()
}

impl Chooser<'_> {
    /// True three times in four, if the seed has this focus.
    fn leans_to(&mut self, focus: Focus) -> bool {
        self.focus == Some(focus) && !self.dice.one_in(4)
    }

    fn episode(&mut self, wild: bool) -> Episode {
        let kinds = match self.focus.filter(|&focus| self.leans_to(focus)) {
            Some(Focus::Commands) => 18..=27,
            Some(Focus::Registers) => 15..=15,
            Some(Focus::Failures) => 16..=17,
            Some(_) => 0..=14,
            None => 0..=if wild { 27 } else { 16 },
        };
        match self.dice.within(kinds) {
            0..=14 => {
                let operation = self.operation();
                let is_upset = self.leans_to(Focus::Interruptions) || self.dice.one_in(3);
                let upset = is_upset.then(|| (self.moment(&operation), self.upset()));
                Episode::Operate(operation, upset)
            }
            15 if self.dice.one_in(2) => Episode::Registers(noise::interface(self.die, self.dice)),
            15 => Episode::Registers(noise::registers(self.die, self.dice)),
            16 => Episode::Illegal(illegal::sequence(self.die, &self.fresh_target(1, 1), self.dice)),
            17 => Episode::Fault(self.fault()),
            kind => {
                let protected = self.dice.one_in(6);
                let mut lines = Vec::new();
                for _ in 0..self.dice.within(1..=3) {
                    let operation = self.operation();
                    lines.extend(opening(self.die, &operation));
                    lines.push(self.pause(&operation));
                }
                let lines = noise::garble(lines, kind % 2 == 0, protected, self.dice);
                Episode::Noise { lines, protected }
            }
        }
    }

    fn pause(&mut self, operation: &Operation) -> String {
        match self.dice.below(5) {
            0 => format!("sleep {}", self.moment(operation).0),
            1 => format!("sleep {}; cmd b0; wait", self.moment(operation).0),
            2 => "wait; cmd 31; wait; read 3".into(),
            _ => "wait; read 2; status".into(),
        }
    }

    fn operation(&mut self) -> Operation {
        let (features, pages) = (self.die.features, self.die.pages_per_block());
        let kind = match self.dice.below(12) {
            _ if self.leans_to(Focus::Erases) => 11,
            _ if self.leans_to(Focus::Programs) => 0,
            kind => kind,
        };
        match kind {
            0..=4 => {
                let bits = self.die.bits_per_cell;
                let (style, count, alignment) = match self.dice.below(6) {
                    0 => (Style::Prefixed, 1, 1),
                    1 if features.cache && pages > 1 => (Style::Cache, 2, 1),
                    2 | 3 if features.fsp => (Style::FullSequence, bits, bits),
                    _ => (Style::Plain, 1, 1),
                };
                let again = style == Style::Plain && self.die.subpages > 1 && self.dice.one_in(4);
                let target = if again { self.old_target() } else { self.fresh_target(count, alignment) };
                self.written.push(target.clone());
                let mask = if self.dice.one_in(3) { 15 } else { self.dice.below(16) };
                let segments = (0..SEGMENTS as u32).filter(|segment| mask >> segment & 1 == 1);
                let mut runs: Vec<Run> = segments.map(|segment| self.run(segment)).collect();
                self.dice.shuffle(&mut runs);
                Operation::Program { target, style, runs, data: self.dice.below(1 << 20) }
            }
            5..=7 => {
                let target = self.old_target();
                let style = match self.dice.below(4) {
                    0 => Style::Prefixed,
                    1 if features.cache && target.page + 1 < pages => Style::Cache,
                    _ => Style::Plain,
                };
                let segment = self.dice.below(SEGMENTS as u32);
                Operation::Read { target, style, glance: self.run(segment) }
            }
            8 if features.copyback => {
                let (from, mut to) = (self.old_target(), self.fresh_target(1, 1));
                let set = &self.sets[self.dice.below(2) as usize].0;
                to.blocks = from.blocks.iter().map(|&(plane, _)| (plane, set[plane as usize])).collect();
                Operation::Copyback { from, to }
            }
            _ => {
                // Often a part at or beside data, where a wrong bound does harm.
                let (target, deepest) = (self.old_target(), self.die.partial_erase_depth);
                let depth = if self.leans_to(Focus::Erases) {
                    self.dice.within(1..=(2 << deepest) - 1).ilog2()
                } else {
                    self.dice.within(0..=deepest)
                };
                let near = (target.page / (pages >> depth) + self.dice.below(3)).saturating_sub(1);
                let position =
                    if self.dice.one_in(2) { near % (1 << depth) } else { self.dice.below(1 << depth) };
                Operation::Erase { target, part: PartialBlock(((1 << depth) + position) as u8) }
            }
        }
    }

    /// Room for `count` pages from a multiple of `alignment`, mostly above the pages programmed so far.
    fn fresh_target(&mut self, count: u32, alignment: u32) -> Target {
        let pages = self.die.pages_per_block();
        let (blocks, next) = &mut self.sets[self.dice.below(2) as usize];
        let mut page = (*next + self.dice.spread(0..=pages / 8)).next_multiple_of(alignment);
        if page + count > pages {
            page = self.dice.pick(&[0, (pages - count) / alignment * alignment]);
        }
        *next = page + count;
        let mut blocks: Vec<(u32, u32)> = (0..).zip(blocks.iter().copied()).collect();
        self.dice.shuffle(&mut blocks);
        blocks.truncate(self.dice.within(1..=self.die.planes) as usize);
        Target { blocks, page }
    }

    fn old_target(&mut self) -> Target {
        if self.written.is_empty() || self.dice.one_in(6) {
            self.fresh_target(1, 1)
        } else {
            self.dice.pick(&self.written)
        }
    }

    /// Mostly over the RTL's slice, which is the segment's first eight bytes.
    fn run(&mut self, segment: u32) -> Run {
        let (data, spare) = (self.die.page_bytes / SEGMENTS as u32, self.die.spare_bytes / SEGMENTS as u32);
        let (first, size) = match self.dice.below(6) {
            0 => (self.die.page_bytes + segment * spare, spare),
            _ => (segment * data, data),
        };
        let offset = if self.dice.one_in(2) { 0 } else { self.dice.anywhere(0..=size - 1) };
        Run { segment, column: first + offset, bytes: self.dice.within(1..=12).min(size - offset) }
    }

    /// A time in the operation, with each phase as likely as another, and each loop.
    fn moment(&mut self, operation: &Operation) -> Nanos {
        let p = &self.die.phases;
        let phases: &[u32] = match operation {
            Operation::Read { .. } => {
                &[p.read_setup_ns, p.read_sense_ns[0], p.read_recover_ns, p.transfer_ns]
            }
            Operation::Erase { .. } => {
                &[p.erase_setup_ns, p.erase_pulse_ns[0], p.erase_discharge_ns, p.erase_verify_ns]
            }
            Operation::Program { .. } | Operation::Copyback { .. } => &[
                p.transfer_ns,
                p.program_check_ns,
                p.program_precharge_ns,
                p.program_pass_ns,
                p.program_pulse_ns,
                p.program_verify_ns[0],
            ],
        };
        let phase = self.dice.below(phases.len() as u32) as usize;
        let before: u64 = phases[..phase].iter().copied().map(u64::from).sum();
        let loops = match operation {
            Operation::Read { .. } => 1,
            Operation::Erase { .. } => p.erase_loops,
            _ => p.program_loops,
        };
        // A loop is the last four phases. On a slow layer every moment comes later.
        let one_loop: u64 = phases[phases.len() - 4..].iter().copied().map(u64::from).sum();
        let moment =
            before + u64::from(self.dice.below(phases[phase])) + one_loop * u64::from(self.dice.below(loops));
        Nanos(moment * if self.die.layer_ratio > 1.0 { self.dice.pick(&[1, 1, 1, 2, 5]) } else { 1 })
    }

    fn upset(&mut self) -> Upset {
        match self.dice.below(9) {
            0 => Upset::Poll,
            1..=3 => Upset::Suspend(self.some_page()),
            4 | 5 => Upset::Reset,
            6 => {
                let longest = self.die.phases.resume_ns + self.die.phases.program_pass_ns;
                Upset::ResetInPause {
                    resumed: !self.dice.one_in(3),
                    after: Nanos(self.dice.below(longest).into()),
                }
            }
            7 => Upset::PowerLoss,
            _ => Upset::Protect,
        }
    }

    fn some_page(&mut self) -> PageAddress {
        self.old_target().pages(0).next().unwrap_or_default()
    }

    fn fault(&mut self) -> Fault {
        let PageAddress { plane, block, .. } = self.some_page();
        match self.dice.below(5) {
            0 => Fault::FactoryBad { plane, block },
            1 => Fault::ProgramStuck { plane, block },
            2 => Fault::EraseStuck { plane, block },
            3 => Fault::BitLineStuck { plane, line: self.dice.below(256) as u8 },
            _ => Fault::Wear { plane, block, erases: self.die.endurance - self.dice.below(2) },
        }
    }
}
