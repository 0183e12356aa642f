//! The drive profile: dies, channels and the controller's settings.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use self::schemes::{Centaur, Nftl, ParaGc, Pen, Ppb, SubFtl, Superblock};
use crate::base::error::{Result, choose_from};
use crate::drive::config::DriveConfig;
pub use crate::drive::config::{
    Allocation, Buffer, BufferMode, Controller, Firmware, Gc, HostLink, Layout, Mapping, Precondition,
    UnwrittenReads, Victim, WearLevelling,
};
use crate::drive::ftl::{key_tables, names};
use crate::profile::{DieProfile, Kind, Settings};

/// The drive profile's tables for single FTLs. `docs/schemes/` explains each key.
pub mod schemes {
    pub use crate::drive::ftl::centaur::keys::{Centaur, Dispatcher};
    pub use crate::drive::ftl::esp::keys::SubFtl;
    pub use crate::drive::ftl::paragc::keys::ParaGc;
    pub use crate::drive::ftl::pen::keys::{Nftl, Pen, Superblock};
    pub use crate::drive::ftl::ppb::keys::Ppb;
}

/// A whole drive. `docs/drives.md` explains each key.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DriveProfile {
    /// Channels, dies and capacity.
    pub drive: Layout,
    /// The scheduler.
    #[serde(default)]
    pub controller: Controller,
    /// Garbage collection.
    #[serde(default)]
    pub gc: Gc,
    /// Wear levelling.
    #[serde(default)]
    pub wear: WearLevelling,
    /// The write buffer.
    #[serde(default)]
    pub buffer: Buffer,
    /// The link to the host.
    #[serde(default)]
    pub host: HostLink,
    /// The firmware's times.
    #[serde(default)]
    pub firmware: Firmware,
    /// The map.
    #[serde(default)]
    pub mapping: Mapping,
    /// M-Merge.
    #[serde(default)]
    pub pen: Pen,
    /// NFTL.
    #[serde(default)]
    pub nftl: Nftl,
    /// Superblock FTL.
    #[serde(default)]
    pub superblock: Superblock,
    /// ParaGC and GC-Z.
    #[serde(default)]
    pub paragc: ParaGc,
    /// PPB.
    #[serde(default)]
    pub ppb: Ppb,
    /// subFTL.
    #[serde(default)]
    pub subftl: SubFtl,
    /// Centaur.
    #[serde(default)]
    pub centaur: Centaur,
    /// The tables of the schemes that have no field above.
    #[serde(flatten)]
    other_tables: Map<String, Value>,
    /// The die.
    pub die: DieProfile,
    /// A second kind of die.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub die2: Option<DieProfile>,
}

impl DriveProfile {
    /// Loads a preset or a TOML file, applies `key=value` overrides, and validates the result.
    pub fn load(name: &str, overrides: &[String]) -> Result<Self> {
        Self::from_settings(Settings::load(Kind::Drive, name, overrides)?)
    }

    pub(crate) fn from_text(name: &str, text: &str) -> Result<Self> {
        Self::from_settings(Settings::from_text(Kind::Drive, name, text)?)
    }

    fn from_settings(settings: Settings) -> Result<Self> {
        let mut profile: Self = settings.read()?;
        let given = std::mem::take(&mut profile.other_tables);
        let config = profile.config();
        let fields = || config.tables.as_object().into_iter().flat_map(Map::keys).map(String::as_str);
        let others = || key_tables().map(|table| table.name).filter(|name| config.tables.get(name).is_none());
        if let Some(unknown) = given.keys().find(|name| others().all(|known| known != *name)) {
            let choices = choose_from(
                unknown,
                fields().chain(others()).chain(profile.die2.is_none().then_some("die2")),
            );
            return Err(settings.refuse(unknown, "is not a key of this profile", choices));
        }
        config.validate(&settings)?;
        if names().all(|(name, _)| name != profile.ftl()) {
            let choices = choose_from(profile.ftl(), names().map(|(name, _)| name));
            return Err(settings.refuse("drive.ftl", format!("cannot be `{}`", profile.ftl()), choices));
        }
        for table in key_tables() {
            let keys = (table.read)(&settings)?;
            if config.tables.get(table.name).is_none() {
                profile.other_tables.insert(table.name.into(), keys);
            }
        }
        Ok(profile)
    }

    /// The FTL that the drive names, or else `page`.
    pub fn ftl(&self) -> &str {
        self.drive.ftl()
    }

    pub(crate) fn config(&self) -> DriveConfig {
        let Self { drive, controller, gc, wear, buffer, host, firmware, mapping, die, die2, .. } =
            self.clone();
        let tables = json!(self);
        DriveConfig {
            drive,
            controller,
            gc,
            wear,
            buffer,
            host,
            firmware,
            mapping,
            slots_per_page: 1,
            die,
            die2,
            tables,
        }
    }

    /// Data bytes in all the dies.
    pub fn raw_bytes(&self) -> u64 {
        self.config().raw_bytes()
    }

    /// The bytes that the host sees: a whole number of pages.
    pub fn capacity_bytes(&self) -> u64 {
        self.config().capacity_bytes()
    }
}
