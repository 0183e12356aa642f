//! Leans a seed toward one part of the die, where coverage has holes.

use std::collections::BTreeMap;

use crate::bench::coverage::Points;

/// What most of a seed's episodes are, on a die that suits them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
pub enum Focus {
    /// Partial erases, of the deepest tree
    Erases,
    /// Programs of subpages and full sequences, on four planes
    Programs,
    /// Resets, suspends, WP# and power losses, in writes of many loops
    Interruptions,
    /// Sequences with commands dropped, repeated and added
    Commands,
    /// Features, registers and timing modes
    Registers,
    /// Illegal sequences, and faults in the array
    Failures,
}

impl Focus {
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    fn of_group(group: &str) -> Self {
        match group {
            "partial_block" => Self::Erases,
            "subpage_mask" | "full_sequence" | "level_store" | "phase_planes" => Self::Programs,
            "command_state" | "command_activity" => Self::Commands,
            "transfer" | "nv_ddr2_transfer" | "data_out" => Self::Registers,
            "failure" => Self::Failures,
            _ => Self::Interruptions,
        }
    }

    /// Those that have holes, each as often as the count of its holes has binary digits, so that none is crowded out.
    pub fn for_holes(points: &Points) -> Vec<Self> {
        let mut holes = BTreeMap::<Self, u32>::new();
        for (point, _) in points.iter().filter(|(_, hits)| **hits == 0) {
            *holes.entry(Self::of_group(point.split(' ').nth(1).unwrap_or_default())).or_default() += 1;
        }
        let turns =
            (0..u32::BITS).flat_map(|digit| holes.iter().filter(move |(_, count)| **count >> digit > 0));
        turns.map(|(focus, _)| *focus).collect()
    }
}
