//! The command line: one file for each command.

mod bus;
mod common;
mod decode;
mod layout;
mod show;
mod sim;
mod source;
mod timing;
mod trace;
mod verify;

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
    /// Run testbenches on the RTL and the model, in lockstep
    Verify(verify::Args),
    /// Write GTKWave and Surfer layouts beside a VCD
    Layout(layout::Args),
    /// Drive the die's pins from standard input, a line at a time
    Bus(bus::Args),
    /// Measure a die's bus and busy times on the RTL
    Timing(timing::Args),
    /// Print a preset as a commented file to start from
    Show(show::Args),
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
        Command::Verify(args) => verify::run(&args),
        Command::Layout(args) => layout::run(&args),
        Command::Bus(args) => bus::run(&args),
        Command::Timing(args) => timing::run(&args),
        Command::Show(args) => show::run(&args),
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
