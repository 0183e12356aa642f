//! A workload's quantities: `3x` the drive, and mixes of sizes such as `4k:70,64k:30`.

use std::fmt;
use std::str::FromStr;

use super::{MAX_REQUEST_BYTES, SECTOR_BYTES};
use crate::base::error::Error;
use crate::base::quantity::{Bytes, number_and_unit, stored_as_text};

/// An amount of data, by itself or as a multiple of the drive's capacity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Amount {
    Bytes(Bytes),
    Drives(f64),
}

/// Request sizes, each with a weight.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SizeMix(pub Vec<(Bytes, f64)>);

impl Amount {
    pub fn on_drive(self, capacity: u64) -> u64 {
        match self {
            Self::Bytes(bytes) => bytes.0,
            Self::Drives(drives) => (drives * capacity as f64) as u64,
        }
    }
}

impl SizeMix {
    /// The same sizes, each weight multiplied by the power of its size that gives this mean.
    pub fn with_mean(&self, mean: Bytes) -> Result<Self, Error> {
        let sizes = || self.0.iter().map(|entry| entry.0.0);
        if sizes().all(|size| size < mean.0) || sizes().all(|size| size > mean.0) {
            let cause = format!("no mix of these sizes has a mean of {mean:#}");
            return Err(Error::input(cause)
                .at("--mean-size")
                .mend("give --size a smaller and a larger size"));
        }
        let tilted = |power: f64| {
            self.0
                .iter()
                .map(move |&(size, weight)| (size, weight * (size.0 as f64 / mean.0 as f64).powf(power)))
        };
        let (mut low, mut high) = (-30.0, 30.0);
        for _ in 0..50 {
            let middle = f64::midpoint(low, high);
            let excess: f64 =
                tilted(middle).map(|(size, weight)| weight * (size.0 as f64 - mean.0 as f64)).sum();
            *(if excess > 0.0 { &mut high } else { &mut low }) = middle;
        }
        Ok(Self(tilted(low).collect()))
    }
}

impl FromStr for Amount {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let amount = number_and_unit(text).filter(|(number, _)| *number > 0.0).and_then(|(number, unit)| {
            match unit.as_str() {
                // A large bare number was more likely meant as bytes.
                "" => (number <= 100.0).then_some(Self::Drives(number)),
                "x" => Some(Self::Drives(number)),
                "%" => Some(Self::Drives(number / 100.0)),
                _ => text.parse().ok().map(Self::Bytes),
            }
        });
        amount.ok_or(format!(
            "`{text}` is not a size such as 2GiB, or a multiple of the drive such as 50% or 3x"
        ))
    }
}

impl fmt::Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bytes(bytes) => bytes.fmt(f),
            Self::Drives(drives) => write!(f, "{drives}x"),
        }
    }
}

impl FromStr for SizeMix {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let entry = |entry: &str| {
            let (size, weight) = entry.split_once(':').unwrap_or((entry, "1"));
            let size: Bytes = size.parse()?;
            if !size.0.is_multiple_of(SECTOR_BYTES) || size.0 > MAX_REQUEST_BYTES {
                return Err(format!("{size} is not a multiple of 512 B up to {}", Bytes(MAX_REQUEST_BYTES)));
            }
            match number_and_unit(weight) {
                Some((weight, unit)) if weight > 0.0 && weight < 1e15 && matches!(&*unit, "" | "%") => {
                    Ok((size, weight))
                }
                _ => Err(format!("`{weight}` is not a weight above 0; write a mix as 4k:70,64k:30")),
            }
        };
        text.split(',').map(entry).collect::<Result<_, _>>().map(Self)
    }
}

impl fmt::Display for SizeMix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entries: Vec<String> = self.0.iter().map(|(size, weight)| format!("{size}:{weight}")).collect();
        f.write_str(&entries.join(","))
    }
}

stored_as_text!(Amount, SizeMix);
