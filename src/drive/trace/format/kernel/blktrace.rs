//! blktrace's binary records, `struct blk_io_trace` of `linux/blktrace_api.h`, in either byte order.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::{Action, DeviceNumber, Dialect, Event, Stage, Step, Transfer};
use crate::base::error::{Error, Result};
use crate::drive::trace::format::rwbs::Operation;
use crate::drive::trace::format::{Parser, Reader, Sink, Start};
use crate::drive::trace::input::Passes;
use crate::drive::trace::lines::Lines;
use crate::drive::trace::{RequestKind, SECTOR_BYTES};

pub(in super::super) const READER: Reader = Reader { names: &["blktrace"], detect };

const RECORD_BYTES: usize = 48;
const VERSION: u64 = 7;
/// Events that are held to be sorted, since `blktrace -o -` writes the CPUs' buffers in turn.
const WINDOW: usize = 65_536;

// Categories, in the upper half of a record's action.
const WRITE: u64 = 1 << 1;
const FLUSH: u64 = 1 << 2;
const SYNC: u64 = 1 << 3;
const PASS_THROUGH: u64 = 1 << 9;
const NOTIFY: u64 = 1 << 10;
const DISCARD: u64 = 1 << 13;
const FUA: u64 = 1 << 15;

struct Blktrace {
    path: PathBuf,
    /// The file that was named, and then the other CPUs'.
    cpus: Vec<Cpu>,
    /// By time, and then by order of reading.
    held: BTreeMap<(u64, u64), (DeviceNumber, Action, Transfer)>,
    read: u64,
}

struct Cpu {
    /// `None` for the file that was named, which the caller holds.
    lines: Option<Lines>,
    /// The time of its last record. `None` once it has ended.
    time: Option<u64>,
}

/// `Some(true)` if these bytes start a little-endian record.
fn is_little_endian(bytes: &[u8]) -> Option<bool> {
    match bytes {
        [1..=8, b't', b'a', b'e', ..] => Some(true),
        [b'e', b'a', b't', 1..=8, ..] => Some(false),
        _ => None,
    }
}

/// `path`, and after it the other CPUs' files if it is named as blktrace names them: `sdb.blktrace.0`.
pub(in crate::drive::trace) fn files(path: &Path) -> Vec<PathBuf> {
    let parts = |path: &Path| {
        let (device, rest) = path.file_name()?.to_str()?.rsplit_once(".blktrace.")?;
        let extension = rest.trim_start_matches(|letter: char| letter.is_ascii_digit());
        (extension.len() < rest.len()).then(|| (device.to_owned(), extension.to_owned()))
    };
    let entries = parts(path).and_then(|_| path.with_file_name(".").read_dir().ok()).into_iter().flatten();
    let mut others: Vec<PathBuf> =
        entries.flatten().map(|entry| path.with_file_name(entry.file_name())).collect();
    others.retain(|other| parts(other) == parts(path) && other.file_name() != path.file_name());
    others.sort();
    [vec![path.into()], others].concat()
}

fn detect(start: &Start) -> Result<Option<Box<dyn Parser>>> {
    // A CPU that saw no request leaves an empty file.
    let is_idle_cpu = start.lines.unread().is_empty() && files(start.path).len() > 1;
    if is_little_endian(start.lines.unread()).is_none() && !is_idle_cpu {
        return Ok(None);
    } else if start.options.time_unit.is_some() {
        return Err(Error::input("blktrace's times are always in ns").at("--time-unit").mend("leave it out"));
    }
    super::parser(Blktrace::open(start.path)?, start)
}

impl Dialect for Blktrace {
    const NAME: &'static str = "blktrace";

    fn next(&mut self, named: &mut Lines, sink: &mut Sink) -> Result<Step> {
        while self.held.len() < WINDOW
            && let Some(cpu) =
                self.cpus.iter_mut().filter(|cpu| cpu.time.is_some()).min_by_key(|cpu| cpu.time)
        {
            let lines = cpu.lines.as_mut().unwrap_or(named);
            let number = lines.number + 1;
            let record =
                Record::read(lines).map_err(|error| error.at(format!("{}, record {number}", lines.place)))?;
            cpu.time = record.as_ref().map(|record| record.time);
            let Some(record) = record else { continue };
            self.read += 1;
            sink.line = self.read;
            match record.event() {
                Some(event) => drop(self.held.insert((record.time, self.read), event)),
                None => sink.pass_over(super::OTHER_EVENTS),
            }
        }
        let Some(((time, number), (device, action, transfer))) = self.held.pop_first() else {
            return Ok(Step::End);
        };
        sink.line = number;
        Ok(Step::Event(Event { device, action, time: Ok(Some(time)), transfer: Ok(transfer) }))
    }

    fn again(&self) -> Result<Self> {
        Self::open(&self.path)
    }

    fn describe(&self) -> String {
        let files = match self.cpus.len() {
            1 => "one file".to_owned(),
            count => format!("the files of {count} CPUs"),
        };
        format!("from {files}; a record counts as a line")
    }
}

impl Blktrace {
    fn open(path: &Path) -> Result<Self> {
        let mut cpus = vec![Cpu { lines: None, time: Some(0) }];
        for other in &files(path)[1..] {
            cpus.push(Cpu { lines: Some(Lines::open(other, Passes::Many)?), time: Some(0) });
        }
        Ok(Self { path: path.into(), cpus, held: BTreeMap::new(), read: 0 })
    }
}

struct Record {
    time: u64,
    sector: u64,
    bytes: u64,
    action: u64,
    device: u64,
}

impl Record {
    fn read(lines: &mut Lines) -> Result<Option<Self>> {
        let cut = || {
            Error::input("the file is cut inside this record").mend("copy it again once blktrace has ended")
        };
        let bytes = lines.take_bytes(RECORD_BYTES)?;
        if bytes.is_empty() {
            return Ok(None);
        } else if bytes.len() < RECORD_BYTES {
            return Err(cut());
        }
        let little = is_little_endian(bytes).ok_or_else(|| {
            Error::input("this is not one of blktrace's records")
                .mend("the file is damaged here; copy it again")
        })?;
        let field = |start: usize, length: usize| {
            let (field, push) =
                (bytes[start..start + length].iter(), |sum: u64, &byte: &u8| sum << 8 | u64::from(byte));
            if little { field.rfold(0, push) } else { field.fold(0, push) }
        };
        let version = field(0, 4) & 0xff;
        if version != VERSION {
            return Err(Error::input(format!(
                "this is version {version} of blktrace's format, not {VERSION}"
            ))
            .mend("turn it into text with `blkparse -i`"));
        }
        let record = Self {
            time: field(8, 8),
            sector: field(16, 8),
            bytes: field(24, 4),
            action: field(28, 4),
            device: field(36, 4),
        };
        let payload = field(46, 2) as usize;
        if lines.take_bytes(payload)?.len() < payload {
            return Err(cut());
        }
        lines.number += 1;
        Ok(Some(record))
    }

    fn event(&self) -> Option<(DeviceNumber, Action, Transfer)> {
        let has = |category: u64| self.action >> 16 & category != 0;
        let action = match self.action & 0xff {
            _ if has(NOTIFY) => return None,
            1 => Action::Stage(Stage::Queue),
            6 => Action::Requeue,
            7 => Action::Stage(Stage::Issue),
            8 => Action::Stage(Stage::Complete),
            12 => Action::Stage(Stage::Insert),
            _ => return None,
        };
        let kind = match () {
            () if has(PASS_THROUGH) => None,
            () if has(DISCARD) => Some(RequestKind::Trim),
            () if has(WRITE) => Some(RequestKind::Write),
            () => Some(RequestKind::Read),
        };
        let operation = Operation { flush: has(FLUSH), kind, sync: has(SYNC | FUA) };
        let offset = if self.bytes == 0 { 0 } else { self.sector.saturating_mul(SECTOR_BYTES) };
        Some((
            (self.device >> 20, self.device & 0xf_ffff),
            action,
            Transfer { operation, offset, bytes: self.bytes },
        ))
    }
}
