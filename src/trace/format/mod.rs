//! Trace formats.

use serde::{Deserialize, Serialize};

/// The layout of a trace file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Format {
    Msr,
    Systor,
    Spc,
    #[value(aliases = ["disksim", "ssdsim", "mqsim"])]
    Ascii,
    Tencent,
    Alibaba,
    Cloudphysics,
    Blkparse,
    Fio,
    Csv,
}

/// The unit of a trace's time column.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub(crate) enum TimeUnit {
    S,
    Ms,
    #[value(alias = "µs")]
    Us,
    #[value(name = "100ns")]
    #[serde(rename = "100ns")]
    Ticks,
    Ns,
}
