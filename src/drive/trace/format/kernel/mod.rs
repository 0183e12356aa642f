//! The Linux block layer's events, in which one request shows up several times. Each tool that prints them is a
//! [`Dialect`]; this module makes one request of each.

pub(super) mod blkparse;
pub(super) mod blktrace;
mod census;
pub(super) mod ftrace;
mod requeues;

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::number::{self, shown};
use super::runs::Runs;
use super::rwbs::{NO_BLOCKS, Operation};
use super::sink::Sink;
use super::{Parser, Start, TimeUnit};
use crate::base::error::{Error, Result};
use crate::drive::trace::SECTOR_BYTES;
use crate::drive::trace::lines::Lines;
use census::{Census, Scout};
use requeues::Requeues;

pub(super) const SECTORS_ARE_FIXED: &str = "the kernel counts 512-byte sectors, whatever the drive's are";
pub(super) const LOST: &str = "the tracer lost events there, so requests are missing";
const OTHER_EVENTS: &str = "other events";

/// The events that can stand for a request, the best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub(super) enum Stage {
    #[value(alias = "d")]
    Issue,
    #[value(alias = "q")]
    Queue,
    #[value(alias = "i")]
    Insert,
    #[value(alias = "c")]
    Complete,
}

impl Stage {
    const ALL: [Self; 4] = [Self::Issue, Self::Queue, Self::Insert, Self::Complete];

    fn label(self) -> &'static str {
        ["D (issued)", "Q (queued)", "I (inserted)", "C (completed)"][self as usize]
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Action {
    Stage(Stage),
    Requeue,
}

impl Action {
    /// blkparse's letter.
    fn of_letter(letter: &[u8]) -> Option<Self> {
        let stage = |index: usize| Self::Stage(Stage::ALL[index]);
        match letter {
            [b'R' | b'r'] => Some(Self::Requeue),
            [letter] => b"DQIC".iter().position(|known| known.eq_ignore_ascii_case(letter)).map(stage),
            _ => None,
        }
    }
}

/// Major and minor number.
type DeviceNumber = (u64, u64);

fn device_number(word: &[u8]) -> Option<DeviceNumber> {
    let (major, minor) = word.split_at(memchr::memchr(b',', word)?);
    Some((number::plain(major)?, number::plain(&minor[1..])?))
}

struct Event {
    device: DeviceNumber,
    action: Action,
    /// Damage matters only in an event that counts. `None` is a time that the tool lost.
    time: Result<Option<u64>>,
    transfer: Result<Transfer>,
}

#[derive(Clone, Copy)]
struct Transfer {
    operation: Operation,
    offset: u64,
    bytes: u64,
}

impl Transfer {
    /// `extent` is the sector and the count, which flushes and pass-through commands lack.
    fn read(rwbs: &[u8], extent: Option<(&[u8], &[u8])>) -> Result<Self> {
        let operation = Operation::from_rwbs(rwbs).ok_or_else(|| {
            Error::input(format!("`{}` is not an RWBS field", shown(rwbs))).mend("mend or remove the line")
        })?;
        let Some((sector, count)) = extent else { return Ok(Self { operation, offset: 0, bytes: 0 }) };
        let bytes = number::bytes(count, SECTOR_BYTES, "sector count")?;
        // With no sectors to move, the first may be -1.
        let offset = if bytes == 0 { 0 } else { number::bytes(sector, SECTOR_BYTES, "sector")? };
        Ok(Self { operation, offset, bytes })
    }

    fn is_request(&self) -> bool {
        self.operation.flush || (self.operation.kind.is_some() && self.bytes > 0)
    }
}

enum Step {
    Event(Event),
    /// A summary, after which another capture may follow.
    Boundary,
    Nothing,
    End,
}

trait Dialect: Sized + 'static {
    const NAME: &'static str;

    fn next(&mut self, lines: &mut Lines, sink: &mut Sink) -> Result<Step>;

    /// A reader of the same trace, from its start.
    fn again(&self) -> Result<Self>;

    fn describe(&self) -> String;
}

/// A step of a dialect that is text.
fn step_of_line(
    lines: &mut Lines,
    sink: &mut Sink,
    parse: impl FnOnce(&[u8], &mut Sink) -> Result<Step>,
) -> Result<Step> {
    let mut step = Step::Nothing;
    let more = super::take_line(lines, sink, |line, sink| parse(line, sink).map(|found| step = found))?;
    Ok(if more { step } else { Step::End })
}

fn describe_text(unit: TimeUnit) -> String {
    format!("times in {unit}, 512-byte sectors")
}

struct Device {
    number: DeviceNumber,
    counted: Stage,
    census: Census,
    /// Its number in the sink, from its first request on.
    id: Option<u32>,
}

struct Requests<D> {
    dialect: D,
    path: PathBuf,
    given_stage: Option<Stage>,
    scout: Option<Scout<D>>,
    devices: BTreeMap<DeviceNumber, Device>,
    requeues: Requeues,
    runs: Runs,
    last_time: u64,
}

fn parser(dialect: impl Dialect, start: &Start) -> Result<Option<Box<dyn Parser>>> {
    start.options.refuse_sectors(SECTORS_ARE_FIXED)?;
    Ok(Some(Box::new(Requests {
        dialect,
        path: start.path.into(),
        given_stage: start.options.event,
        scout: None,
        devices: BTreeMap::new(),
        requeues: Requeues::default(),
        runs: Runs::default(),
        last_time: 0,
    })))
}

impl<D: Dialect> Parser for Requests<D> {
    fn format(&self) -> &'static str {
        D::NAME
    }

    fn describe(&self) -> String {
        let of_stage = |stage: Stage| {
            let devices =
                self.devices.values().filter(move |device| device.id.is_some() && device.counted == stage);
            Vec::from_iter(devices.map(Device::name))
        };
        let used = Vec::from_iter(Stage::ALL.into_iter().filter(|&stage| !of_stage(stage).is_empty()));
        let rules = used.iter().map(|&stage| match of_stage(stage) {
            names if used.len() > 1 && names.len() <= 8 => {
                format!("{} event of {}", stage.label(), names.join(" "))
            }
            _ => format!("{} event", stage.label()),
        });
        format!(
            "a request for each {}, {}",
            Vec::from_iter(rules).join(" and each "),
            self.dialect.describe()
        )
    }

    fn advance(&mut self, lines: &mut Lines, sink: &mut Sink) -> Result<bool> {
        match self.dialect.next(lines, sink)? {
            Step::Event(event) => self.count(event, sink)?,
            Step::Boundary => self.runs.boundary(sink),
            Step::Nothing => {}
            Step::End => return Ok(false),
        }
        Ok(true)
    }

    fn notes(&self) -> Vec<String> {
        self.devices
            .values()
            .filter_map(|device| device.census.doubt(&device.name(), device.counted))
            .take(8)
            .collect()
    }

    fn reads_ahead(&self) -> bool {
        self.given_stage.is_none()
    }
}

impl Device {
    fn name(&self) -> String {
        format!("{},{}", self.number.0, self.number.1)
    }
}

impl<D: Dialect> Requests<D> {
    fn add_device(&mut self, number: DeviceNumber) -> Result<()> {
        if self.devices.len() == super::sink::MAX_DEVICES {
            return Err(super::sink::too_many_devices());
        }
        let counted = match (self.given_stage, &mut self.scout) {
            (Some(stage), _) => stage,
            (None, Some(scout)) => scout.choose(number),
            (None, None) => self.scout.insert(Scout::new(&self.path, self.dialect.again()?)?).choose(number),
        };
        self.devices.insert(number, Device { number, counted, census: Census::default(), id: None });
        Ok(())
    }

    fn count(&mut self, Event { device, action, time, transfer }: Event, sink: &mut Sink) -> Result<()> {
        if !self.devices.contains_key(&device) {
            self.add_device(device)?;
        }
        let Some(device) = self.devices.get_mut(&device) else { return Ok(()) };
        let counts = action == Action::Stage(device.counted);
        let transfer = match transfer {
            Ok(transfer) if transfer.is_request() => transfer,
            Err(error) if counts => return Err(error),
            _ => {
                sink.pass_over(if counts { NO_BLOCKS } else { OTHER_EVENTS });
                return Ok(());
            }
        };
        if self.requeues.is_repeat(device.number, device.counted, action, &transfer) {
            sink.pass_over("requests that were requeued, and count once");
            return Ok(());
        }
        device.census.add(action, &transfer);
        if !counts {
            sink.pass_over(OTHER_EVENTS);
            return Ok(());
        }
        let id = match device.id {
            Some(id) => id,
            None => *device.id.insert(sink.devices.id(device.name().as_bytes())?),
        };
        match time? {
            Some(time) => self.last_time = self.runs.time(time, id, sink),
            None => sink.remark("Gave the previous request's time to", blkparse::WRAPPED),
        }
        transfer.operation.push(self.last_time, id, transfer.offset, transfer.bytes, sink)
    }
}
