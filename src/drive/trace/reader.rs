//! A trace as a drive gets it: in order, with its addresses folded in.

use std::path::{Path, PathBuf};

use super::format::Row;
use super::input::Passes;
use super::ranges::{self, Extents, Range};
use super::reorder::Reorder;
use super::rows::{ALL_DEVICES, Rows};
use super::{BATCH, Bytes, ReadOptions, Request, RequestKind, RequestSource, SourceSummary};
use crate::base::error::{Error, Result};

/// A trace with one device in this many requests is not read twice to look for more.
const LOOKAHEAD: usize = 65_536;

/// A trim that is too large for one request is cut at multiples of this, so that no page or block is cut in two.
const TRIM_PIECE: u64 = 3 << 30;

pub(super) struct TraceSource {
    rows: Rows,
    ended: bool,
    placement: Placement,
    reorder: Reorder,
}

struct Placement {
    path: PathBuf,
    options: ReadOptions,
    capacity: u64,
    /// By device. An empty range is that of a device not yet found.
    ranges: Vec<Range>,
    folded: u64,
    /// Requests larger than their device's range.
    spilled: u64,
    split_trims: u64,
    notes: Vec<String>,
}

impl TraceSource {
    pub fn open(path: &Path, options: &ReadOptions, capacity: u64) -> Result<Self> {
        let rows = Rows::open(path, options, Passes::Many)?;
        let placement =
            Placement::new(path, options, capacity).map_err(|error| error.at(&rows.lines.place))?;
        Ok(Self { rows, ended: false, placement, reorder: Reorder::default() })
    }

    fn read_batch(&mut self) -> Result<()> {
        self.ended = !self.rows.advance()?;
        for row in self.rows.batch() {
            let locate = |error: Error| error.at_line(&self.rows.lines.place, row.line);
            let (request, bytes) = self.placement.place(row).map_err(locate)?;
            match u32::try_from(bytes) {
                Ok(bytes) => self.reorder.push(Request { bytes, ..request }),
                Err(_) => self.placement.split(request, bytes).try_for_each(|piece| self.reorder.push(piece)),
            }
            .map_err(locate)?;
        }
        Ok(())
    }
}

impl RequestSource for TraceSource {
    fn fill(&mut self, batch: &mut Vec<Request>) -> Result<()> {
        while !self.ended && self.reorder.ready() == 0 {
            self.read_batch()?;
        }
        let count = if self.ended { BATCH } else { self.reorder.ready() };
        self.reorder.pop_into(count, batch);
        Ok(())
    }

    fn progress(&self) -> Option<f64> {
        // The file is read a window ahead of the requests that have been given out.
        Some(self.rows.lines.input.progress()? * self.reorder.share_given())
    }

    fn summary(&self) -> SourceSummary {
        let mut summary = self.rows.summary();
        summary.notes.extend(self.reorder.notes().chain(self.placement.notes.iter().cloned()));
        let Placement { spilled, folded, split_trims, .. } = self.placement;
        if split_trims > 0 {
            summary
                .notes
                .push(format!("Split {split_trims} trims of 4 GiB or more into pieces of up to 3 GiB."));
        }
        if spilled > 0 {
            summary.notes.push(format!(
                "{spilled} requests are larger than their device's range, and run into the next."
            ));
        }
        SourceSummary { folded, reordered: self.reorder.reordered, ..summary }
    }
}

/// The devices' extents: over the whole trace, unless its first `lookahead` requests have one device.
fn survey(path: &Path, options: &ReadOptions, lookahead: usize) -> Result<Extents> {
    let mut rows = Rows::open(path, options, Passes::Many)?;
    let (mut extents, mut seen, mut mixed) = (Extents::default(), 0, false);
    while (seen < lookahead || mixed) && rows.advance()? {
        extents.add(rows.batch());
        seen += rows.batch().len();
        mixed = mixed || extents.devices() > 1;
    }
    Ok(extents)
}

impl Placement {
    fn new(path: &Path, options: &ReadOptions, capacity: u64) -> Result<Self> {
        let lookahead = if options.device.as_deref() == Some(ALL_DEVICES) { usize::MAX } else { LOOKAHEAD };
        let extents = survey(path, options, lookahead)?;
        let (devices, drive) = (extents.devices(), Range { start: 0, bytes: capacity });
        let mut ranges = ranges::divide(drive, &extents).ok_or_else(|| {
            Error::input(format!("a drive of {:#} has no room for {devices} devices", Bytes(capacity)))
                .mend("use a larger drive, or pick one device with --device")
        })?;
        let mut notes = Vec::new();
        if devices == 1 {
            ranges.iter_mut().filter(|range| range.bytes > 0).for_each(|range| *range = drive);
        } else {
            notes.push(format!(
                "Each of the {devices} devices has its own range of the drive; --device picks one."
            ));
        }
        Ok(Self {
            path: path.into(),
            options: options.clone(),
            capacity,
            ranges,
            folded: 0,
            spilled: 0,
            split_trims: 0,
            notes,
        })
    }

    /// The request in the drive's addresses, and its size.
    #[inline(always)]
    fn place(&mut self, row: &Row) -> Result<(Request, u64)> {
        let range = match self.ranges.get(row.device as usize) {
            Some(&range) if range.bytes > 0 => range,
            _ => self.add_late_devices(row)?,
        };
        let (mut request, mut bytes) = (row.request, row.bytes);
        if u64::from(request.bytes) > range.bytes && request.kind != RequestKind::Trim {
            self.spill(request.bytes.into())?;
        }
        self.folded += u64::from(range.place(&mut request, &mut bytes, self.capacity));
        Ok((request, bytes))
    }

    #[cold]
    fn split(&mut self, trim: Request, mut left: u64) -> impl Iterator<Item = Request> + use<> {
        self.split_trims += 1;
        let (mut offset, capacity) = (trim.offset, self.capacity);
        std::iter::from_fn(move || {
            let bytes = left.min(TRIM_PIECE - offset % TRIM_PIECE).min(capacity - offset);
            let piece = Request { offset, bytes: bytes as u32, ..trim };
            (offset, left) = ((offset + bytes) % capacity, left - bytes);
            (bytes > 0).then_some(piece)
        })
    }

    #[cold]
    fn spill(&mut self, bytes: u64) -> Result<()> {
        self.spilled += 1;
        if bytes <= self.capacity {
            return Ok(());
        }
        let cause =
            format!("a request of {:#} is larger than the drive's {:#}", Bytes(bytes), Bytes(self.capacity));
        Err(Error::input(cause).mend("use a larger drive"))
    }

    /// Places the devices that the lookahead missed. The first device cannot move, so they get what it leaves.
    #[cold]
    fn add_late_devices(&mut self, row: &Row) -> Result<Range> {
        let mut extents = survey(&self.path, &self.options, usize::MAX)?;
        let (mut used, late) = (0, row.device as usize);
        for (_, extent) in self.ranges.iter().zip(&mut extents.0).filter(|(range, _)| range.bytes > 0) {
            used = used.max(std::mem::take(extent));
        }
        let drive = Range { start: 0, bytes: self.capacity };
        let apart = ranges::divide(ranges::after(used, self.capacity), &extents);
        let outcome = if apart.is_some() {
            "Each later device has its own range, after the first's"
        } else {
            "Later devices share addresses with the first, which spans the drive; `--device all` keeps them apart"
        };
        self.notes.push(format!("A second device first appears on line {}. {outcome}.", row.line));
        let mut ranges =
            apart.or_else(|| ranges::divide(drive, &extents)).unwrap_or_else(|| vec![drive; extents.0.len()]);
        for (new, &old) in ranges.iter_mut().zip(&self.ranges).filter(|(_, old)| old.bytes > 0) {
            *new = old;
        }
        self.ranges = ranges;
        let range = self.ranges.get(late).copied().filter(|range| range.bytes > 0);
        range.ok_or_else(|| {
            Error::input("the trace changed while it was read").mend("run again once it is complete")
        })
    }
}
