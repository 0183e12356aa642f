//! Coverage: the points that a regression hit, judged against the test plan.

mod functional;
mod plan;
pub mod verilator;

use std::collections::BTreeMap;
use std::fmt::Write;

pub use functional::Bins;
use plan::Plan;
use wildmatch::WildMatch;

use crate::base::error::{Error, Result};

/// Hits by point. A point's name starts with its kind.
pub type Points = BTreeMap<String, u64>;

/// Each kind, and the percentage of its points that must be hit, waived ones aside.
const GOALS: [(&str, f64); 3] = [("line", 100.0), ("toggle", 95.0), ("function", 100.0)];
const HOLES_SHOWN: usize = 20;

#[derive(Default)]
struct Tally<'a> {
    hit: usize,
    waived: usize,
    holes: Vec<&'a str>,
}

impl<'a> Tally<'a> {
    fn of(points: &'a Points, waivers: &[WildMatch], prefixes: &[String]) -> Self {
        let mut tally = Self::default();
        for (point, &hits) in
            points.iter().filter(|(point, _)| prefixes.iter().any(|start| point.starts_with(start)))
        {
            match hits {
                1.. => tally.hit += 1,
                0 if waivers.iter().any(|waiver| waiver.matches(point)) => tally.waived += 1,
                0 => tally.holes.push(point),
            }
        }
        tally
    }

    fn percent(&self) -> Option<f64> {
        (self.hit + self.holes.len() > 0)
            .then(|| 100.0 * self.hit as f64 / (self.hit + self.holes.len()) as f64)
    }

    fn row(&self, name: &str) -> Option<String> {
        // Rounding down keeps a hole from showing as 100%.
        let percent = (self.percent()? * 100.0).floor() / 100.0;
        Some(format!("{name:<24}{:>8}{:>8}{:>8}{percent:>9.2}%", self.hit, self.holes.len(), self.waived))
    }
}

/// A table of the points, and whether they meet the goals: a user's own, or else the test plan's.
pub fn report(points: &Points, own_goals: Option<&BTreeMap<String, f64>>) -> Result<(String, Result<()>)> {
    let mut plan = Plan::built_in()?;
    if own_goals.is_some() {
        (plan.features, plan.waivers) = Default::default();
    }
    let patterns = plan.waivers.iter().flat_map(|waiver| &waiver.points);
    let waivers: Vec<WildMatch> = patterns.map(|pattern| WildMatch::new(pattern)).collect();
    let heading =
        |name: &str| format!("{name:<24}{:>8}{:>8}{:>8}{:>10}\n", "hit", "missed", "waived", "covered");

    let mut text = heading("feature");
    for feature in &plan.features {
        let groups: Vec<String> = feature.covers.iter().map(|group| format!("function {group} ")).collect();
        text.extend(Tally::of(points, &waivers, &groups).row(&feature.name).map(|row| row + "\n"));
    }
    text = if own_goals.is_some() { heading("coverage") } else { format!("{text}\n{}", heading("coverage")) };
    let (mut short, mut holes) = (Vec::new(), String::new());
    for (kind, goal) in GOALS {
        let tally = Tally::of(points, &waivers, &[format!("{kind} ")]);
        let goal = own_goals.map_or(Some(goal), |goals| goals.get(kind).copied());
        let Some(row) = tally.row(kind) else {
            if own_goals.is_none() {
                let _ = writeln!(text, "{kind:<24}not measured by this build; `make coverage` measures it");
            }
            continue;
        };
        let _ = writeln!(text, "{row}{}", goal.map(|goal| format!("  (goal {goal}%)")).unwrap_or_default());
        let is_short = goal.is_some() && tally.percent() < goal;
        short.extend(is_short.then_some(kind));
        if is_short || kind == "line" {
            holes.extend(tally.holes.iter().take(HOLES_SHOWN).map(|hole| format!("missed: {hole}\n")));
        }
    }
    let verdict = if short.is_empty() {
        Ok(())
    } else {
        let mend = match own_goals {
            Some(_) => "add a test for each missed point, or lower the goal in dut.toml",
            None => "add a test for each missed point, or a waiver with its reason to testbenches/plan.toml",
        };
        Err(Error::check(format!("{} coverage is below its goal", short.join(" and "))).mend(mend))
    };
    Ok(((text + &holes).trim_end().to_owned(), verdict))
}
