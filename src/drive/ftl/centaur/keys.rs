//! Centaur's keys. `docs/schemes/centaur.md` explains each key.

use serde::{Deserialize, Serialize};

use crate::base::error::Result;
use crate::drive::config::keys;
use crate::profile::Settings;

keys! {
    /// The `[centaur]` table.
    Centaur in "centaur" {
        /// What chooses the kind of die for a write.
        dispatcher: Dispatcher = Dispatcher::Lifetime,
        /// DC at the start: a part of a unit of this size or more goes to 3D.
        threshold_bytes: u32 = 72 << 10 => 1..=1 << 30,
        /// The least that DC falls to.
        least_bytes: u32 = 32 << 10,
        /// The most that it rises to.
        most_bytes: u32 = 88 << 10 => 1..=1 << 30,
        /// Dispatches between two adjustments.
        adjust_every: u32 = 1000 => 1..=u32::MAX,
        /// Idle 2D dies take writes that would queue for 3D.
        steal: bool = true,
        /// The drive is one of the paper's baselines, so a run with `page` says that it is not that baseline.
        baseline: bool = false,
    }
    check limits_are_in_order
}

fn limits_are_in_order(keys: &Centaur, settings: &Settings) -> Result<()> {
    settings.within("centaur.least_bytes", keys.least_bytes, 1..=keys.most_bytes)
}

/// What chooses the kind of die for a write.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Dispatcher {
    /// A threshold that moves to wear both kinds alike.
    Lifetime,
    /// A threshold that stays.
    Fixed,
    /// The smaller of two clusters of request sizes goes to 2D.
    KMeans,
}
