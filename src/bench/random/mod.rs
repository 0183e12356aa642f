//! Constrained-random stimulus. A seed gives a die and a list of episodes, and those give a script.

mod choose;
mod contract;
pub mod corners;
mod dice;
mod episode;
mod focus;
mod illegal;
mod noise;
mod profile;
mod render;

pub use dice::Dice;
pub use focus::Focus;
pub use render::{Jittered, script};

use crate::base::error::Result;
use crate::profile::{DieProfile, Kind};

/// One seed in this many runs on a preset, and the others on random dies.
const PRESET_SHARE: u64 = 4;

#[derive(Clone, Debug)]
pub struct Stimulus {
    /// A preset or a file, and overrides, as in a script's `die` line.
    pub die_name: String,
    pub overrides: Vec<String>,
    pub die: DieProfile,
    pub episodes: Vec<Jittered>,
}

impl Stimulus {
    /// The seed chooses the die too, unless one is named. Overrides keep it to the presets, where they
    /// cannot clash with a random key.
    pub fn new(
        seed: u64,
        die_name: Option<&str>,
        overrides: &[String],
        focus: Option<Focus>,
    ) -> Result<Self> {
        let (mut dice, presets) = (Dice::new(seed), Kind::Die.names());
        let preset = |turn: u64| presets[(turn % presets.len() as u64) as usize];
        let (die_name, overrides) = match die_name {
            Some(name) => (name, overrides.to_vec()),
            None if !overrides.is_empty() => (preset(seed), overrides.to_vec()),
            None if seed.is_multiple_of(PRESET_SHARE) && focus.is_none() => {
                (preset(seed / PRESET_SHARE), Vec::new())
            }
            None => ("tiny", profile::overrides(&mut dice, focus)),
        };
        let die = DieProfile::load(die_name, &overrides)?;
        Ok(Self {
            die_name: die_name.into(),
            overrides,
            episodes: choose::episodes(&die, &mut dice, focus),
            die,
        })
    }
}
