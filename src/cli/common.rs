//! Flags and output that several commands share.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use serde::Serialize;

use crate::base::error::{Error, Result};
use crate::profile::DieProfile;

/// The flags that choose a die.
#[derive(clap::Args)]
pub struct DieArgs {
    /// A die preset or a TOML file
    #[arg(long)]
    pub die: String,
    /// Override a key of the profile, such as die.blocks=64
    #[arg(long = "set", value_name = "KEY=VALUE")]
    pub overrides: Vec<String>,
}

impl DieArgs {
    pub fn load(&self) -> Result<DieProfile> {
        DieProfile::load(&self.die, &self.overrides)
    }
}

pub fn refuse_overwrite<'a>(output: &Path, inputs: impl IntoIterator<Item = &'a Path>) -> Result<()> {
    let Ok(existing) = output.canonicalize() else { return Ok(()) };
    if inputs.into_iter().any(|input| input.canonicalize().is_ok_and(|input| input == existing)) {
        let error = Error::input("this file is an input of the run").at(output.display());
        return Err(error.mend("give the output another name"));
    }
    Ok(())
}

/// Writes a line of results. A reader that has left, as `head` does, is no error.
pub fn print(text: impl Display) -> Result<()> {
    let mut stdout = io::stdout().lock();
    match writeln!(stdout, "{text}").and_then(|()| stdout.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::file("standard output", "write", &cause))
        }
        _ => Ok(()),
    }
}

/// Writes `body`'s fields as one JSON document, after the schema number.
pub fn print_json(body: &impl Serialize) -> Result<()> {
    print(crate::base::output::json(body)?)
}

/// Writes a line of progress or a note. With standard error closed there is nobody to tell.
pub fn note(text: impl Display) {
    let _ = writeln!(io::stderr(), "{text}");
}
