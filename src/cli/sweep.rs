//! `wordline sweep`.

use std::num::NonZero;
use std::path::{Path, PathBuf};

use super::common::{note, print, print_json};
use super::device::DeviceArgs;
use crate::base::error::Result;
use crate::base::quantity::Bytes;
use crate::base::shard::Shard;
use crate::study::sweep::{Budget, Plan, Results, Store};

/// How much of the machine the runs may take.
#[derive(clap::Args)]
pub struct BudgetArgs {
    /// Runs at once [default: the cores]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZero<usize>>,
    /// Memory for the runs together, such as 8GiB [default: three quarters of what is free]
    #[arg(long, value_name = "SIZE")]
    memory: Option<Bytes>,
}

impl BudgetArgs {
    pub fn budget(&self) -> Budget {
        Budget::new(self.jobs, self.memory.map(|bytes| bytes.0))
    }
}

#[derive(clap::Args)]
pub struct Args {
    /// A TOML plan
    plan: PathBuf,
    /// The folder for the results. Those in it that still hold are used again
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Run one share of the points, for `wordline merge`
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Look for traces here first. A trace with a workload's name replaces that workload
    #[arg(long, value_name = "DIR")]
    traces: Option<PathBuf>,
    /// Read the plan and count its points, but run nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    budget: BudgetArgs,
    /// Print one JSON document
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    device: DeviceArgs,
}

pub fn run(args: &Args) -> Result<()> {
    let shard = args.shard.unwrap_or(Shard::WHOLE);
    let plan = Plan::read(&args.plan, args.traces.as_deref())?;
    plan.notes.iter().for_each(|text| note(format_args!("note: {text}")));
    // Flags take the place of the plan's keys.
    let has_rtl = args.device.rtl.is_some() || args.device.dut.is_some();
    let (rtl, dut) = if has_rtl { (&args.device.rtl, &args.device.dut) } else { (&plan.rtl, &plan.dut) };
    if !args.dry_run {
        Results::clear(&args.out)?;
    }
    DeviceArgs { rtl: rtl.clone(), dut: dut.clone(), level: args.device.level.or(plan.level) }
        .choose(false)?;
    if args.dry_run {
        note(format_args!("sweep: the plan has {} points", plan.points.len()));
        return Ok(());
    }
    let store = Store::create(&args.out, &plan, shard)?;
    let tally = store.run(&plan, &args.budget.budget())?;
    note(format_args!(
        "sweep: {} points run, {} used again, {} failed",
        tally.ran, tally.reused, tally.failed
    ));
    match shard {
        Shard::WHOLE => deliver(&Results::gather(&[store])?, &args.out, args.json),
        _ if args.json => print_json(&tally).and(tally.verdict()),
        _ => tally.verdict(),
    }
}

/// Writes and prints a whole sweep's results, and fails if a point did.
pub fn deliver(results: &Results, folder: &Path, json: bool) -> Result<()> {
    results.write(folder)?;
    if json { print_json(results) } else { print(results.text()) }?;
    results.verdict()
}
