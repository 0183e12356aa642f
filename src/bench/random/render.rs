//! Writes episodes as a script, with an expectation wherever the contract gives one.

use super::contract::{Contents, Contract};
use super::dice::Dice;
use super::episode::{Episode, Operation, Run, Style, Target, Upset};
use crate::base::units::Nanos;
use crate::bench::script::Step;
use crate::die::PartialBlock;
use crate::die::array::rules::{ALL_SEGMENTS, SegmentMask};
use crate::die::onfi::PageAddress;
use crate::profile::DieProfile;

/// An episode, and the seed of the pauses between its lines: 0 for none.
pub type Jittered = (Episode, u32);

struct Writer<'a> {
    die: &'a DieProfile,
    contract: Contract<'a>,
    lines: Vec<String>,
}

macro_rules! say {
    ($writer:expr, $($text:tt)*) => {{
        let text = format!($($text)*);
        $writer.lines.extend(text.split("; ").map(str::to_owned))
    }};
}

pub fn script(die: &DieProfile, episodes: &[Jittered]) -> String {
    let mut writer = Writer { die, contract: Contract::new(die), lines: vec!["start".into()] };
    for (episode, jitter) in episodes {
        let first = writer.lines.len();
        writer.episode(episode);
        if *jitter != 0 {
            writer.jitter(first, &mut Dice::new((*jitter).into()));
        }
    }
    writer.read_everything_back();
    writer.lines.join("\n")
}

/// An operation's lines up to its last confirm, with no expectation.
pub fn opening(die: &DieProfile, operation: &Operation) -> Vec<String> {
    let mut writer = Writer { die, contract: Contract::new(die), lines: Vec::new() };
    writer.open(operation);
    writer.lines
}

fn place(at: PageAddress, column: u32) -> String {
    format!("{}/{}/{}+{column}", at.plane, at.block, at.page)
}

/// A later level of a full sequence loads only some of the first's runs.
fn contents(runs: &[Run], data: u32, at: PageAddress, is_later_level: bool) -> Contents {
    let loaded =
        runs.iter().filter(|run| !is_later_level || data >> (at.page % 4 * 4 + run.segment) & 1 == 1);
    loaded.map(|&run| (run, data + 64 * (at.page % 16) + 8 * at.plane + run.segment)).collect()
}

impl Writer<'_> {
    fn episode(&mut self, episode: &Episode) {
        match episode {
            Episode::Operate(operation, upset) => self.operate(operation, upset.as_ref()),
            Episode::Registers(lines) => say!(self, "{lines}"),
            Episode::Illegal(lines) => say!(self, "allow all; {lines}; wait; status = e1; allow none"),
            Episode::Noise { lines, protected } => {
                if !protected {
                    self.read_everything_back();
                    self.contract.forget();
                }
                say!(self, "allow all; wp {}; {lines}", u8::from(!protected));
                say!(
                    self,
                    "pins 40 ce_n=1; pins 1 we_n=1 re_n=1 cle=0 ale=0; cmd ff; wait; wp 1; start; allow none"
                );
            }
            Episode::Fault(fault) => {
                self.contract.inject(*fault);
                say!(self, "{}", Step::Fault(*fault));
            }
        }
    }

    fn jitter(&mut self, first: usize, dice: &mut Dice) {
        for line in self.lines.split_off(first) {
            let is_bus_cycle =
                ["cmd", "page", "row", "write", "read "].iter().any(|verb| line.starts_with(verb));
            match dice.below(6) {
                0 if is_bus_cycle => say!(self, "sleep {}", dice.spread(1..=400)),
                1 if is_bus_cycle => say!(self, "sleep 40; pins {} ce_n=1", dice.within(1..=9)),
                _ => {}
            }
            self.lines.push(line);
        }
    }

    fn operate(&mut self, operation: &Operation, upset: Option<&(Nanos, Upset)>) {
        let programs = self.programs(operation);
        let mut must_pass = programs.iter().all(|&(at, segments, _)| self.contract.can_program(at, segments));
        let cut_short = upset.is_some_and(|(_, upset)| !matches!(upset, Upset::Poll | Upset::Suspend(_)));
        let start = |(at, segments, contents)| (at, segments | self.contract.start_program(at), contents);
        let programs: Vec<_> = programs.into_iter().map(start).collect();
        if let Operation::Erase { target, part } = operation {
            target.pages(0).for_each(|at| self.contract.start_erase(at, *part));
        }
        if !must_pass {
            // The page may be out of order.
            say!(self, "allow all");
        }
        self.open(operation);
        match upset {
            Some((after, upset)) => self.upset(*after, upset),
            None => say!(self, "wait"),
        }
        match operation {
            _ if cut_short => return,
            Operation::Read { target, style, glance } if upset.is_none() => {
                return self.read_out(target, *style, *glance);
            }
            Operation::Read { .. } => return,
            Operation::Erase { target, part } => {
                target.pages(0).for_each(|at| must_pass &= self.contract.finish_erase(at, *part));
            }
            Operation::Program { .. } | Operation::Copyback { .. } => {
                for (at, used, contents) in programs.into_iter().filter(|_| must_pass) {
                    self.contract.finish_program(at, used, contents);
                }
            }
        }
        say!(self, "{}", if must_pass { "status = e0" } else { "status; allow none" });
    }

    /// Each page that the operation programs.
    fn programs(&mut self, operation: &Operation) -> Vec<(PageAddress, SegmentMask, Contents)> {
        match operation {
            Operation::Program { target, style, runs, data } => {
                let pages = (0..self.page_count(*style)).flat_map(|offset| target.pages(offset));
                pages
                    .map(|at| {
                        (
                            at,
                            self.contract.segments(runs),
                            contents(runs, *data, at, *style == Style::FullSequence && at.page > target.page),
                        )
                    })
                    .collect()
            }
            Operation::Copyback { from, to } => {
                let pairs = from.pages(0).zip(to.pages(0));
                pairs.map(|(from, to)| (to, ALL_SEGMENTS, self.contract.contents(from))).collect()
            }
            Operation::Read { .. } | Operation::Erase { .. } => Vec::new(),
        }
    }

    fn page_count(&self, style: Style) -> u32 {
        match style {
            Style::Plain | Style::Prefixed => 1,
            Style::Cache => 2,
            Style::FullSequence => self.die.bits_per_cell,
        }
    }

    fn open(&mut self, operation: &Operation) {
        match operation {
            Operation::Program { target, style, runs, data } => {
                let more = if *style == Style::Cache { "15" } else { "1a" };
                for offset in 0..self.page_count(*style) {
                    let is_last = offset + 1 == self.page_count(*style);
                    self.each_plane(
                        target,
                        offset,
                        ["11", if is_last { "10" } else { more }],
                        |writer, at| {
                            let mut loads =
                                contents(runs, *data, at, *style == Style::FullSequence && offset > 0)
                                    .into_iter();
                            let first = loads.next();
                            writer.address("80", at, *style, first.map_or(0, |(run, _)| run.column));
                            first.iter().for_each(|(run, seed)| say!(writer, "write r{seed}*{}", run.bytes));
                            for (Run { column, bytes, .. }, seed) in loads {
                                say!(writer, "cmd 85; column {column}; write r{seed}*{bytes}");
                            }
                        },
                    );
                    if !is_last {
                        say!(self, "wait");
                    }
                }
            }
            Operation::Read { target, style, glance } => {
                self.each_plane(target, 0, ["32", "30"], |writer, at| {
                    writer.address("00", at, *style, glance.column)
                });
            }
            Operation::Erase { target, part } => self.each_plane(target, 0, ["d1", "d0"], |writer, at| {
                say!(writer, "cmd 60; row {}/{}/{}", at.plane, at.block, at.page);
                if *part != PartialBlock::WHOLE {
                    say!(writer, "addr {:02x}", part.0);
                }
            }),
            Operation::Copyback { from, to } => {
                self.each_plane(from, 0, ["32", "35"], |writer, at| {
                    writer.address("00", at, Style::Plain, 0)
                });
                say!(self, "wait");
                self.each_plane(to, 0, ["11", "10"], |writer, at| writer.address("85", at, Style::Plain, 0));
            }
        }
    }

    fn each_plane(
        &mut self,
        target: &Target,
        offset: u32,
        [queue, confirm]: [&str; 2],
        mut send: impl FnMut(&mut Self, PageAddress),
    ) {
        for (index, at) in target.pages(offset).enumerate() {
            send(self, at);
            say!(self, "cmd {}", if index + 1 == target.blocks.len() { confirm } else { queue });
        }
    }

    fn address(&mut self, opcode: &str, mut at: PageAddress, style: Style, column: u32) {
        if matches!(style, Style::Prefixed | Style::FullSequence) {
            say!(self, "cmd {:02x}", at.page % self.die.bits_per_cell + 1);
            at.page /= self.die.bits_per_cell;
        }
        say!(self, "cmd {opcode}; page {}", place(at, column));
    }

    fn upset(&mut self, after: Nanos, upset: &Upset) {
        say!(self, "allow all; sleep {}", after.0);
        match upset {
            Upset::Poll => say!(self, "status; cmd 78; row 0/0/0; read 2; cmd 90; wait"),
            Upset::Suspend(at) => {
                say!(self, "cmd b0; wait; status");
                self.read_page(*at);
                say!(self, "cmd b1; sleep {}; cmd b0; wait; cmd b1; wait", after.0 / 4);
            }
            Upset::Reset => {
                let reset = ["ff", "fc", "fa; row 0/0/0"][(after.0 % 3) as usize];
                say!(self, "cmd {reset}; sleep {}; cmd b0; start", after.0 % 64);
            }
            Upset::ResetInPause { resumed, after } => {
                say!(
                    self,
                    "cmd b0{}; sleep {}; start",
                    if *resumed { "; wait; cmd b1" } else { "" },
                    after.0
                );
            }
            Upset::PowerLoss => say!(self, "power-cycle; start"),
            Upset::Protect => say!(self, "wp 0; wait; wait-array; status; wp 1; start"),
        }
        say!(self, "allow none");
    }

    fn read_out(&mut self, target: &Target, style: Style, glance: Run) {
        for (offset, opcode) in (0..).zip(if style == Style::Cache { &["31", "3f"][..] } else { &[""] }) {
            if style == Style::Cache {
                say!(self, "cmd {opcode}; wait");
            }
            for at in target.pages(offset) {
                for (column, expectation) in self.expectations(at, glance) {
                    say!(self, "cmd 06; page {}; cmd e0; read {expectation}", place(at, column));
                }
            }
        }
    }

    /// Columns of the page, each with a count and what it must read.
    fn expectations(&mut self, at: PageAddress, Run { column, bytes, .. }: Run) -> Vec<(u32, String)> {
        let known = self.contract.contents(at).into_iter();
        let mut lines: Vec<_> =
            known.map(|(run, seed)| (run.column, format!("{0} = r{seed}*{0}", run.bytes))).collect();
        if self.contract.is_erased(at) {
            lines.push((column, format!("{bytes} = ff*{bytes}")));
        } else if lines.is_empty() {
            lines.push((column, bytes.to_string()));
        }
        lines
    }

    fn read_page(&mut self, at: PageAddress) {
        let glance = Run { segment: 0, column: 0, bytes: 4 };
        for (index, (column, expectation)) in self.expectations(at, glance).into_iter().enumerate() {
            match index {
                0 => say!(self, "read-page {} {expectation}", place(at, column)),
                _ => say!(self, "cmd 05; column {column}; cmd e0; read {expectation}"),
            }
        }
    }

    fn read_everything_back(&mut self) {
        self.contract.written_pages().into_iter().for_each(|at| self.read_page(at));
    }
}
