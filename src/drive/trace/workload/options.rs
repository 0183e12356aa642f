//! What a user can ask of a workload.

use serde::{Deserialize, Serialize};

use super::MAX_DISPERSION;
use crate::base::error::{Error, Result};
use crate::base::quantity::{Bytes, Share, Span};
use crate::drive::trace::quantity::{Amount, SizeMix};
use crate::drive::trace::spec::within;
use crate::drive::trace::{MAX_REQUEST_BYTES, SECTOR_BYTES};

/// A set of defaults for the options.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Pattern {
    Uniform,
    Zipf,
    Sequential,
    Mixed,
}

pub(super) struct Defaults {
    pub size: SizeMix,
    pub skew: f64,
    pub sequential_share: f64,
}

impl Pattern {
    pub fn name(self) -> &'static str {
        match self {
            Self::Uniform => "uniform",
            Self::Zipf => "zipf",
            Self::Sequential => "sequential",
            Self::Mixed => "mixed",
        }
    }

    pub(super) fn defaults(self) -> Defaults {
        let (kib, skew, sequential_share): (&[(u64, f64)], _, _) = match self {
            Self::Uniform => (&[(16, 1.0)], 0.0, 0.0),
            Self::Zipf => (&[(16, 1.0)], 0.99, 0.0),
            Self::Sequential => (&[(128, 1.0)], 0.0, 1.0),
            Self::Mixed => (&[(4, 50.0), (16, 30.0), (64, 15.0), (256, 5.0)], 0.8, 0.3),
        };
        let size = SizeMix(kib.iter().map(|&(kib, weight)| (Bytes(kib << 10), weight)).collect());
        Defaults { size, skew, sequential_share }
    }
}

/// How the gaps between requests are drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Gaps {
    Poisson,
    Even,
}

/// Each option is a flag and a key of a plan, and is stored only if it was given.
macro_rules! options {
    ($($(#[$doc:meta])* $name:ident: $kind:ty = $value_name:literal,)*) => {
        #[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, clap::Args)]
        pub(crate) struct WorkloadOptions {$(
            $(#[$doc])*
            #[arg(long, value_name = $value_name, help_heading = "Workload options")]
            #[serde(skip_serializing_if = "Option::is_none")]
            pub(super) $name: Option<$kind>,
        )*}
    };
}

options! {
    /// How many requests to make
    requests: u64 = "N",
    /// How much to write, such as 3x (the drive) or 10GiB [default: 2x, in at most 4 million requests]
    volume: Amount = "AMOUNT",
    /// How long the requests take to arrive, such as 90s or 40d
    duration: Span = "TIME",
    /// Mean requests a second [default: 200, fewer if they average over 16 KiB]
    rate: f64 = "IOPS",
    /// How gaps between requests are drawn [default: poisson]
    arrivals: Gaps = "KIND",
    /// Mean requests in a burst [default: 1]
    burst: f64 = "N",
    /// Share of the time spent in bursts; at 0 a burst arrives at once [default: 0]
    burst_duty: Share = "SHARE",
    /// Share of the requests that are reads [default: 0.3]
    read_share: Share = "SHARE",
    /// Share of the requests that are trims [default: 0]
    trim_share: Share = "SHARE",
    /// Add a flush after each N writes
    flush_every: u64 = "N",
    /// A request size, or sizes with weights such as 4k:70,64k:30
    size: SizeMix = "SIZES",
    /// Shift the weights of --size until its mean is this
    mean_size: Bytes = "SIZE",
    /// Sizes of reads [default: --size]
    read_size: SizeMix = "SIZES",
    /// Share of the writes that take --small-size in place of --size [default: 0]
    small_share: Share = "SHARE",
    /// Sizes of small writes [default: 4k]
    small_size: SizeMix = "SIZES",
    /// Share of the small writes that are synchronous [default: 0]
    small_sync_share: Share = "SHARE",
    /// The part of the drive in use, such as 50% or 2GiB [default: all]
    footprint: Amount = "AMOUNT",
    /// The part that reads use [default: --footprint]
    read_footprint: Amount = "AMOUNT",
    /// The part that small writes use [default: --footprint]
    small_footprint: Amount = "AMOUNT",
    /// Zipf exponent of the addresses' popularity; 0 is uniform
    skew: f64 = "EXPONENT",
    /// Zipf exponent for reads [default: --skew]
    read_skew: f64 = "EXPONENT",
    /// Share of the requests that start where the last of their kind ended
    sequential_share: Share = "SHARE",
    /// The same for small writes [default: --sequential-share]
    small_sequential_share: Share = "SHARE",
    /// Share of the other requests that start where one of the last 64 of their kind did [default: 0]
    reuse: Share = "SHARE",
    /// Share of the rest that start near the end of one of those 64 [default: 0]
    nearby_share: Share = "SHARE",
    /// Their typical distance from it [default: 64k]
    nearby_distance: Bytes = "SIZE",
    /// Spread the footprint over this many times the 8 MiB regions that it would fill [default: 1]
    dispersion: f64 = "FACTOR",
    /// Random offsets are multiples of this [default: the smallest size of their kind]
    align: Bytes = "SIZE",
}

impl WorkloadOptions {
    pub fn validate(&self) -> Result<()> {
        within("--requests", self.requests.map(|count| count as f64), 1.0, 1e15)?;
        within("--flush-every", self.flush_every.map(|count| count as f64), 1.0, 1e15)?;
        within("--rate", self.rate, 1e-6, 1e9)?;
        within("--burst", self.burst, 1.0, 1e9)?;
        within("--skew", self.skew, 0.0, 10.0)?;
        within("--read-skew", self.read_skew, 0.0, 10.0)?;
        within("--dispersion", self.dispersion, 1.0, MAX_DISPERSION)?;
        let small_options = self.small_size.is_some()
            || self.small_sequential_share.is_some()
            || self.small_sync_share.is_some()
            || self.small_footprint.is_some();
        let counted = self.requests.is_some() || self.volume.is_some();
        let faults = [
            (
                self.align.is_some_and(|align| {
                    !align.0.is_multiple_of(SECTOR_BYTES) || align.0 > MAX_REQUEST_BYTES
                }),
                "--align",
                "this is not a multiple of 512 B up to 1 GiB",
                "give a size such as 4k",
            ),
            (
                self.write_share() < -1e-9,
                "--trim-share",
                "reads and trims add up to more than 1",
                "lower it or --read-share",
            ),
            (
                self.volume.is_some() && self.write_share() < 1e-9,
                "--volume",
                "this workload has no writes",
                "use --requests",
            ),
            (
                self.requests.is_some() && self.volume.is_some(),
                "--volume",
                "--requests also sets the length",
                "give only one",
            ),
            (
                counted && self.duration.is_some() && self.rate.is_some(),
                "--rate",
                "the length and --duration set the rate",
                "leave out one of the three",
            ),
            (
                small_options && self.small_share.is_none(),
                "--small-share",
                "the other --small options need it",
                "say what share of the writes is small",
            ),
            (
                self.nearby_distance.is_some() && self.nearby_share.is_none(),
                "--nearby-distance",
                "no request is nearby",
                "give --nearby-share too",
            ),
            (
                self.burst_duty.is_some() && self.burst.is_none(),
                "--burst-duty",
                "there are no bursts",
                "give --burst too",
            ),
        ];
        match faults.into_iter().find(|fault| fault.0) {
            Some((_, flag, cause, mend)) => Err(Error::input(cause).at(flag).mend(mend)),
            None => Ok(()),
        }
    }

    pub(super) fn read_share(&self) -> f64 {
        self.read_share.map_or(0.3, |share| share.0)
    }

    pub(super) fn write_share(&self) -> f64 {
        1.0 - self.read_share() - or_none(self.trim_share)
    }
}

pub(super) fn or_none(share: Option<Share>) -> f64 {
    share.map_or(0.0, |share| share.0)
}
