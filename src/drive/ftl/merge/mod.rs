//! The FTLs that map by the block and collect by merging, each with and without PEN's M-Merge.

mod nftl;
mod pair;
mod planner;
mod pool;
mod superblock;
mod superblock_gc;

use self::nftl::Nftl;
use self::planner::{Costs, Planner};
use self::pool::Pool;
use self::superblock::Superblocks;
use super::paged::Paged;
use super::scheme::{Need, Scheme};
use crate::drive::Flash;
use crate::drive::profile::{DriveProfile, Victim};

/// Random writes for each block that bring these FTLs to their steady state. Nearly each one costs a merge.
const SETTLING_WRITES_PER_BLOCK: u64 = 8;

const ANY_ORDER: Need = Need {
    what: "a die that programs pages in any order (die.features.any_page_order)",
    met: |profile| profile.die.features.any_page_order,
    drive: "pen",
};
const PARTIAL_ERASE: Need = Need {
    what: "a die with partial erase (die.partial_erase_depth)",
    met: |profile| profile.die.partial_erase_depth > 0,
    drive: "pen",
};

pub(super) const NFTL: Scheme = Scheme {
    name: "nftl",
    summary: "block mapping, with an update block for each data block in use",
    needs: &[Need::ONE_KIND, ANY_ORDER],
    most_pages: |profile| Pool::most_pages(profile, 1),
    bytes_per_page: 4,
    notes,
    build: |profile, flash| Paged::boxed(Nftl::new(profile, flash, None), profile),
};

pub(super) const NFTL_PEN: Scheme = Scheme {
    name: "nftl-pen",
    summary: "`nftl`, with M-Merge on partial erases",
    needs: &[Need::ONE_KIND, PARTIAL_ERASE, ANY_ORDER],
    build: |profile, flash| Paged::boxed(Nftl::new(profile, flash, Some(planner(profile, flash))), profile),
    ..NFTL
};

pub(super) const SUPERBLOCK: Scheme = Scheme {
    name: "superblock",
    summary: "page mapping inside groups of blocks",
    needs: &[Need::ONE_KIND],
    most_pages: |profile| Pool::most_pages(profile, profile.superblock.logical),
    bytes_per_page: 14,
    notes,
    build: |profile, flash| Paged::boxed(Superblocks::new(profile, flash, None), profile),
};

pub(super) const SUPERBLOCK_PEN: Scheme = Scheme {
    name: "superblock-pen",
    summary: "`superblock`, with M-Merge on partial erases",
    needs: NFTL_PEN.needs,
    build: |profile, flash| {
        Paged::boxed(Superblocks::new(profile, flash, Some(planner(profile, flash))), profile)
    },
    ..SUPERBLOCK
};

fn costs(profile: &DriveProfile, flash: &Flash) -> Costs {
    Costs::measured(profile, &flash.geometry().kinds[0].timing)
}

fn planner(profile: &DriveProfile, flash: &Flash) -> Planner {
    Planner::new(profile, costs(profile, flash))
}

fn notes(profile: &DriveProfile) -> Vec<String> {
    let keys = [
        ("gc.victim", profile.gc.victim != Victim::Greedy),
        ("wear.static_threshold", profile.wear.static_threshold > 0),
    ];
    keys.iter()
        .filter(|(_, is_set)| *is_set)
        .map(|(key, _)| format!("This FTL does not use {key}."))
        .collect()
}

#[cfg(test)]
mod tests;
