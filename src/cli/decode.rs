//! `wordline decode`.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::common::{note, refuse_overwrite};
use crate::base::error::{Error, Result};
use crate::base::output;
use crate::bench::capture::{Capture, Listing, PinMap, Tick, Wiring, counted};
use crate::bench::page::CapturePage;
use crate::die::protocol::{Monitor, Rule};
use crate::drive::trace::open_text;
use crate::profile::DieProfile;

#[derive(clap::Args)]
pub struct Args {
    /// A VCD, FST or logic analyser's CSV file, which may be compressed, or - for standard input
    capture: PathBuf,
    /// A die preset or a TOML file; by default the part is what a parameter page in the capture says
    #[arg(long)]
    die: Option<String>,
    /// Override a key of the profile, such as die.blocks=64
    #[arg(long = "set", value_name = "KEY=VALUE", requires = "die")]
    overrides: Vec<String>,
    /// Name a pin's signal, such as we_n=tb.strobe, ce_n=low or dq=bus[7:0]
    #[arg(long = "pin", value_name = "PIN=SIGNAL")]
    pins: Vec<String>,
    /// Look for the pins only in this scope
    #[arg(long)]
    scope: Option<String>,
    /// The capture starts after the first reset, in this timing mode
    #[arg(long, value_name = "MODE", value_parser = clap::value_parser!(u8).range(0..=5))]
    timing_mode: Option<u8>,
    /// The capture starts with the vendor's double-data-rate bursts selected
    #[arg(long, requires = "timing_mode", requires = "die")]
    ddr: bool,
    /// Let each time miss its limit by this much, such as a logic analyser's sample period
    #[arg(long, value_name = "PS", default_value_t = 0)]
    tolerance_ps: u64,
    /// One step of the file's time, such as 10ns or 100MHz, where it counts samples
    #[arg(long, value_name = "TIME")]
    sample_period: Option<Tick>,
    /// Write a page with the transactions and violations on a time line
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Print one JSON document
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> Result<()> {
    if let Some(path) = &args.html {
        refuse_overwrite(path, args.die.iter().map(Path::new).chain([args.capture.as_path()]))?;
        output::remove_stale(path)?;
    }
    let mut page = args.html.as_ref().map(|path| (path, CapturePage::default()));
    let die = args.die.as_ref().map(|die| DieProfile::load(die, &args.overrides)).transpose()?;
    let mut monitor = monitor(args, die.as_ref())?;
    let has_bursts = die.as_ref().is_some_and(|die| die.interface.ddr);
    let map = PinMap::new(&args.pins, args.scope.as_deref())?;
    let (input, name) = open_text(&args.capture)?;
    let mut capture = Capture::new(input, &args.capture, &name, &map, args.sample_period)?;
    // The listing starts with the pins, and which bit of a vector is CE# shows only once a chip is addressed.
    let (mut started, mut before_reset, mut shows_bursts) = (None, false, true);
    let read = capture.replay(&mut monitor, &mut |wiring, transactions, violations| {
        before_reset |= violations.iter().any(|violation| violation.rule == Rule::ResetFirst);
        shows_bursts = wiring.shows_bursts();
        if let Some((_, page)) = &mut page {
            page.pins = wiring.pins().map(|(pin, signal)| (pin.to_owned(), signal.to_string())).collect();
            page.notes = wiring.caveats(has_bursts).map(|caveat| caveat.to_string()).collect();
            page.add(&transactions, &violations);
        }
        let listing = match &mut started {
            Some(listing) => listing,
            None => started.insert(start_listing(args, has_bursts, wiring).map_err(unwritable)?),
        };
        listing.add(&transactions, violations).map_err(unwritable)
    });
    let Some(mut listing) = started else { return read };
    listing.finish(read.is_ok()).map_err(unwritable)?;
    let caveat = if listing.transactions == 0 {
        Some("the die was never addressed; check the pins that were chosen, and that CE# goes low")
    } else if !monitor.part().identified {
        Some(
            "the capture holds no sound parameter page, so addresses are bytes, and the limits are the easiest of any revision; --die describes the part",
        )
    } else {
        (die.is_none() && monitor.part().has_bursts() && !shows_bursts).then_some(Wiring::NO_STROBE)
    };
    if let Some((path, mut page)) = page {
        page.notes.extend(caveat.map(str::to_owned));
        output::write(path, page.finish(&name, read.as_ref().err().map(ToString::to_string)))?;
    }
    read?;
    caveat.iter().for_each(|caveat| note(format_args!("note: {caveat}")));
    verdict(listing.violations, before_reset).map_err(|error| error.at(name))
}

fn monitor(args: &Args, die: Option<&DieProfile>) -> Result<Monitor> {
    let mut monitor = die.map_or_else(Monitor::unidentified, Monitor::new);
    monitor.set_tolerance_ps(args.tolerance_ps);
    let Some(mode) = args.timing_mode else { return Ok(monitor) };
    let fastest = monitor.part().fastest_sdr_mode();
    if mode > fastest {
        let error = Error::input(format!("the die's fastest timing mode is {fastest}")).at("--timing-mode");
        return Err(error.mend(format!("add --set die.interface.timing_mode={mode} if it offers more")));
    }
    if args.ddr && die.is_some_and(|die| !die.interface.ddr) {
        let error = Error::input("the die has no double-data-rate bursts").at("--ddr");
        return Err(error.mend("add --set die.interface.ddr=true if it has"));
    }
    monitor.assume_mode(mode, args.ddr);
    Ok(monitor)
}

fn start_listing(args: &Args, has_bursts: bool, wiring: &Wiring) -> io::Result<Listing<impl Write + use<>>> {
    let pins: Vec<String> = wiring.pins().map(|(pin, signal)| format!("{pin}={signal}")).collect();
    note(format_args!("pins: {}", pins.join(" ")));
    wiring.caveats(has_bursts).for_each(|caveat| note(format_args!("note: {caveat}")));
    let out = BufWriter::with_capacity(1 << 16, StandardOutput);
    if !args.json {
        return Ok(Listing::text(out));
    }
    let pins = Value::Object(wiring.pins().map(|(pin, signal)| (pin.to_owned(), json!(signal))).collect());
    Listing::json(out, &[("schema", json!(output::SCHEMA)), ("pins", pins)])
}

fn verdict(violations: u64, before_reset: bool) -> Result<()> {
    let error = Error::check(format!("found {}", counted(violations, "violation")));
    match violations {
        0 => Ok(()),
        _ if before_reset => {
            Err(error.mend("if the capture starts after the first reset, give --timing-mode"))
        }
        _ => Err(error),
    }
}

fn unwritable(cause: io::Error) -> Error {
    Error::input(format!("cannot write the listing: {cause}"))
        .mend("check the space left for standard output and in the temporary folder")
}

/// A reader that has left, as `head` does, is no error: the exit status still covers the whole capture.
struct StandardOutput;

impl Write for StandardOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut stdout = io::stdout().lock();
        match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
            Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => Err(cause),
            _ => Ok(bytes.len()),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
