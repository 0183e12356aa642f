//! The whole die that a process verifies, measures and simulates, and how closely it is checked.

use std::path::Path;
use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

use super::toolchain::{Request, Sources};
use super::{Config, Design, Instance, Leeway, Wiring, file_list, reference};
use crate::base::error::{Error, Result};
use crate::base::port::{PortSet, Ports};
use crate::die::signals::{ArrayResponse, Inputs, Outputs};
use crate::profile::DieProfile;

/// A running die.
pub type Rtl = Instance<Inputs, ArrayResponse, Outputs>;

/// What a die is held to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    /// Every output equals the model's, in every cycle
    #[default]
    Lockstep,
    /// A host reads back what it should, and the pins keep the protocol
    Contract,
}

pub struct Device {
    pub wiring: Wiring<Inputs, ArrayResponse, Outputs>,
    pub level: Level,
    /// The `dut.toml` that names it, if one does.
    pub config: Option<Config>,
    /// The file or folder that it came from, unless it is built in.
    pub origin: Option<String>,
}

static CHOSEN: OnceLock<&'static Device> = OnceLock::new();

/// The first 16 hex digits of a SHA-256 over the RTL that this process verifies and measures.
pub fn rtl_hash() -> &'static str {
    &CHOSEN.get().map_or(Design::built_in(), |device| device.wiring.design()).hash
}

impl Device {
    /// The outputs that only show inner state: all but the pins and the lines to the array.
    pub fn inner_ports() -> PortSet {
        let own =
            Outputs::COUNT - crate::die::signals::LatchLines::COUNT - crate::die::signals::BiasLines::COUNT;
        Outputs::those(|port| port.block != "pins") & ((1 << own) - 1)
    }

    /// The die of [`Self::choose`], or else the built-in one.
    pub fn chosen() -> Result<&'static Self> {
        CHOSEN.get().map_or_else(Self::reference, |device| Ok(device))
    }

    /// The built-in die, in lockstep.
    pub fn reference() -> Result<&'static Self> {
        static REFERENCE: OnceLock<Result<Device>> = OnceLock::new();
        REFERENCE.get_or_init(|| Self::built_in(Level::Lockstep)).as_ref().map_err(Clone::clone)
    }

    pub fn built_in(level: Level) -> Result<Self> {
        let wiring = Wiring::new(Design::built_in(), &Leeway::default())?;
        Ok(Self { wiring, level, config: None, origin: None })
    }

    /// A changed copy of `rtl/`. A module that its `files.f` leaves out is looked for in its folders.
    pub fn from_folder(folder: &Path, level: Level, counts_coverage: bool) -> Result<Self> {
        let mut sources = Sources::default();
        if folder.join("files.f").exists() {
            file_list::read(&folder.join("files.f"), &mut sources)?;
            sources.library_folders.extend(Sources::folders_under(folder)?);
        } else {
            sources = Sources::under(folder)?;
        }
        let request = Request { top: reference::TOP.into(), sources, counts_coverage, ..Request::default() };
        let design = Design::build(request, &folder.display().to_string())?;
        let leeway = Leeway { allows_more: level == Level::Contract, ..Self::leeway() };
        let origin = Some(folder.display().to_string());
        Ok(Self { wiring: Wiring::new(design, &leeway)?, level, config: None, origin })
    }

    pub fn from_config(config: Config, level: Level, counts_coverage: bool) -> Result<Self> {
        let leeway = Leeway { ignored: &config.ignore, ..Self::leeway() };
        let wiring = Wiring::new(config.build(counts_coverage)?, &leeway)?;
        if wiring.unread == Outputs::those(|_| true) {
            return Err(
                Error::check("every output is ignored, so nothing would be compared").at(&config.name)
            );
        }
        Ok(Self { wiring, level, origin: Some(config.name.clone()), config: Some(config) })
    }

    fn leeway() -> Leeway<'static> {
        let mut optional = Outputs::output_names(Self::inner_ports());
        optional.push("skip_i".into());
        Leeway { optional, ignored: &[], allows_more: true }
    }

    /// Makes this the die of the process. Tables of timing are kept, so there can be only one.
    pub fn choose(self) -> Result<()> {
        CHOSEN.set(Box::leak(Box::new(self))).map_err(|_| Error::check("the process has its RTL already"))
    }

    /// The outputs that the bench must work out. With no model beside it, `quiet_o` says nothing without `timer_o`.
    pub fn unread(&self, with_model: bool) -> PortSet {
        let (unread, waiting) = (self.wiring.unread, const { Outputs::bit("quiet") | Outputs::bit("timer") });
        if with_model || unread & waiting == 0 { unread } else { unread | waiting }
    }

    /// Whether a wait in a phase can be crossed in one step.
    pub fn can_skip(&self, with_model: bool) -> bool {
        self.wiring.has("skip_i") && (with_model || self.unread(false) & const { Outputs::bit("timer") } == 0)
    }

    /// Refuses a die that the RTL is not built for. Its cells may differ, and it may use fewer blocks.
    pub fn admit(&self, die: &DieProfile) -> Result<()> {
        let Some(config) = self.config.as_ref().filter(|config| !config.dies.is_empty()) else {
            return Ok(());
        };
        let fits = |built_for: &DieProfile| {
            let mut die = die.clone();
            (die.blocks, die.endurance) = (die.blocks.max(built_for.blocks), built_for.endurance);
            (die.disturb_tolerance, die.subpage_retention_s) =
                (built_for.disturb_tolerance, built_for.subpage_retention_s);
            (die.errors, die.currents) = (built_for.errors, built_for.currents.clone());
            die == *built_for
        };
        if config.dies.iter().any(|(_, built_for)| fits(built_for)) {
            Ok(())
        } else {
            Err(config.refuse_die())
        }
    }
}
