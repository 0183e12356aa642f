//! `wordline sim`.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::common::{note, print, print_json, refuse_overwrite};
use super::source::SourceArgs;
use crate::base::error::Result;
use crate::drive::check::audit::Window;
use crate::drive::profile::DriveProfile;
use crate::drive::results::Ending;
use crate::drive::{Progress, Simulation};
use crate::study::report::Summary;

/// The exit status of a process that Ctrl-C ended.
const INTERRUPTED: i32 = 130;

/// The flags that choose a drive and how the host drives it.
#[derive(clap::Args)]
pub struct DriveArgs {
    /// A drive preset or a TOML file
    #[arg(long, default_value = "demo")]
    pub drive: String,
    /// Override a key of the profile, such as drive.fill=0.5
    #[arg(long = "set", value_name = "KEY=VALUE")]
    pub overrides: Vec<String>,
    /// Keep this many requests in the drive, and ignore their times
    #[arg(long, value_name = "N")]
    pub queue_depth: Option<u32>,
    /// Seeds the workload, the bad blocks and the preconditioning
    #[arg(long, default_value_t = 1)]
    pub seed: u64,
    /// Check that every read returns the newest write
    #[arg(long)]
    pub check: bool,
    /// Replay one die of each kind on the RTL, and check its status, data and busy times
    #[arg(long)]
    pub audit: bool,
}

impl DriveArgs {
    pub fn load(&self) -> Result<DriveProfile> {
        DriveProfile::load(&self.drive, &self.overrides)
    }

    pub fn simulation(&self, profile: DriveProfile, ftl: &str) -> Result<Simulation> {
        let simulation = Simulation::new(profile, ftl)?.seed(self.seed).queue_depth(self.queue_depth);
        Ok(simulation.check(self.check).audit(self.audit))
    }
}

#[derive(clap::Args)]
pub struct Args {
    #[arg(long, default_value = "page", help = "The FTL", long_help = ftl_help())]
    ftl: String,
    #[command(flatten)]
    drive: DriveArgs,
    /// Write a CSV row for each request
    #[arg(long, value_name = "FILE")]
    log: Option<PathBuf>,
    /// Write the audited die's waveform: of its first GC, or of --window
    #[arg(long, value_name = "FILE", requires = "audit")]
    vcd: Option<PathBuf>,
    /// The part of the run that --vcd shows, such as 1.5s..1520ms
    #[arg(long, value_name = "FROM..TO", requires = "vcd")]
    window: Option<Window>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    source: SourceArgs,
}

fn ftl_help() -> String {
    crate::drive::ftl::names()
        .fold("The FTL:".into(), |help, (name, summary)| format!("{help}\n  {name:<16}{summary}"))
}

pub fn run(args: &Args) -> Result<()> {
    let (spec, profile) = (args.source.spec()?, args.drive.load()?);
    for output in args.log.iter().chain(&args.vcd) {
        refuse_overwrite(output, spec.trace().into_iter().chain([Path::new(&args.drive.drive)]))?;
    }
    let capacity = profile.capacity_bytes();
    let mut simulation = args.drive.simulation(profile, &args.ftl)?.log_requests(args.log.clone());
    if let Some(path) = &args.vcd {
        simulation = simulation.audit_waves(path.clone(), args.window);
    }
    let mut source = spec.open(capacity, args.drive.seed)?;
    let mut watcher = Watcher::new();
    let result = simulation.run_with(&mut *source, &mut |progress| watcher.show(progress));
    drop(watcher);
    let result = result?;
    result.source.notes.iter().chain(&result.notes).for_each(|text| note(format_args!("note: {text}")));
    if args.json { print_json(&result) } else { print(Summary(&result).to_string().trim_end()) }?;
    result.failure().map_or(Ok(()), Err)?;
    if result.ending == Ending::Interrupted {
        note("interrupted: the results are partial");
        std::process::exit(INTERRUPTED);
    }
    Ok(())
}

/// Shows a long run's progress on a terminal, and turns the first Ctrl-C into a request to stop.
struct Watcher {
    next_draw: Instant,
    bar: Option<ProgressBar>,
}

static STOP: AtomicBool = AtomicBool::new(false);

impl Watcher {
    const STEPS: u64 = 1000;

    fn new() -> Self {
        // Without the handler Ctrl-C still ends the process, only with no results.
        let _ = ctrlc::set_handler(|| {
            if STOP.swap(true, Ordering::Relaxed) {
                std::process::exit(INTERRUPTED);
            }
        });
        Self { next_draw: Instant::now() + Duration::from_secs(1), bar: None }
    }

    fn show(&mut self, progress: Progress) -> ControlFlow<()> {
        if Instant::now() >= self.next_draw {
            self.next_draw = Instant::now() + Duration::from_millis(100);
            let bar = self.bar.get_or_insert_with(|| {
                let style = ProgressStyle::with_template("{bar:30} {percent:>3}% {msg}")
                    .expect("the template is valid");
                ProgressBar::new(Self::STEPS).with_style(style)
            });
            bar.set_position((progress.share.unwrap_or(0.0) * Self::STEPS as f64) as u64);
            bar.set_message(match progress.preconditioning {
                true => "preconditioning".into(),
                false => format!("{} requests; Ctrl-C gives the results so far", progress.completed),
            });
        }
        if STOP.load(Ordering::Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        self.bar.iter().for_each(ProgressBar::finish_and_clear);
    }
}
