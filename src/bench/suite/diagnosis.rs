//! The report of a failed test: what an engineer needs to act on it.

use std::path::Path;
use std::sync::Arc;

use super::shrink::shrink;
use super::{Options, Outcome, Test};
use crate::base::error::Result;
use crate::bench::lockstep::Side;
use crate::bench::script::Script;
use crate::bench::{Cause, Failure, layout};

/// Where a failure's files go.
const FOLDER: &str = "waves";

/// What the failed run itself shows.
pub fn brief(test: &Test, outcome: &Outcome, failure: &Failure) -> String {
    let line = test.last_line(outcome);
    format!(
        "FAIL {}: {failure}\n  line       {line}\n  reproduce  wordline verify {}",
        test.name, test.arguments
    )
}

/// What further runs show: which side is wrong, a short script for a seed, and a waveform. `vcd` asks for
/// all of the run, in that file. A file that cannot be written must not keep the report from getting out.
pub fn details(test: &Test, options: Options, vcd: Option<&Path>) -> Result<String> {
    let outcome = test.run(options)?;
    let Some(failure) = &outcome.failure else { return Ok(String::new()) };
    let mut lines = Vec::new();
    if matches!(failure.cause, Cause::Divergence(_)) {
        lines.push(("contract", blame(test)?));
    }
    let (mut shown, mut first_line) = (test.clone(), outcome.lead_line);
    if let Some(stimulus) = &test.stimulus {
        let (text, path) =
            (shrink(test, stimulus, &failure.cause), Path::new(FOLDER).join(format!("{}.wl", test.name)));
        let script = Script::parse(&test.name, &text)?;
        let saved = crate::base::output::write(&path, &text)
            .map(|()| format!("{}, {} steps", path.display(), script.lines.len()));
        lines.push(("shrunk to", saved.unwrap_or_else(|error| format!("none: {error}"))));
        if let (None, Some(choice)) = (vcd, script.dies.first()) {
            shown.die = crate::profile::DieProfile::load(&choice.name, &choice.overrides)?;
            (shown.script, first_line) = (Arc::new(script), 0);
        }
    }
    let own = Path::new(FOLDER).join(format!("{}.vcd", test.name));
    let (path, first_line) = vcd.map_or((own.as_path(), first_line), |path| (path, 0));
    let recorded = shown.run(Options { waves: Some((path, first_line)), ..options });
    let recorded = recorded.and_then(|_| if vcd.is_none() { layout::write(path).map(drop) } else { Ok(()) });
    lines.push((
        "waveform",
        recorded.map_or_else(|error| format!("none: {error}"), |()| path.display().to_string()),
    ));
    Ok(lines.iter().map(|(label, text)| format!("\n  {label:<11}{text}")).collect())
}

/// Runs each side alone against the script's expectations, which are what a host should see.
fn blame(test: &Test) -> Result<String> {
    let breach = |side| -> Result<Option<String>> {
        let outcome = test.run(Options { alone: Some(side), ..Options::default() })?;
        Ok(outcome
            .failure
            .as_ref()
            .map(|failure| format!("{}, at {}", failure.cause, test.last_line(&outcome))))
    };
    Ok(match (breach(Side::Rtl)?, breach(Side::Model)?) {
        (Some(breach), None) => format!("the RTL breaks it and the model keeps it: {breach}"),
        (None, Some(breach)) => format!("the model breaks it and the RTL keeps it: {breach}"),
        (Some(rtl), Some(_)) => format!("both sides break it; the RTL: {rtl}"),
        (None, None) => "both sides keep it, so this test's host cannot tell them apart".into(),
    })
}
