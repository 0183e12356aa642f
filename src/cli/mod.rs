//! The command line: one file for each command.

mod bus;
mod common;
mod compare;
mod decode;
mod layout;
mod merge;
mod show;
mod sim;
mod source;
mod sweep;
mod timing;
mod trace;
mod verify;

use std::process::ExitCode;
use std::sync::LazyLock;

use clap::{CommandFactory, Parser, Subcommand};

use crate::base::error::ErrorKind;

static VERSION: LazyLock<String> = LazyLock::new(|| {
    let (release, verilator) = (env!("CARGO_PKG_VERSION"), env!("WORDLINE_VERILATOR"));
    format!("{release} (Verilator {verilator}, RTL {})", crate::bench::rtl::rtl_hash())
});

/// A verification bench for 3D NAND flash, from RTL in lockstep to an SSD's FTL.
#[derive(Parser)]
#[command(name = "wordline", version = VERSION.as_str())]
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
    /// Run one trace or workload through several FTLs, and compare them
    Compare(Box<compare::Args>),
    /// Run a plan of drives, FTLs, traces and keys on all cores
    Sweep(sweep::Args),
    /// Join the shards of a sweep, or of a regression
    Merge(merge::Args),
    /// Clock the RTL with nothing around it, for `make bench`
    #[command(hide = true)]
    BareLoop { cycles: u32 },
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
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
        Command::Compare(args) => compare::run(&args),
        Command::Sweep(args) => sweep::run(&args),
        Command::Merge(args) => merge::run(&args),
        Command::BareLoop { cycles } => {
            crate::bench::run_bare(cycles);
            Ok(())
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "wordline", &mut script);
            common::print(String::from_utf8_lossy(&script))
        }
    };
    let Err(error) = result else { return ExitCode::SUCCESS };
    common::note(format_args!("error: {error}"));
    match error.kind() {
        ErrorKind::Check => ExitCode::from(1),
        ErrorKind::Input => ExitCode::from(2),
    }
}
