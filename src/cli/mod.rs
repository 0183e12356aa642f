//! The command line: one file for each command.

mod common;
mod decode;
mod sim;
mod source;
mod trace;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::error::ErrorKind;

/// A verification bench for 3D NAND flash, from RTL in lockstep to an SSD's FTL.
#[derive(Parser)]
#[command(name = "wordline", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// List the transactions and violations in a VCD of ONFI pins
    Decode(decode::Args),
    /// Inspect a block trace, or generate one
    Trace(trace::Args),
    /// Run a trace or a synthetic workload through an FTL
    Sim(Box<sim::Args>),
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    let result = match Cli::parse().command {
        Command::Decode(args) => decode::run(&args),
        Command::Trace(args) => trace::run(&args),
        Command::Sim(args) => sim::run(&args),
    };
    let Err(error) = result else { return ExitCode::SUCCESS };
    common::note(format_args!("error: {error}"));
    match error.kind() {
        ErrorKind::Check => ExitCode::from(1),
        ErrorKind::Input => ExitCode::from(2),
    }
}
