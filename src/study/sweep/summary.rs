//! A study as a table: each case against the first, with the spread over the seeds.

use std::collections::BTreeMap;

use super::plan::Study;
use super::point::Labels;
use super::results::Entry;
use crate::study::report::metrics::{self, number};
use crate::study::report::table::Table;

pub const LEGEND: &str = "Each case is given as a ratio to the first: the geometric mean over the sources, ± half the range over the seeds.";

/// The items in groups with equal keys, in order of first appearance.
fn groups<'a, K: PartialEq>(entries: &[&'a Entry], key: impl Fn(&'a Labels) -> K) -> Vec<Vec<&'a Entry>> {
    let mut groups: Vec<Vec<&Entry>> = Vec::new();
    for &entry in entries {
        match groups.iter_mut().rev().find(|group| key(&group[0].labels) == key(&entry.labels)) {
            Some(group) => group.push(entry),
            None => groups.push(vec![entry]),
        }
    }
    groups
}

/// Synthetic and real sources are never averaged together.
pub fn table(study: &Study, entries: &[&Entry], by_source: bool) -> Table {
    let heading = ["setting", "source", "case"]
        .into_iter()
        .chain(study.metrics.iter().map(|path| metrics::label(path)))
        .chain(["warnings"]);
    let mut rows = vec![heading.map(String::from).collect::<Vec<_>>()];
    for block in
        groups(entries, |labels| (&labels.setting, labels.synthetic, by_source.then_some(&labels.source)))
    {
        let Labels { setting, source, synthetic, .. } = &block[0].labels;
        let source = match (groups(&block, |labels| &labels.source).len(), synthetic) {
            (1, true) => format!("{source} (synthetic)"),
            (1, false) => source.clone(),
            (count, true) => format!("{count} synthetic workloads"),
            (count, false) => format!("{count} traces"),
        };
        let cases = groups(&block, |labels| &labels.case);
        for (index, case) in cases.iter().enumerate() {
            let cells = study.metrics.iter().map(|path| cell(case, (index > 0).then_some(&cases[0]), path));
            // A ratio is as doubtful as the run that it is taken to.
            let cells = cells.chain([warnings(case, &cases[0])]);
            rows.push([setting, &source, &case[0].labels.case].into_iter().cloned().chain(cells).collect());
        }
    }
    if entries.iter().all(|entry| entry.warnings().is_empty()) {
        rows.iter_mut().for_each(|row| drop(row.pop()));
    }
    let unswept = usize::from(entries.iter().all(|entry| entry.labels.setting.is_empty()));
    rows.iter_mut().for_each(|row| drop(row.drain(..unswept)));
    Table { rows, names: 3 - unswept }
}

/// Each kind of warning, with the number of the row's runs that have it, or whose run in `first` has.
fn warnings(case: &[&Entry], first: &[&Entry]) -> String {
    let mut counts = BTreeMap::<&str, usize>::new();
    for (own, first) in case.iter().zip(first) {
        own.warnings().union(&first.warnings()).for_each(|&kind| *counts.entry(kind).or_default() += 1);
    }
    Vec::from_iter(counts.iter().map(|(kind, count)| format!("{kind} in {count} of {}", case.len())))
        .join(", ")
}

/// A ratio to `first` where it has the figure and that is not 0; or else the figure itself. A source whose figure
/// is 0, such as one with no reads, is left out of a mean.
fn cell(case: &[&Entry], first: Option<&Vec<&Entry>>, path: &str) -> String {
    let by_seed = |figure: &dyn Fn(usize) -> Option<f64>| -> Option<Vec<f64>> {
        let mean = |seed: Vec<&Entry>| {
            let own = (0..case.len()).filter(|&index| case[index].labels.seed == seed[0].labels.seed);
            let logarithms: Vec<f64> = own
                .map(figure)
                .collect::<Option<Vec<_>>>()?
                .into_iter()
                .filter(|&value| value > 0.0)
                .map(f64::ln)
                .collect();
            Some(if logarithms.is_empty() {
                0.0
            } else {
                (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp()
            })
        };
        groups(case, |labels| labels.seed).into_iter().map(mean).collect()
    };
    let Some(own) = by_seed(&|index| case[index].figure(path)) else { return "-".into() };
    // Every case has the same sources and seeds, in the same order.
    let first = first.filter(|first| first.iter().any(|entry| entry.figure(path) != Some(0.0)));
    let ratios = first.and_then(|first| {
        by_seed(&|index| {
            Some(metrics::ratio(case[index].figure(path)?, first.get(index)?.figure(path)?).unwrap_or(0.0))
        })
    });
    let values = ratios.as_ref().unwrap_or(&own);
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    let spread = (values.iter().copied().fold(f64::MIN, f64::max)
        - values.iter().copied().fold(f64::MAX, f64::min))
        / 2.0;
    match (&ratios, values.len()) {
        // The logarithms leave a whole number a hair off.
        (None, _) => number(f64::from(mean as f32)),
        (Some(_), 1) => format!("×{mean:.3}"),
        (Some(_), _) => format!("×{mean:.3} ± {spread:.3}"),
    }
}
