//! Cuts a failing seed down to a script that fails in the same way, and passes once the fault is fixed.

use std::sync::Arc;

use super::{Options, Outcome, Test};
use crate::bench::Cause;
use crate::bench::dut::Level;
use crate::bench::random::{self, Jittered, Stimulus};
use crate::bench::script::{Script, Step, VERSION};
use crate::profile::DieProfile;

/// The text of the smallest script found.
pub fn shrink(test: &Test, stimulus: &Stimulus, cause: &Cause, options: Options) -> String {
    let failure = |die: &DieProfile, text: &str| -> Option<Outcome> {
        let script = Arc::new(Script::parse("", text).ok()?);
        let outcome = Test { die: die.clone(), script, stimulus: None, ..test.clone() }.run(options).ok()?;
        (outcome.failure.as_ref()?.cause.name() == cause.name()).then_some(outcome)
    };
    let die = &stimulus.die;
    let render = |episodes: &[Jittered]| random::script(die, episodes);
    let mut episodes = minimise(stimulus.episodes.clone(), |some| failure(die, &render(some)).is_some());
    let steady: Vec<Jittered> = episodes.iter().map(|(episode, _)| (episode.clone(), 0)).collect();
    if failure(die, &render(&steady)).is_some() {
        episodes = steady;
    }
    let text = render(&episodes);
    let end = failure(die, &text).map_or(usize::MAX, |outcome| outcome.line + 1);
    let mut lines: Vec<String> = text.lines().take(end).map(str::to_owned).collect();

    // An expectation holds only with all that led to it. A divergence needs none, so any line may go.
    let mut overrides = stimulus.overrides.clone();
    if cause.is_fatal() && options.device.level == Level::Lockstep {
        let fails = |die: &DieProfile, lines: &[String]| {
            failure(die, &format!("allow all\n{}", lines.join("\n"))).is_some()
        };
        lines = minimise(lines.iter().filter_map(|line| without_expectation(line)).collect(), |some| {
            fails(die, some)
        });
        let die_with = |overrides: &[String]| DieProfile::load(&stimulus.die_name, overrides);
        overrides = minimise(overrides, |some| die_with(some).is_ok_and(|die| fails(&die, &lines)));
        lines.insert(0, "allow all".into());
    }
    let die_line = [std::slice::from_ref(&stimulus.die_name), &overrides].concat().join(" ");
    format!(
        "# From `wordline verify {}`: {cause}\nversion {VERSION}\ndie {die_line}\n\n{}\n",
        test.arguments,
        lines.join("\n")
    )
}

fn without_expectation(line: &str) -> Option<String> {
    let step = match Step::parse(line).ok()?? {
        Step::Allow(_) => return None,
        Step::Read(count, _) => Step::Read(count, None),
        Step::ReadPage(place, count, _) => Step::ReadPage(place, count, None),
        Step::Status(_) => Step::Status(None),
        other => other,
    };
    Some(step.to_string())
}

/// Removes ever shorter runs of `items`, until each one left is needed for `fails`.
pub fn minimise<T: Clone>(mut items: Vec<T>, fails: impl Fn(&[T]) -> bool) -> Vec<T> {
    let mut run = items.len().max(1);
    loop {
        let (before, mut end) = (items.len(), items.len());
        while end > 0 {
            let start = end.saturating_sub(run);
            let rest = [&items[..start], &items[end..]].concat();
            if fails(&rest) {
                items = rest;
            }
            end = start;
        }
        if run == 1 && items.len() == before {
            return items;
        }
        run = run.div_ceil(2);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_needed_items_stay() {
        let needed = [3, 41, 42, 97];
        assert_eq!(
            minimise((0..100).collect(), |some| needed.iter().all(|item| some.contains(item))),
            needed
        );
    }
}
