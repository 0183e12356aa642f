//! `wordline timing`.

use serde::Serialize;

use super::common::{DieArgs, print, print_json};
use crate::base::error::Result;
use crate::bench::timing::TimingTable;
use crate::profile::DieProfile;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    die: DieArgs,
    /// Print one JSON document, with every layer
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> Result<()> {
    #[derive(Serialize)]
    struct Document<'a> {
        rtl_hash: &'a str,
        die: &'a DieProfile,
        #[serde(flatten)]
        table: &'a TimingTable,
    }
    let (die, rtl_hash) = (args.die.load()?, crate::bench::dut::rtl_hash());
    let table = TimingTable::measure(&die)?;
    if args.json {
        return print_json(&Document { rtl_hash, die: &die, table: &table });
    }
    print(format_args!(
        "Timing of {}, measured at the pins of RTL {rtl_hash}\n{}",
        args.die.die,
        table.text(&die)
    ))
}
