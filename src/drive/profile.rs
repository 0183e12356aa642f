//! The drive profile: dies, channels and the controller's settings.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use self::schemes::{Centaur, Nftl, ParaGc, Pen, Ppb, SubFtl, Superblock};
use crate::base::error::{Result, choose_from};
use crate::drive::config::DriveConfig;
pub use crate::drive::config::{
    Allocation, Buffer, BufferMode, Controller, Gc, Layout, Precondition, Victim, WearLevelling,
};
use crate::drive::ftl::key_tables;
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
        let settings = Settings::load(Kind::Drive, name, overrides)?;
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
        for table in key_tables() {
            let keys = (table.read)(&settings)?;
            if config.tables.get(table.name).is_none() {
                profile.other_tables.insert(table.name.into(), keys);
            }
        }
        Ok(profile)
    }

    pub(crate) fn config(&self) -> DriveConfig {
        let Self { drive, controller, gc, wear, buffer, die, die2, .. } = self.clone();
        DriveConfig { drive, controller, gc, wear, buffer, die, die2, tables: json!(self) }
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
