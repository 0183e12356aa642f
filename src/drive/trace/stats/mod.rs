//! What a trace holds, in one pass.

mod fit;
mod footprint;
mod locality;

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use rustc_hash::FxHashMap;
use serde::Serialize;

use locality::{Locality, Meter};

use super::format::Row;
use super::input::Passes;
use super::ranges::Extents;
use super::reorder::Reorder;
use super::rows::Rows;
use super::{Bytes, ReadOptions, RequestKind};
use crate::base::error::Result;
use crate::base::units::Nanos;

/// A write below a 16 KiB page is small.
const SMALL_BYTES: u32 = 16 << 10;
const ALIGNED_BYTES: u64 = 4 << 10;
/// A write that follows the last by more than this starts a burst.
const BURST_GAP_NS: u64 = 100_000_000;
const DEVICES_SHOWN: usize = 8;

/// The result of `wordline trace stats`.
#[derive(Default, Serialize)]
pub(crate) struct TraceStats {
    name: String,
    format: String,
    synthetic: bool,
    reads: u64,
    writes: u64,
    trims: u64,
    flushes: u64,
    bytes_read: u64,
    bytes_written: u64,
    bytes_trimmed: u64,
    duration_s: f64,
    sync_writes: u64,
    small_writes: u64,
    sequential: u64,
    unaligned: u64,
    reordered: u64,
    write_bursts: u64,
    read_footprint_bytes: u64,
    write_footprint_bytes: u64,
    locality: Localities,
    sizes: Vec<SizeClass>,
    devices: Vec<Device>,
    pub notes: Vec<String>,
}

#[derive(Default, Serialize)]
struct Localities {
    read: Locality,
    write: Locality,
}

#[derive(Default, Serialize)]
struct SizeClass {
    up_to_bytes: u64,
    reads: u64,
    writes: u64,
    #[serde(skip)]
    bytes_read: u64,
    #[serde(skip)]
    bytes_written: u64,
}

#[derive(Serialize)]
struct Device {
    name: String,
    requests: u64,
    extent_bytes: u64,
}

/// What is gathered for reads, and again for writes.
#[derive(Default)]
struct Direction {
    meter: Meter,
    /// Requests and their bytes, by the power of two that a size rounds up to.
    sizes: BTreeMap<u64, (u64, u64)>,
}

#[derive(Default)]
struct Tally {
    stats: TraceStats,
    reads: Direction,
    writes: Direction,
    last_write: Option<Nanos>,
    extents: Extents,
    requests: FxHashMap<u32, u64>,
}

impl TraceStats {
    pub fn read(path: &Path, options: &ReadOptions) -> Result<Self> {
        let mut rows = Rows::open(path, options, Passes::One)?;
        let (mut tally, mut reorder) = (Tally::default(), Reorder::default());
        while rows.advance()? {
            tally.extents.add(rows.batch());
            for row in rows.batch() {
                tally.add(row);
                reorder.push(row.request).map_err(|error| error.at_line(&rows.lines.place, row.line))?;
            }
            for _ in 0..reorder.ready() {
                reorder.pop();
            }
        }
        let duration = std::iter::from_fn(|| reorder.pop()).last().map_or(Nanos(0), |last| last.arrival);
        let summary = rows.summary();
        Ok(Self {
            name: summary.name,
            format: summary.format,
            synthetic: summary.synthetic,
            duration_s: duration.0 as f64 / 1e9,
            reordered: reorder.reordered,
            notes: summary.notes.into_iter().chain(reorder.notes()).collect(),
            ..tally.finish(rows.device_names())
        })
    }
}

impl Tally {
    fn add(&mut self, row: &Row) {
        let (stats, request, bytes) = (&mut self.stats, row.request, row.bytes);
        *self.requests.entry(row.device).or_default() += 1;
        let (count, volume, direction) = match request.kind {
            RequestKind::Read => (&mut stats.reads, &mut stats.bytes_read, Some(&mut self.reads)),
            RequestKind::Write => (&mut stats.writes, &mut stats.bytes_written, Some(&mut self.writes)),
            RequestKind::Trim => (&mut stats.trims, &mut stats.bytes_trimmed, None),
            RequestKind::Flush => return stats.flushes += 1,
        };
        *count += 1;
        *volume = volume.saturating_add(bytes);
        let Some(direction) = direction else { return };
        direction.meter.add(row.device, request.offset, bytes);
        let class = direction.sizes.entry(bytes.next_power_of_two()).or_default();
        *class = (class.0 + 1, class.1.saturating_add(bytes));
        stats.unaligned += u64::from(!(request.offset | bytes).is_multiple_of(ALIGNED_BYTES));
        if request.kind == RequestKind::Write {
            let last = self.last_write.replace(request.arrival);
            stats.write_bursts +=
                u64::from(last.is_none_or(|last| request.arrival.0 > last.0.saturating_add(BURST_GAP_NS)));
        }
        stats.sync_writes += u64::from(request.sync);
        stats.small_writes += u64::from(request.kind == RequestKind::Write && request.bytes < SMALL_BYTES);
    }

    fn finish(self, device_names: &[String]) -> TraceStats {
        let size_class = |up_to_bytes: u64| {
            let [reads, writes] =
                [&self.reads, &self.writes].map(|direction| direction.sizes.get(&up_to_bytes).copied());
            let [(reads, bytes_read), (writes, bytes_written)] =
                [reads, writes].map(Option::unwrap_or_default);
            (reads + writes > 0).then_some(SizeClass {
                up_to_bytes,
                reads,
                writes,
                bytes_read,
                bytes_written,
            })
        };
        let device = |(id, (name, &extent_bytes)): (u32, (&String, &u64))| {
            self.requests.get(&id).map(|&requests| Device { name: name.clone(), requests, extent_bytes })
        };
        let [read, write] = [&self.reads, &self.writes].map(|direction| direction.meter.locality());
        TraceStats {
            read_footprint_bytes: read.footprint_bytes,
            write_footprint_bytes: write.footprint_bytes,
            sequential: self.reads.meter.sequential + self.writes.meter.sequential,
            locality: Localities { read, write },
            sizes: (0..32).filter_map(|power| size_class(1 << power)).collect(),
            devices: (0..).zip(device_names.iter().zip(&self.extents.0)).filter_map(device).collect(),
            ..self.stats
        }
    }
}

fn percent(part: u64, whole: u64) -> String {
    format!("{:.1}%", 100.0 * part as f64 / whole.max(1) as f64)
}

impl fmt::Display for TraceStats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let moved = self.reads + self.writes;
        writeln!(f, "{} ({}{})", self.name, self.format, if self.synthetic { ", synthetic" } else { "" })?;
        let directions = [
            ("reads", self.reads, self.bytes_read, self.read_footprint_bytes),
            ("writes", self.writes, self.bytes_written, self.write_footprint_bytes),
        ];
        for (label, count, bytes, footprint) in directions {
            let (share, mean, bytes, footprint) =
                (percent(count, moved), Bytes(bytes / count.max(1)), Bytes(bytes), Bytes(footprint));
            writeln!(
                f,
                "  {label:<11} {count} ({share}), {bytes:#}, mean {mean:#}, footprint {footprint:#}"
            )?;
        }
        writeln!(f, "  trims       {}, {:#}", self.trims, Bytes(self.bytes_trimmed))?;
        writeln!(f, "  flushes     {}", self.flushes)?;
        write!(f, "  duration    {:.3} s", self.duration_s)?;
        if self.duration_s > 0.0 {
            write!(f, ", {:.2} reads and writes a second", moved as f64 / self.duration_s)?;
        }
        writeln!(
            f,
            "\n  small       {} of writes are under 16 KiB",
            percent(self.small_writes, self.writes)
        )?;
        writeln!(f, "  synchronous {} of writes", percent(self.sync_writes, self.writes))?;
        writeln!(f, "  sequential  {}", percent(self.sequential, moved))?;
        writeln!(f, "  unaligned   {} are not whole 4 KiB blocks", percent(self.unaligned, moved))?;
        for (label, it) in [("read", self.locality.read), ("written", self.locality.write)] {
            if it.footprint_bytes > 0 {
                let Locality { dispersion, skew, .. } = it;
                let (reuse, nearby) = (100.0 * it.reuse, 100.0 * it.nearby_share);
                writeln!(
                    f,
                    "  {label:<11} with dispersion {dispersion:.1}, skew {skew:.2}, reuse {reuse:.1}%, nearby {nearby:.1}%"
                )?;
            }
        }
        let mut names: Vec<&str> =
            self.devices.iter().take(DEVICES_SHOWN).map(|device| device.name.as_str()).collect();
        names.extend((self.devices.len() > DEVICES_SHOWN).then_some("…"));
        let names = if names == [""] { String::new() } else { format!(": {}", names.join(" ")) };
        write!(
            f,
            "  devices     {}{names}\n\n  {:<11}{:>10}{:>10}",
            self.devices.len(),
            "size up to",
            "reads",
            "writes"
        )?;
        let row = |size: &SizeClass| {
            write!(f, "\n  {:<11}{:>10}{:>10}", Bytes(size.up_to_bytes).to_string(), size.reads, size.writes)
        };
        self.sizes.iter().try_for_each(row)
    }
}
