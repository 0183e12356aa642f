//! Writes requests as a trace file.

use std::io::{self, Write};

use super::{Request, RequestKind, RequestSource, SECTOR_BYTES};
use crate::base::error::{Error, Result};

/// The first line of a generated trace, by which a reader knows it.
pub(super) const SYNTHETIC_LABEL: &str = "# synthetic workload";

/// The formats that can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum OutputFormat {
    /// With a header; holds trims, flushes and synchronous writes
    Csv,
    /// Five columns, as SSDsim and MQSim read
    Ascii,
}

/// Writes all of `source` to `out`, whose name is `place`. A reader that has left is no error.
pub(crate) fn write_trace(
    source: &mut dyn RequestSource,
    format: OutputFormat,
    out: impl Write,
    place: &str,
) -> Result<()> {
    let mut out = io::BufWriter::with_capacity(1 << 16, out);
    let mut written = Ok(());
    if format == OutputFormat::Csv {
        let label = if source.summary().synthetic { format!("{SYNTHETIC_LABEL}\n") } else { String::new() };
        written = writeln!(out, "{label}time_ns,op,offset_bytes,size_bytes,sync");
    }
    let mut batch = Vec::new();
    while written.is_ok() {
        batch.clear();
        source.fill(&mut batch)?;
        if batch.is_empty() {
            break;
        }
        written = match format {
            OutputFormat::Csv => batch.iter().try_for_each(|request| csv_row(&mut out, request)),
            OutputFormat::Ascii => {
                batch.iter().try_for_each(fits_five_columns)?;
                batch.iter().try_for_each(|request| ascii_row(&mut out, request))
            }
        };
    }
    match written.and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => Err(Error::file(place, "write", &cause)),
        _ => Ok(()),
    }
}

fn csv_row(out: &mut impl Write, request: &Request) -> io::Result<()> {
    let op = match request.kind {
        RequestKind::Read => "read",
        RequestKind::Write => "write",
        RequestKind::Trim => "trim",
        RequestKind::Flush => "flush",
    };
    writeln!(
        out,
        "{},{op},{},{},{}",
        request.arrival.0,
        request.offset,
        request.bytes,
        u8::from(request.sync)
    )
}

fn ascii_row(out: &mut impl Write, request: &Request) -> io::Result<()> {
    let (sector, sectors) = (request.offset / SECTOR_BYTES, u64::from(request.bytes) / SECTOR_BYTES);
    writeln!(
        out,
        "{} 0 {sector} {sectors} {}",
        request.arrival.0,
        u8::from(request.kind == RequestKind::Read)
    )
}

fn fits_five_columns(request: &Request) -> Result<()> {
    let what = match request.kind {
        RequestKind::Trim | RequestKind::Flush => "a trim or a flush",
        _ if request.sync => "a synchronous write",
        _ if !(request.offset | u64::from(request.bytes)).is_multiple_of(SECTOR_BYTES) => {
            "a part of a sector"
        }
        _ => return Ok(()),
    };
    Err(Error::input(format!("five columns cannot hold {what}")).at("--as").mend("write it with --as csv"))
}
