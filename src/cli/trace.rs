//! `wordline trace`.

use std::io;
use std::path::{Path, PathBuf};

use super::common::{note, print, print_json};
use super::source::SourceArgs;
use crate::base::error::Result;
use crate::base::output;
use crate::base::quantity::Bytes;
use crate::drive::trace::{OutputFormat, ReadOptions, TraceStats, write_trace};

#[derive(clap::Args)]
pub struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Count a trace's requests, and say how it was read
    Stats(StatsArgs),
    /// Print the options of a synthetic workload that imitates a trace
    Fit(StatsArgs),
    /// Write a synthetic workload, or a trace as a drive would get it, as a trace file
    Generate(Box<GenerateArgs>),
}

#[derive(clap::Args)]
struct StatsArgs {
    /// A block trace, plain or compressed, or - for standard input
    trace: PathBuf,
    /// Print one JSON document
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: ReadOptions,
}

#[derive(clap::Args)]
struct GenerateArgs {
    #[command(flatten)]
    source: SourceArgs,
    /// The logical capacity of the drive that the requests are for
    #[arg(long, value_name = "SIZE", default_value = "1GiB")]
    capacity: Bytes,
    /// The same seed gives the same requests
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// The format to write
    #[arg(long = "as", value_name = "FORMAT", default_value = "csv")]
    output_format: OutputFormat,
    /// The file to write [default: standard output]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

pub fn run(args: &Args) -> Result<()> {
    match &args.command {
        Command::Stats(args) => stats(args),
        Command::Fit(args) => fit(args),
        Command::Generate(args) => generate(args),
    }
}

fn stats(args: &StatsArgs) -> Result<()> {
    let stats = TraceStats::read(&args.trace, &args.reading)?;
    print_notes(&stats.notes);
    if args.json { print_json(&stats) } else { print(&stats) }
}

fn fit(args: &StatsArgs) -> Result<()> {
    let stats = TraceStats::read(&args.trace, &args.reading)?;
    print_notes(&stats.notes);
    let fit = stats.fit()?;
    if args.json { print_json(&fit) } else { print(&fit) }
}

fn print_notes(notes: &[String]) {
    for text in notes {
        note(format_args!("note: {text}"));
    }
}

fn generate(args: &GenerateArgs) -> Result<()> {
    let mut source = args.source.spec()?.open(args.capacity.0, args.seed)?;
    match args.out.as_deref().filter(|&path| path != Path::new("-")) {
        Some(path) => output::stream(path, |file| {
            write_trace(source.as_mut(), args.output_format, file, &path.display().to_string())
        })?,
        None => write_trace(source.as_mut(), args.output_format, io::stdout().lock(), "standard output")?,
    }
    let mut summary = source.summary();
    if summary.folded > 0 {
        summary
            .notes
            .push(format!("Folded {} requests into {} (--capacity).", summary.folded, args.capacity));
    }
    print_notes(&summary.notes);
    Ok(())
}
