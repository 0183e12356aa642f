//! `wordline layout`.

use std::path::PathBuf;

use super::common::print;
use crate::base::error::Result;

#[derive(clap::Args)]
pub struct Args {
    /// A VCD or FST that --vcd wrote. A layout that you have saved from a viewer is kept
    vcd: PathBuf,
}

pub fn run(args: &Args) -> Result<()> {
    crate::bench::layout::write(&args.vcd)?.iter().try_for_each(|path| print(path.display()))
}
