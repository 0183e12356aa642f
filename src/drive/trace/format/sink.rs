//! Where every parser puts what it finds: requests, devices, and lines that are not requests.

use rustc_hash::FxHashMap;

use crate::base::error::{Error, Result};
use crate::base::units::Nanos;
use crate::drive::trace::{Bytes, MAX_REQUEST_BYTES, Request, RequestKind};

pub(super) const MAX_DEVICES: usize = 65_536;
const MAX_OFFSET: u64 = 1 << 60;

/// A request as its line gives it.
#[derive(Clone, Copy)]
pub(super) struct Record {
    pub time: u64,
    pub device: u32,
    pub kind: RequestKind,
    pub offset: u64,
    pub bytes: u64,
    pub sync: bool,
}

/// A request within the limits, still with the trace's own clock and its device's addresses.
#[derive(Clone, Copy)]
pub(in crate::drive::trace) struct Row {
    pub request: Request,
    /// The request's own size, but for a trim that is too large for it.
    pub bytes: u64,
    pub device: u32,
    pub line: u64,
}

#[derive(Default)]
pub(in crate::drive::trace) struct Sink {
    pub rows: Vec<Row>,
    pub devices: Devices,
    /// The line being parsed.
    pub line: u64,
    /// A comment says that the trace was generated.
    pub synthetic: bool,
    remarks: Vec<Remark>,
}

struct Remark {
    verb: &'static str,
    reason: &'static str,
    lines: u64,
    first: u64,
}

impl Sink {
    #[inline(always)]
    pub(super) fn push(&mut self, Record { time, device, kind, offset, bytes, sync }: Record) -> Result<()> {
        if bytes == 0 && kind != RequestKind::Flush {
            self.pass_over("requests of no bytes");
            return Ok(());
        }
        let largest = if kind == RequestKind::Trim { MAX_OFFSET } else { MAX_REQUEST_BYTES };
        if bytes > largest || offset > MAX_OFFSET {
            return Err(past_limit(offset, bytes, largest));
        }
        let sync = sync && kind == RequestKind::Write;
        let request =
            Request { arrival: Nanos(time), offset, bytes: bytes.min(u32::MAX.into()) as u32, kind, sync };
        self.rows.push(Row { request, bytes, device, line: self.line });
        Ok(())
    }

    pub(super) fn pass_over(&mut self, reason: &'static str) {
        self.remark("Passed over", reason);
    }

    pub(super) fn remark(&mut self, verb: &'static str, reason: &'static str) {
        match self.remarks.iter_mut().find(|remark| remark.reason == reason) {
            Some(remark) => remark.lines += 1,
            None => self.remarks.push(Remark { verb, reason, lines: 1, first: self.line }),
        }
    }

    pub fn notes(&self) -> impl Iterator<Item = String> {
        self.remarks.iter().map(|Remark { verb, reason, lines, first }| match lines {
            1 => format!("{verb} line {first}: {reason}."),
            _ => format!("{verb} {lines} lines, the first being line {first}: {reason}."),
        })
    }
}

#[cold]
fn past_limit(offset: u64, bytes: u64, largest: u64) -> Error {
    let cause = if bytes > largest {
        format!("a size of {bytes} bytes is too large: the limit is {:#}", Bytes(largest))
    } else {
        format!("an offset of {offset} bytes is too large: the limit is 2^60")
    };
    Error::input(cause)
        .mend("mend or remove the line; if bytes are misread as sectors, give --format or a header")
}

pub(super) fn too_many_devices() -> Error {
    Error::input(format!("the trace has more than {MAX_DEVICES} devices"))
        .mend("if the columns are misread, give --format")
}

/// Numbers a trace's devices in order of first appearance.
#[derive(Default)]
pub(in crate::drive::trace) struct Devices {
    ids: FxHashMap<Vec<u8>, u32>,
    ids_of_numbers: FxHashMap<u64, u32>,
    pub names: Vec<String>,
}

impl Devices {
    pub(super) fn id_of_number(&mut self, number: u64) -> Result<u32> {
        if let Some(&id) = self.ids_of_numbers.get(&number) {
            return Ok(id);
        }
        let id = self.id(number.to_string().as_bytes())?;
        self.ids_of_numbers.insert(number, id);
        Ok(id)
    }

    pub(super) fn id(&mut self, name: &[u8]) -> Result<u32> {
        // `007` and `7` are one device, whichever parser meets it.
        let zeros = name.iter().take(name.len().saturating_sub(1)).take_while(|&&byte| byte == b'0').count();
        let name = if zeros > 0 && name.iter().all(u8::is_ascii_digit) { &name[zeros..] } else { name };
        if let Some(&id) = self.ids.get(name) {
            return Ok(id);
        } else if self.names.len() == MAX_DEVICES {
            return Err(too_many_devices());
        }
        let id = self.names.len() as u32;
        self.names.push(String::from_utf8_lossy(name).replace(char::is_control, " "));
        self.ids.insert(name.to_vec(), id);
        Ok(id)
    }
}
