//! Runs failed tests again, to draw what went wrong in each.

use std::collections::HashSet;
use std::path::Path;

use rayon::prelude::*;

use super::test::run_line;
use super::{Entry, Options, Suite, Test};
use crate::base::error::{Error, Result};
use crate::bench::dut::PowerUp;
use crate::bench::lockstep::Side;
use crate::bench::page::{Change, MOST_PICTURES, Picture, Stack};
use crate::bench::script::Session;
use crate::bench::waves::draw_failure;
use crate::bench::{Cause, Host, Lockstep};
use crate::die::array::Survey;
use crate::die::onfi::Status;

/// The operation that failed is taken to have begun within this many lines.
const LINES_BACK: usize = 16;

/// The first failure of each cause gets its picture before the second of any does.
pub fn add(suite: &dyn Suite, entries: &mut [Entry]) {
    let (mut failed, mut causes) =
        (Vec::from_iter(entries.iter_mut().filter(|it| !it.passed)), HashSet::new());
    failed.sort_by_cached_key(|entry| !causes.insert(entry.cause().to_owned()));
    failed.par_iter_mut().take(MOST_PICTURES).with_max_len(1).for_each(|entry| {
        let draw = || -> Result<Picture> {
            let folder = tempfile::tempdir().map_err(|cause| Error::file("TMPDIR", "write in", &cause))?;
            let waves = folder.path().join("failure.vcd");
            let stacks = suite.replay(entry.index, &waves)?;
            Ok(Picture::Drawn { waves: draw_failure(&waves)?, stacks })
        };
        // A picture that cannot be made must not keep the report from getting out.
        entry.picture = Some(draw().unwrap_or_else(|error| Picture::Failed(error.to_string())));
    });
}

/// Writes the waves that lead to a test's failure, and gives the layers that it concerns.
pub fn replay(test: &Test, options: Options, waves: &Path) -> Result<Vec<Stack>> {
    let outcome = test.run(options)?;
    test.run(Options {
        waves: Some((waves, outcome.line.saturating_sub(LINES_BACK).max(outcome.lead_line()))),
        ..options
    })?;
    let Some(failure) = outcome.failure.filter(|failure| !matches!(failure.cause, Cause::Hang(_))) else {
        return Ok(Vec::new());
    };
    // A lockstep stops at the divergence, before a cell has changed.
    let [rtl, model] = [Side::Rtl, Side::Model].map(|side| alone(test, options, side, outcome.line));
    Ok(failure.gates.iter().map(Stack::of_gates).chain(Stack::of_cells(&test.die, &rtl, &model)).collect())
}

/// What one side does to the cells in the operation that is under way at line `last`, expected or not.
fn alone(test: &Test, options: Options, side: Side, last: usize) -> Change {
    let power_up = PowerUp::from_seed(test.power_up_seed);
    let mut session =
        Session::new(Host::unpowered(Lockstep::on(options.device, &test.die, &power_up, Some(side))));
    let survey = |lockstep: &mut Lockstep| {
        let now = lockstep.now();
        lockstep.arrays()[0].survey(now)
    };
    let mut before = Survey::new();
    for index in 0..=last {
        let lockstep = session.host.lockstep();
        let is_idle = Status::from(lockstep.outputs().status).array_ready();
        if index + LINES_BACK == last || (index + LINES_BACK > last && is_idle) {
            before = survey(lockstep);
        }
        if run_line(&mut session, &test.script.lines, index).is_err_and(|failure| failure.cause.is_fatal()) {
            break;
        }
    }
    let _ = session.host.wait_for_array();
    Change { before, after: survey(session.host.lockstep()) }
}
