//! The register of FTLs: what each declares about itself, and the refusal of a drive that it cannot use.

use crate::base::error::{Error, Result, choose_from};
use crate::drive::config::{Age, DriveConfig, Ecc, Failures, KeyTable, Refresh};
use crate::drive::flash::Flash;
use crate::drive::ftl::Ftl;

/// What one folder adds to the register.
pub(crate) struct Registration {
    pub schemes: &'static [Scheme],
    pub tables: &'static [KeyTable],
}

inventory::collect!(Registration);

// These lie under every FTL.
inventory::submit!(Registration {
    schemes: &[],
    tables: &[
        KeyTable::of::<Ecc>(),
        KeyTable::of::<Age>(),
        KeyTable::of::<Refresh>(),
        KeyTable::of::<Failures>()
    ],
});

/// Registers FTLs, and the tables of keys that they read.
macro_rules! register {
    ($($scheme:path),+ $(; keys $($table:ty),+)?) => {
        inventory::submit!($crate::drive::ftl::registry::Registration {
            schemes: &[$($scheme),+],
            tables: &[$($($crate::drive::config::KeyTable::of::<$table>()),+)?],
        });
    };
}
pub(super) use register;

/// The linker decides the order of registration, so both lists are sorted.
fn schemes() -> impl Iterator<Item = &'static Scheme> {
    let mut all: Vec<_> = inventory::iter::<Registration>().flat_map(|entry| entry.schemes).collect();
    all.sort_by_key(|scheme| scheme.name);
    all.into_iter()
}

pub(crate) fn key_tables() -> impl Iterator<Item = &'static KeyTable> {
    let mut all: Vec<_> = inventory::iter::<Registration>().flat_map(|entry| entry.tables).collect();
    all.sort_by_key(|table| table.name);
    all.into_iter()
}

/// Each FTL's name, and what it is in a line.
pub(crate) fn names() -> impl Iterator<Item = (&'static str, &'static str)> {
    schemes().map(|scheme| (scheme.name, scheme.summary))
}

/// One FTL.
pub(crate) struct Scheme {
    pub name: &'static str,
    pub summary: &'static str,
    pub needs: &'static [Need],
    /// The most logical pages that it can serve on this drive, whatever is written. This sets its least spare.
    pub most_pages: fn(&DriveConfig) -> u64,
    /// The most that the simulator holds for it, for each page of flash. Sweeps budget memory by this.
    pub bytes_per_page: u64,
    /// The shared keys that it does not follow.
    pub ignores: &'static [&'static str],
    /// Remarks on a drive that it can run on but gains nothing from.
    pub notes: fn(&DriveConfig) -> Vec<String>,
    pub build: fn(&DriveConfig, &Flash) -> Box<dyn Ftl>,
}

/// Something that a drive must have.
pub(crate) struct Need {
    /// Completes "the FTL needs …".
    pub what: &'static str,
    pub met: fn(&DriveConfig) -> bool,
    /// A drive preset that has it.
    pub drive: &'static str,
}

impl Need {
    pub const ONE_KIND: Self = Self {
        what: "a drive with one kind of die",
        met: |profile| profile.kinds().count() == 1,
        drive: "demo",
    };

    /// For an FTL that numbers the quarters of pages in 32 bits.
    pub const SMALL: Self = Self {
        what: "a drive of at most 2^29 pages",
        met: |profile| profile.raw_pages() <= 1 << 29,
        drive: "demo",
    };
}

impl Scheme {
    pub fn named(name: &str) -> Result<&'static Self> {
        schemes().find(|scheme| scheme.name == name).ok_or_else(|| {
            let mend = choose_from(name, schemes().map(|scheme| scheme.name));
            Error::input(format!("`{name}` is not an FTL")).at("--ftl").mend(mend)
        })
    }

    /// The drive as this FTL gets it.
    pub fn adapt(&self, mut profile: DriveConfig) -> DriveConfig {
        if !self.ignores.contains(&"mapping.unit_bytes") {
            profile.slots_per_page = profile.page_bytes() / profile.unit_bytes();
        }
        if self.ignores.contains(&"mapping.cache_bytes") {
            profile.mapping.cache_bytes = 0;
        }
        profile
    }

    /// The smallest `drive.spare` that it accepts on this drive, in steps of 0.0001. Above 0.99, none will do.
    pub fn least_spare(&self, profile: &DriveConfig) -> f64 {
        let raw_pages = profile.raw_bytes() / u64::from(profile.page_bytes());
        let spare_pages = raw_pages.saturating_sub((self.most_pages)(profile));
        (spare_pages * 10_000).div_ceil(raw_pages) as f64 / 1e4
    }

    pub fn accept(&self, profile: &DriveConfig) -> Result<()> {
        let name = self.name;
        if let Some(need) = self.needs.iter().find(|need| !(need.met)(profile)) {
            let mut mend = format!("use a drive that has it, such as --drive {}", need.drive);
            // Whoever named only the drive wants that drive.
            let suits = |other: &&Self| other.needs.iter().all(|need| (need.met)(profile));
            if let Some(other) = schemes().find(suits).filter(|_| name == profile.drive.ftl()) {
                mend += &format!(", or an FTL for this one, such as --ftl {}", other.name);
            }
            return Err(Error::input(format!("`{name}` needs {}", need.what)).at("--ftl").mend(mend));
        }
        if profile.capacity_bytes() / u64::from(profile.page_bytes()) <= (self.most_pages)(profile) {
            return Ok(());
        }
        let (spare, least) = (profile.drive.spare, self.least_spare(profile));
        Err(if least > 0.99 {
            Error::input(format!("`{name}` has too few blocks to work with on this drive"))
                .mend("raise die.blocks")
        } else {
            Error::input(format!(
                "`drive.spare` is {spare}, and `{name}` needs at least {least} on this drive"
            ))
            .mend(format!("--set drive.spare={least}, or lower gc.threshold, or raise die.blocks"))
        })
    }
}
