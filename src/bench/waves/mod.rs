//! Writes one waveform from Verilator's trace of the RTL, the model's outputs and what they mean in words.
//!
//! The clock and the timer are shown at rest inside a wait, skipped or not. That keeps a 10 ms erase to
//! kilobytes, and any other signal that moves there is still recorded.

mod drawing;
mod dump;
pub mod layout;
mod own;
mod sink;
mod view;

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

pub use drawing::draw_failure;
pub use own::caption;
use own::{Id, NAME_LETTERS, Own, SENTENCE_LETTERS, Shown};
use sink::Sink;

use super::{Cause, Failure};
use crate::base::error::{Error, Result};
use crate::base::port::{Port, PortSet, Ports};
use crate::die::onfi::Opcode;
use crate::die::protocol::Transaction;

/// The RTL's names for the signals that rest in a wait.
const COUNTING: [&str; 5] = ["clk_i", "skip_i", "timer_i", "timer_o", "crc_bytes_left_i"];
/// After a divergence both sides run on for this long, with their inputs held, so that it can be seen.
pub const CYCLES_AFTER_DIVERGENCE: u32 = 6;
/// GTKWave will not open on a window that reaches past the end. So that the widest screen can open on a failure, the
/// file lasts this many times longer, with no change, than the cycles after a divergence or the failed transaction.
const REST_AFTER_FAILURE: [u64; 2] = [20, 8];
/// A transaction whose changes outgrow this gets the rest of its caption late.
const MOST_HELD_BYTES: usize = 16 << 20;

/// A counting signal's latest change, and the last one written.
#[derive(Default)]
struct Resting {
    latest: String,
    written: String,
}

/// A transaction's address comes after its start, where its caption belongs. So its changes wait for the caption.
enum Caption {
    /// The next instant starts a transaction.
    Opening,
    Holding(String),
    Written,
}

/// The waves of a design whose outputs are `O`.
pub struct Waves<O> {
    path: PathBuf,
    version: String,
    sink: Sink,
    error: Option<io::Error>,
    /// By identifier code.
    counting: BTreeMap<String, Resting>,
    counting_outputs: PortSet,
    own: Own,
    inputs: Shown,
    /// The RTL's outputs and then any model's, each with its last values.
    sides: Vec<(Shown, Option<O>)>,
    lanes: Lanes,
    caption: (String, Caption),
    transactions: u32,
    followed: Option<Transaction>,
    /// The first and the latest instant that were written.
    written_ps: Option<(u64, u64)>,
    /// When the latest transaction began.
    opened_ps: u64,
    /// When the test failed, and whether by a divergence.
    failed: Option<(u64, bool)>,
    changes: String,
}

struct Lanes {
    transaction: Id,
    transactions: Id,
    command: Id,
    failure: Id,
    mismatch: Id,
    differing: Id,
}

impl<O: Ports + Clone + PartialEq> Waves<O> {
    /// `inputs` are the ports that [`Self::show_inputs`] will get, if it is called.
    pub fn create(path: &Path, rtl_hash: &str, has_model: bool, inputs: Vec<Port>) -> Result<Self> {
        let (mut own, mut changes) = (Own::default(), String::new());
        let lanes = Lanes {
            transaction: own.text("transaction", SENTENCE_LETTERS),
            transactions: own.bits("lockstep", "transactions", 32),
            command: own.text("command", NAME_LETTERS),
            failure: own.text("failure", SENTENCE_LETTERS),
            mismatch: own.bits("lockstep", "mismatch", 1),
            differing: own.bits("lockstep", "differing", O::COUNT),
        };
        own.spell(lanes.command, "NONE", &mut changes);
        own.spell(lanes.failure, "", &mut changes);
        let sides = [false, true].into_iter().filter(|&is_model| has_model || !is_model);
        Ok(Self {
            path: path.into(),
            version: format!("Wordline, RTL {rtl_hash}"),
            sink: Sink::create(path).map_err(|cause| Error::file(path, "write", &cause))?,
            error: None,
            counting: BTreeMap::new(),
            counting_outputs: O::those(|port| COUNTING.contains(&&*format!("{}_o", port.name))),
            sides: sides.map(|is_model| (Shown::outputs(O::ports(), is_model, &mut own), None)).collect(),
            inputs: Shown::inputs(inputs, &mut own),
            own,
            lanes,
            caption: (String::new(), Caption::Opening),
            transactions: 0,
            followed: None,
            written_ps: None,
            opened_ps: 0,
            failed: None,
            changes,
        })
    }

    /// Adds Verilator's text for the next instant.
    pub fn add_dump(&mut self, dump: &str) {
        let (header, changes) = dump.split_once("$enddefinitions $end").unwrap_or(("", dump));
        if let Some(start) = header.find("$scope") {
            self.declare(header[start..].trim_end());
        }
        for line in changes.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
            let code = line.split_once(' ').map_or(&line[1..], |(_, code)| code);
            match self.counting.get_mut(code) {
                Some(resting) => line.clone_into(&mut resting.latest),
                None => self.changes.extend([line, "\n"]),
            }
        }
    }

    fn declare(&mut self, rtl: &str) {
        for line in rtl.lines() {
            if let ["$var", _, _, code, name, ..] = line.split_whitespace().collect::<Vec<_>>()[..]
                && COUNTING.contains(&name)
            {
                self.counting.insert(code.into(), Resting::default());
            }
        }
        self.error = self.sink.declare(&self.version, &format!("{rtl}\n{}", self.own.scopes())).err();
    }

    /// For a block, at the start of each cycle. Each command that it is sent is a transaction.
    pub fn show_inputs(&mut self, inputs: &impl Ports) {
        let values = inputs.values();
        self.inputs.show(&values, PortSet::MAX, &mut self.own, &mut self.changes);
        if let Some(opcode) = self.inputs.opcode(&values) {
            let name = format!("{:?}", Opcode(opcode));
            self.own.spell(self.lanes.command, &name, &mut self.changes);
            self.open(name, true);
        }
    }

    /// For a host that says itself what it is `doing`. Each new thing that it does is a transaction.
    pub fn show_command(&mut self, opcode: Opcode, doing: &str) {
        self.own.spell(self.lanes.command, &format!("{opcode:?}"), &mut self.changes);
        if self.caption.0 != doing {
            self.open(doing.into(), true);
        }
    }

    /// Shows the pin checker's latest transaction. One from before the recording is shown, but not counted.
    pub fn follow(&mut self, latest: Option<&Transaction>, now_ps: u64) {
        let Some(latest) = latest.filter(|&latest| Some(latest) != self.followed.as_ref()) else { return };
        if self.followed.replace(latest.clone()).is_none_or(|last| last.start_ps != latest.start_ps) {
            self.open(caption(latest), latest.start_ps >= self.written_ps.map_or(now_ps, |(first, _)| first));
        }
        self.caption.0 = caption(latest);
    }

    fn open(&mut self, caption: String, is_counted: bool) {
        self.release();
        self.caption = (caption, Caption::Opening);
        self.transactions = self.transactions.wrapping_add(is_counted.into());
    }

    /// Writes the caption as it stands, and what waited for it.
    fn release(&mut self) {
        if let Caption::Holding(held) = &mut self.caption.1 {
            let (held, mut line) = (std::mem::take(held), String::new());
            self.caption.1 = Caption::Written;
            self.own.spell(self.lanes.transaction, &self.caption.0, &mut line);
            self.write(&line);
            self.write(&held);
        }
    }

    /// Ends an instant. `differing` are the outputs that the comparison found wrong in it.
    pub fn sample(&mut self, time_ps: u64, rtl: &O, model: &O, differing: PortSet, in_wait: bool) {
        let moving = if in_wait { !self.counting_outputs } else { PortSet::MAX };
        let Self { own, changes, lanes, .. } = self;
        for (side, ((shown, last), outputs)) in self.sides.iter_mut().zip([rtl, model]).enumerate() {
            let changed = last.as_ref().map_or(PortSet::MAX, |last| last.differing(outputs) & moving);
            if changed != 0 {
                let last = last.get_or_insert_with(|| outputs.clone());
                last.take(changed, outputs);
                let values = last.values();
                shown.show(&values, changed, own, changes);
                if let Some(opcode) = shown.opcode(&values).filter(|_| side == 0) {
                    own.spell(lanes.command, &format!("{:?}", Opcode(opcode)), changes);
                }
            }
        }
        own.set(lanes.transactions, &self.transactions.to_le_bytes(), changes);
        own.set(lanes.mismatch, &[u8::from(differing != 0)], changes);
        own.set(lanes.differing, &differing.to_le_bytes(), changes);
        if matches!(self.caption.1, Caption::Written) {
            own.spell(lanes.transaction, &self.caption.0, changes);
        }
        for resting in self.counting.values_mut().filter(|it| !in_wait && it.latest != it.written) {
            resting.written.clone_from(&resting.latest);
            changes.extend([&resting.latest, "\n"]);
        }
        if !self.changes.is_empty() {
            self.end_instant(time_ps);
        }
    }

    /// Says in the waves why the test failed. Only the first failure counts.
    pub fn fail(&mut self, time_ps: u64, failure: &Failure) {
        if self.failed.is_none() {
            self.failed = Some((time_ps, matches!(failure.cause, Cause::Divergence(_))));
            self.own.spell(self.lanes.failure, &failure.gist(), &mut self.changes);
            self.end_instant(time_ps);
        }
    }

    fn end_instant(&mut self, time_ps: u64) {
        if self.written_ps.is_none_or(|(_, latest)| time_ps > latest) {
            self.written_ps = Some((self.written_ps.map_or(time_ps, |(first, _)| first), time_ps));
            self.write(&format!("#{time_ps}\n"));
        }
        if matches!(self.caption.1, Caption::Opening) {
            (self.caption.1, self.opened_ps) = (Caption::Holding(String::new()), time_ps);
        }
        let changes = std::mem::take(&mut self.changes);
        self.write(&changes);
        if matches!(&self.caption.1, Caption::Holding(held) if held.len() > MOST_HELD_BYTES) {
            self.release();
        }
    }

    fn write(&mut self, text: &str) {
        match &mut self.caption.1 {
            Caption::Holding(held) => *held += text,
            _ if self.error.is_none() => self.error = self.sink.write(text).err(),
            _ => {}
        }
    }

    /// Ends the file at `end_ps`, and reports the first write that failed.
    pub fn finish(mut self, end_ps: u64) -> Result<()> {
        self.changes.clear();
        let rest_ps = match self.failed {
            Some((at, true)) => end_ps.saturating_sub(at).saturating_mul(REST_AFTER_FAILURE[0]),
            Some((at, false)) => at.saturating_sub(self.opened_ps).saturating_mul(REST_AFTER_FAILURE[1]),
            None => 0,
        };
        self.end_instant(end_ps.saturating_add(rest_ps));
        self.release();
        let written = self.error.map_or_else(|| self.sink.finish(), Err);
        written.map_err(|cause| Error::file(&self.path, "write", &cause))
    }
}
