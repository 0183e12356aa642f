//! The report of a failed test: what an engineer needs to act on it.

use std::path::Path;
use std::sync::Arc;

use super::shrink::shrink;
use super::{Options, Test, unreset};
use crate::base::error::Result;
use crate::bench::lockstep::Side;
use crate::bench::script::Script;
use crate::bench::{Cause, layout};

/// Where a failure's files go.
pub const FOLDER: &str = "waves";

/// The indented lines of a report.
pub fn labelled(lines: &[(&str, String)]) -> String {
    lines.iter().map(|(label, text)| format!("\n  {label:<11}{text}")).collect()
}

/// Writes a failed test's waveform with `write`, to `vcd` or else under the test's name, adds its layouts, and gives
/// the line that says so. A file that cannot be written must not keep the report from getting out.
pub fn record(
    name: &str,
    vcd: Option<&Path>,
    write: impl FnOnce(&Path) -> Result<()>,
) -> (&'static str, String) {
    let own = Path::new(FOLDER).join(format!("{name}.vcd"));
    let path = vcd.unwrap_or(&own);
    let recorded = write(path).and_then(|()| layout::add(path));
    ("waveform", recorded.map_or_else(|error| format!("none: {error}"), |()| path.display().to_string()))
}

/// What further runs show: which side is wrong, a short script for a seed, and a waveform. `vcd` asks for all of
/// the run, in that file.
pub fn details(test: &Test, options: Options, vcd: Option<&Path>) -> Result<String> {
    let outcome = test.run(options)?;
    let Some(failure) = &outcome.failure else { return Ok(String::new()) };
    let (mut lines, mut shown, mut first_line) = (Vec::new(), test.clone(), outcome.lead_line());
    // Each run that hangs takes a second.
    if !matches!(failure.cause, Cause::Hang(_)) {
        let fails = |power_up: &_| {
            test.run(Options { power_up: Some(power_up), ..options }).is_ok_and(|run| run.failure.is_some())
        };
        lines.extend(
            unreset::blame(options.device.wiring.design(), test.power_up_seed, fails)
                .map(|text| ("unreset", text)),
        );
        if matches!(failure.cause, Cause::Divergence(_)) {
            lines.push(("contract", blame(test, options)));
        }
        if let Some(stimulus) = &test.stimulus {
            let (text, path) = (
                shrink(test, stimulus, &failure.cause, options),
                Path::new(FOLDER).join(format!("{}.wl", test.name)),
            );
            let script = Script::parse(&test.name, &text)?;
            let saved = crate::base::output::write(&path, &text)
                .map(|()| format!("{}, {} steps", path.display(), script.lines.len()));
            lines.push(("shrunk to", saved.unwrap_or_else(|error| format!("none: {error}"))));
            if let (None, Some(choice)) = (vcd, script.dies.first()) {
                shown.die = crate::profile::DieProfile::load(&choice.name, &choice.overrides)?;
                (shown.script, first_line) = (Arc::new(script), 0);
            }
        }
    }
    let first_line = if vcd.is_some() { 0 } else { first_line };
    lines.push(record(&test.name, vcd, |path| {
        shown.run(Options { waves: Some((path, first_line)), ..options }).map(drop)
    }));
    Ok(labelled(&lines))
}

/// Runs each side alone against the script's expectations, which are what a host should see.
fn blame(test: &Test, options: Options) -> String {
    let breach = |side| -> Result<Option<String>> {
        let outcome = test.run(Options { alone: Some(side), no_skip: false, ..options })?;
        Ok(outcome
            .failure
            .as_ref()
            .map(|failure| format!("{}, at {}", failure.cause, test.line(outcome.line))))
    };
    match (breach(Side::Rtl), breach(Side::Model)) {
        (Err(error), _) | (_, Err(error)) => format!("this test cannot run on one side alone: {error}"),
        (Ok(Some(breach)), Ok(None)) => format!("the RTL breaks it and the model keeps it: {breach}"),
        (Ok(None), Ok(Some(breach))) => format!("the model breaks it and the RTL keeps it: {breach}"),
        (Ok(Some(rtl)), Ok(Some(_))) => format!("both sides break it; the RTL: {rtl}"),
        (Ok(None), Ok(None)) => "both sides keep it, so this test's host cannot tell them apart".into(),
    }
}
