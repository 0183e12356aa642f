//! What to show of a waveform at first: which signals, which stretch of time, and which markers.

use super::CYCLES_AFTER_DIVERGENCE;
use super::dump::{Dump, Variable};
use crate::base::port::Ports;
use crate::bench::gates::is_layer_set;
use crate::die::signals::{ArrayResponse, Inputs, Outputs};

/// In the order that a command passes through them.
const BLOCKS: [&str; 11] = [
    "pins",
    "front_end",
    "command_decoder",
    "address_decoder",
    "sequencer",
    "page_decoder",
    "sbpi",
    "array",
    "status",
    "features",
    "timer",
];
/// The ends of the names of ports that count something.
const COUNTS: [&str; 9] =
    ["layer", "layers", "strings", "bits", "index", "partial_block", "depth", "count", "column"];
const CYCLES_BEFORE_DIVERGENCE: u64 = 12;
/// A block has no operations, so this many cycles stand for its first.
const BLOCK_CYCLES: u64 = 24;
/// Of a wide port's words that differ.
const WORDS_SHOWN: usize = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Text,
    Hex,
    Decimal,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Plain,
    /// The RTL's side of a signal that differs, or the failure itself.
    Wrong,
    Model,
}

pub struct Row<'a> {
    pub variable: &'a Variable,
    pub label: String,
    pub format: Format,
    pub role: Role,
}

pub struct View<'a> {
    pub groups: Vec<(&'static str, Vec<Row<'a>>)>,
    pub from_ps: u64,
    pub to_ps: u64,
    /// The failure, or else a moment at which the first operation is under way.
    pub cursor_ps: u64,
    /// `divergence` or `failure`, if the cursor is on one.
    pub failure: Option<&'static str>,
    /// The start and the caption of each.
    pub transactions: Vec<(u64, String)>,
}

impl<'a> View<'a> {
    pub fn of(dump: &'a Dump) -> Self {
        let (transactions, (start, end)) = (transactions(dump), dump.extent());
        let diverged = dump
            .lane("mismatch")
            .and_then(|mismatch| dump.changes(mismatch).find(|&time| dump.bits(mismatch, time) == "1"));
        let failed = dump.first_text("failure", 0, |text| !text.is_empty());
        let (from, cursor_ps, to) = match (diverged, failed) {
            (Some(at), _) => {
                let [before, after] = [CYCLES_BEFORE_DIVERGENCE, CYCLES_AFTER_DIVERGENCE.into()]
                    .map(|cycles| cycles * period(dump));
                (at.saturating_sub(before), at, at.saturating_add(after))
            }
            (None, Some(at)) => {
                let last = transactions.last().filter(|_| !is_block(dump)).map(|(start, _)| *start);
                let from = last.unwrap_or(at.saturating_sub(BLOCK_CYCLES * period(dump))).clamp(start, at);
                (from, at, at.saturating_add((at - from) / 2))
            }
            _ if is_block(dump) => first_cycles(dump),
            _ => first_operation(dump, &transactions).unwrap_or((start, start, end)),
        };
        let (margin, mut groups) = (to.saturating_sub(from) / 25, Vec::new());
        let mut story = lanes(dump, &["failure"][..usize::from(failed.is_some())], Role::Wrong);
        groups.extend(diverged.map(|at| {
            story.extend(differences(dump, at));
            ("divergence", std::mem::take(&mut story))
        }));
        let told =
            ["transaction", "command"].into_iter().filter(|_| !is_block(dump) || !transactions.is_empty());
        story.extend(lanes(dump, &Vec::from_iter(told.chain(["phase", "layers"])), Role::Plain));
        story.extend(
            lanes(dump, &["mismatch"], Role::Plain).into_iter().map(|row| Row { format: Format::Hex, ..row }),
        );
        story.extend(port(dump, "clk_i").into_iter().filter(|_| diverged.is_some() || is_block(dump)));
        groups.push(("lockstep", story));
        groups.extend(ports(dump));
        groups.retain(|(_, rows)| !rows.is_empty());
        let from_ps = from.saturating_sub(margin).max(start);
        Self {
            groups,
            from_ps,
            to_ps: to.saturating_add(margin).min(end).max(from_ps + 1),
            cursor_ps,
            failure: diverged.map(|_| "divergence").or(failed.map(|_| "failure")),
            transactions,
        }
    }

    /// The `most` transactions that lie nearest to what is shown.
    pub fn markers(&self, most: usize) -> &[(u64, String)] {
        let first_shown = self.transactions.partition_point(|(start, _)| *start < self.from_ps);
        let first = first_shown.saturating_sub(most / 4).min(self.transactions.len().saturating_sub(most));
        &self.transactions[first..self.transactions.len().min(first + most)]
    }
}

fn is_block(dump: &Dump) -> bool {
    dump.port("rb_n_o").is_empty()
}

/// The clock rests in waits, so its period is the shortest of its last few.
fn period(dump: &Dump) -> u64 {
    let edges = Vec::from_iter(
        dump.port("clk_i").first().into_iter().flat_map(|clock| dump.changes(clock).rev().take(16)),
    );
    edges.windows(3).map(|edges| edges[0] - edges[2]).min().unwrap_or(10_000)
}

fn transactions(dump: &Dump) -> Vec<(u64, String)> {
    let (Some(count), Some(caption)) = (dump.lane("transactions"), dump.lane("transaction")) else {
        return Vec::new();
    };
    let starts = dump.changes(count).filter(|&time| dump.bits(count, time).contains('1'));
    starts.map(|start| (start, dump.text(caption, start))).collect()
}

/// The start, a moment and the end of the first operation on the cells, or else of the first transaction.
fn first_operation(dump: &Dump, transactions: &[(u64, String)]) -> Option<(u64, u64, u64)> {
    let biased = dump.first_text("layers", transactions.first()?.0, |layers| !layers.is_empty());
    let (first, busy) = match biased {
        Some(biased) => {
            // Each plane and level of an operation is a transaction, with a row.
            let last = transactions.partition_point(|(start, _)| *start <= biased) - 1;
            let is_part =
                |(_, caption): &&(u64, String)| caption.contains('/') || caption.starts_with("prefix");
            (last - transactions[..last].iter().rev().take_while(is_part).count(), biased)
        }
        None => {
            let is_on_cells =
                |caption: &str| ["erase", "program", "read ("].iter().any(|it| caption.starts_with(it));
            let first = transactions.iter().position(|(_, caption)| is_on_cells(caption)).unwrap_or(0);
            (first, transactions[first].0)
        }
    };
    let (start, end) = (transactions[first].0, dump.extent().1);
    let idle = biased.and_then(|biased| dump.first_text("phase", biased, |phase| phase == "IDLE"));
    let ready = idle.or_else(|| dump.first_rise(dump.port("rb_n_o").first()?, busy)).unwrap_or(end);
    // Its data may follow, but so may a long rest.
    let next = transactions.iter().map(|(start, _)| *start).find(|&start| start >= ready).unwrap_or(end);
    let pulse = dump.first_text("phase", busy, |phase| phase.ends_with("_PULSE") || phase == "READ_SENSE");
    Some((start, pulse.filter(|&pulse| pulse < ready).unwrap_or(busy), next.min(ready + (ready - start))))
}

/// The same for a block: from its first answer after the reset, and for a sequencer to the end of that job.
fn first_cycles(dump: &Dump) -> (u64, u64, u64) {
    let ((start, end), period) = (dump.extent(), period(dump));
    let awake = dump.port("rst_n_i").first().and_then(|reset| dump.first_rise(reset, start)).unwrap_or(start);
    let outputs = dump.variables.iter().filter(|variable| variable.path.starts_with("model."));
    let first = outputs.filter_map(|output| dump.changes(output).find(|&time| time >= awake)).min();
    let first = first.unwrap_or(awake);
    let working = dump.first_text("phase", first, |phase| phase != "IDLE");
    let done = working.and_then(|working| dump.first_text("phase", working, |phase| phase == "IDLE"));
    (first.saturating_sub(period), first, done.unwrap_or(0).max(first + BLOCK_CYCLES * period).min(end))
}

fn lanes<'a>(dump: &'a Dump, names: &[&str], role: Role) -> Vec<Row<'a>> {
    let row = |name: &&str| {
        Some(Row { variable: dump.lane(name)?, label: (*name).into(), format: Format::Text, role })
    };
    names.iter().filter_map(row).collect()
}

/// A port of the RTL, in words where the bench has them.
fn port<'a>(dump: &'a Dump, name: &str) -> Vec<Row<'a>> {
    let (stem, variables) = (name.strip_suffix("_o").unwrap_or(name), dump.port(name));
    let is_spelled = variables.first().is_some_and(|variable| !variable.range.is_empty());
    if let Some(variable) = dump.lane(stem).filter(|_| is_spelled) {
        return vec![Row { variable, label: name.into(), format: Format::Text, role: Role::Plain }];
    }
    let row = |variable: &'a Variable| Row {
        variable,
        label: variable.path[dump.top.len() + 1..].replace(".[", "["),
        format: number_format(&variable.path),
        role: Role::Plain,
    };
    variables.into_iter().map(row).collect()
}

fn number_format(port: &str) -> Format {
    let stem = port.trim_end_matches("_i").trim_end_matches("_o");
    if COUNTS.iter().any(|count| stem.ends_with(count)) { Format::Decimal } else { Format::Hex }
}

/// The outputs that differ at `at_ps`, each of the RTL's above the model's.
fn differences(dump: &Dump, at_ps: u64) -> Vec<Row<'_>> {
    let outputs =
        dump.variables.iter().filter_map(|variable| Some((variable.path.strip_prefix("model.")?, variable)));
    let differing = dump.lane("differing").map(|lane| dump.bits(lane, at_ps)).unwrap_or_default();
    let both = |lane: &str| dump.lane(lane).zip(dump.lane(&format!("model_{lane}")));
    let differ = |(rtl, model): &(&Variable, &Variable)| dump.bits(rtl, at_ps) != dump.bits(model, at_ps);
    let mut pairs: Vec<(String, _, _)> = Vec::new();
    for ((name, model), _) in outputs.zip(differing.bytes().rev()).filter(|(_, bit)| *bit == b'1') {
        let stem = name.trim_end_matches("_o");
        if (is_layer_set(name) || stem.ends_with("_layer")) && pairs.iter().all(|(name, ..)| name != "layers")
        {
            pairs.splice(..0, both("layers").map(|pair| ("layers".to_owned(), pair, Format::Text)));
        }
        let words = (0..).map_while(|word| Some((word, both(&format!("{stem}_word{word}"))?)));
        let words = words.filter(|(_, pair)| differ(pair)).take(WORDS_SHOWN).map(|(word, pair)| {
            let low = word * super::own::WORD_BITS;
            (format!("{name}[{}:{low}]", low + super::own::WORD_BITS - 1), pair, Format::Hex)
        });
        match (Vec::from_iter(words), both(stem), dump.port(name).first()) {
            (words, ..) if !words.is_empty() => pairs.extend(words),
            (_, Some(pair), _) => pairs.push((name.into(), pair, Format::Text)),
            (_, _, Some(rtl)) => pairs.push((name.into(), (rtl, model), number_format(name))),
            _ => {}
        }
    }
    let rows = pairs.into_iter().flat_map(|(name, (rtl, model), format)| {
        [(rtl, "RTL", Role::Wrong), (model, "model", Role::Model)].map(|(variable, side, role)| Row {
            variable,
            label: format!("{side} {name}"),
            format,
            role,
        })
    });
    rows.collect()
}

/// A die's ports by the block that has them. Any other design's are inputs and outputs.
fn ports(dump: &Dump) -> Vec<(&'static str, Vec<Row<'_>>)> {
    if dump.port("trim_write_i").is_empty() {
        let group = |end: &str| {
            let names = dump.port_names().into_iter().filter(|name| name.ends_with(end) && *name != "clk_i");
            names.flat_map(|name| port(dump, name)).collect()
        };
        return vec![("inputs", group("_i")), ("outputs", group("_o"))];
    }
    let ports = [(Inputs::ports(), "i"), (Outputs::ports(), "o"), (ArrayResponse::ports(), "i")];
    let ports =
        Vec::from_iter(ports.iter().flat_map(|(ports, end)| ports.iter().map(move |port| (port, end))));
    let mut groups: Vec<(_, Vec<_>)> = Vec::new();
    for block in BLOCKS.into_iter().chain(ports.iter().map(|(port, _)| port.block)) {
        if groups.iter().all(|(name, _)| *name != block) {
            let own = ports.iter().filter(|(port, _)| port.block == block);
            groups
                .push((block, own.flat_map(|(it, end)| port(dump, &format!("{}_{end}", it.name))).collect()));
        }
    }
    groups
}
