//! One machine's share of a list of jobs, and the check that merged shares make a whole.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::base::error::{Error, Result};

/// `I/N`: every Nth job, from the Ith.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Shard {
    /// From 1.
    index: u32,
    count: u32,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 1, count: 1 };
    const MAX_COUNT: u32 = 100_000;

    /// The shard of the same run that takes `job`.
    pub fn owner(self, job: usize) -> Self {
        Self { index: (job % self.count as usize) as u32 + 1, ..self }
    }

    pub fn takes(self, job: usize) -> bool {
        self.owner(job) == self
    }

    /// Fails unless `shards`, each with the file that it came from, are one run's, once each.
    pub fn check_whole(shards: &[(Self, &str)]) -> Result<()> {
        let count = shards.first().map_or(1, |(shard, _)| shard.count);
        let mut files = vec![None; count as usize];
        for &(shard, file) in shards {
            let refuse =
                |cause: String| Err(Error::input(cause).at(file).mend("merge one run's files, once each"));
            if shard.count != count {
                return refuse(format!("this is shard {shard}, and {} is one of {count}", shards[0].1));
            }
            if let Some(other) = files[shard.index as usize - 1].replace(file) {
                return refuse(format!("shard {shard} is in {other} too"));
            }
        }
        let missing = (1..).zip(files).filter(|(_, file)| file.is_none());
        let missing: Vec<String> = missing.map(|(index, _)| Self { index, count }.to_string()).collect();
        if missing.is_empty() {
            return Ok(());
        }
        Err(Error::check(format!("missing shards: {}", missing.join(", ")))
            .mend("run them with --shard, and merge again"))
    }
}

impl FromStr for Shard {
    type Err = String;

    /// `0/N` is `N/N`, so that job arrays may count from either 0 or 1.
    fn from_str(text: &str) -> Result<Self, String> {
        let numbers =
            text.split_once('/').and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
        match numbers {
            Some((index, count @ 1..=Self::MAX_COUNT)) if index <= count => {
                Ok(Self { index: if index == 0 { count } else { index }, count })
            }
            _ => Err(format!("write I/N, such as 2/8, with I from 1 to N and N at most {}", Self::MAX_COUNT)),
        }
    }
}

impl TryFrom<String> for Shard {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Shard> for String {
    fn from(shard: Shard) -> Self {
        shard.to_string()
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}
