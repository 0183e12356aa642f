//! The flags that choose whose RTL a command runs.

use std::path::{Path, PathBuf};

use super::common::note;
use crate::base::error::{Error, Result};
use crate::bench::dut::{Config, Device, Kind, Level, reference};
use crate::bench::suite::quoted;

#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "RTL")]
pub struct DeviceArgs {
    /// A changed copy of the reference rtl/, in place of the built-in die
    #[arg(long, value_name = "DIR", conflicts_with = "dut")]
    pub rtl: Option<PathBuf>,
    /// The dut.toml of your own RTL
    #[arg(long, value_name = "FILE")]
    pub dut: Option<PathBuf>,
    /// What a whole die is held to [default: lockstep]
    #[arg(long)]
    pub level: Option<Level>,
}

/// This program as a shell must be given it: by name if that finds it, so that a printed command runs the same RTL.
pub fn program() -> String {
    let real = |path: &Path| path.canonicalize().ok();
    let own = std::env::current_exe().ok().and_then(|path| real(&path));
    let on_path = std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default())
        .find_map(|folder| real(&folder.join("wordline")));
    match own {
        Some(own) if Some(&own) != on_path.as_ref() => quoted(&own.display().to_string()),
        _ => "wordline".into(),
    }
}

/// The same, relative to the current folder if it lies below that.
pub fn nearby_program() -> String {
    let here = std::env::current_dir().map(|folder| format!("{}/", folder.display())).unwrap_or_default();
    match program().strip_prefix(&here).filter(|_| here.len() > 1) {
        Some(below) if below.contains('/') => below.into(),
        Some(beside) => format!("./{beside}"),
        None => program(),
    }
}

impl DeviceArgs {
    pub fn config(&self) -> Result<Option<Config>> {
        self.dut.as_deref().map(Config::read).transpose()
    }

    /// Builds the whole die that the flags name, and makes it the die of the process.
    pub fn choose(&self, counts_coverage: bool) -> Result<()> {
        let level = self.level.unwrap_or_default();
        if self.rtl.is_none() && self.dut.is_none() {
            note_other_checkout();
        }
        match (self.config()?, &self.rtl) {
            (Some(config), _) if config.kind != Kind::Die => {
                let cause = format!(
                    "this command needs a whole die with its lines to the array, and `block` is \"{}\"",
                    config.kind.name()
                );
                Err(Error::input(cause)
                    .at(&config.name)
                    .mend("put the block into a copy of rtl/, and give that with --rtl"))
            }
            (Some(config), _) => Device::from_config(config, level, counts_coverage)?.choose(),
            (None, Some(folder)) => Device::from_folder(folder, level, counts_coverage)?.choose(),
            (None, None) if level == Level::Contract => Device::built_in(level)?.choose(),
            (None, None) => Ok(()),
        }
    }

    /// These flags again, each after a space.
    pub fn flags(&self) -> String {
        let paths = [("rtl", &self.rtl), ("dut", &self.dut)].into_iter();
        let paths = paths.filter_map(|(flag, path)| {
            Some(format!(" --{flag} {}", quoted(&path.as_ref()?.display().to_string())))
        });
        paths.chain((self.level == Some(Level::Contract)).then(|| " --level contract".into())).collect()
    }
}

/// A verdict on the built-in die says nothing of RTL that was edited since.
pub fn note_other_checkout() {
    if let Some(rtl) = reference::other_checkout() {
        let rtl = rtl.display();
        note(format_args!(
            "note: {rtl}/ differs from the RTL that is built into this program, and this run does not use it\n  help: add `--rtl {rtl}`, or build again"
        ));
    }
}
