//! The flags, and a plan's keys, that say how to read a trace.

use std::fmt;

use clap::ValueEnum;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use serde::{Deserialize, Deserializer, Serialize};

use super::READERS;
use super::kernel::Stage;
use crate::base::error::{Error, Result, choose_from};
use crate::base::quantity::{Bytes, name_or_number};
use crate::drive::trace::SECTOR_BYTES;

/// How to read a trace.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, clap::Args)]
#[command(about = None, long_about = None)]
pub(crate) struct ReadOptions {
    /// The trace's format [default: detected]
    #[arg(long, ignore_case = true, help_heading = "Trace options")]
    #[arg(value_parser = PossibleValuesParser::new(format_names()).map(|name| name.to_lowercase()))]
    #[serde(default, deserialize_with = "known_format", skip_serializing_if = "Option::is_none")]
    format: Option<String>,
    /// The unit of the trace's times [default: the format's]
    #[arg(long, value_name = "UNIT", ignore_case = true, help_heading = "Trace options")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) time_unit: Option<TimeUnit>,
    /// The size of the sectors that a table counts in [default: 512]
    #[arg(long, value_name = "SIZE", help_heading = "Trace options")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) sector_bytes: Option<Bytes>,
    /// The kernel's event that counts as a request [default: chosen for each device]
    #[arg(long, ignore_case = true, help_heading = "Trace options")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) event: Option<Stage>,
    /// Keep one device of a mixed trace; `all` finds every device before the run
    #[arg(long, value_name = "NAME", help_heading = "Trace options")]
    #[serde(default, deserialize_with = "name_or_number", skip_serializing_if = "Option::is_none")]
    pub device: Option<String>,
}

fn format_names() -> impl Iterator<Item = &'static str> {
    READERS.iter().rev().flat_map(|reader| reader.names).copied()
}

fn known_format<'de, D: Deserializer<'de>>(from: D) -> Result<Option<String>, D::Error> {
    match Option::<String>::deserialize(from)?.map(|name| name.to_lowercase()) {
        Some(name) if format_names().all(|known| known != name) => Err(serde::de::Error::custom(format!(
            "`{name}` is not a format; {}",
            choose_from(&name, format_names())
        ))),
        name => Ok(name),
    }
}

impl ReadOptions {
    pub(super) fn format(&self) -> Option<&str> {
        self.format.as_deref()
    }

    pub(super) fn sector_bytes(&self) -> Result<u64> {
        match self.sector_bytes.map_or(SECTOR_BYTES, |bytes| bytes.0) {
            bytes @ 256..=65_536 if bytes.is_power_of_two() => Ok(bytes),
            bytes => Err(Error::input(format!("no sector has {bytes} bytes"))
                .at("--sector-bytes")
                .mend("give a power of two from 256 to 64k, such as 4096; leave out a sector's metadata")),
        }
    }

    /// Refuses a sector size that could not take effect, since `reason`.
    pub(super) fn refuse_sectors(&self, reason: &str) -> Result<()> {
        if self.sector_bytes()? == SECTOR_BYTES {
            return Ok(());
        }
        Err(Error::input(reason).at("--sector-bytes").mend("leave it out"))
    }

    /// The same for `--event`, in a format with one line for each request.
    pub(super) fn refuse_event(&self) -> Result<()> {
        let error =
            Error::input("this trace has no events to choose from").at("--event").mend("leave it out");
        self.event.map_or(Ok(()), |_| Err(error))
    }
}

/// The unit of a trace's time column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "lowercase")]
pub(super) enum TimeUnit {
    S,
    Ms,
    #[value(alias = "µs")]
    Us,
    #[value(name = "100ns")]
    #[serde(rename = "100ns")]
    Ticks,
    Ns,
}

impl TimeUnit {
    #[inline]
    pub fn nanos(self) -> u64 {
        match self {
            Self::S => 1_000_000_000,
            Self::Ms => 1_000_000,
            Self::Us => 1_000,
            Self::Ticks => 100,
            Self::Ns => 1,
        }
    }
}

impl fmt::Display for TimeUnit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_possible_value().map_or(Ok(()), |value| f.write_str(value.get_name()))
    }
}
