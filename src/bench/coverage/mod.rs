//! Coverage: the points that a regression hit, judged against the test plan.

mod functional;
mod plan;
pub mod verilator;

use std::collections::BTreeMap;
use std::fmt::Write;

pub use functional::Bins;
pub use plan::Feature;
use plan::Plan;
use wildmatch::WildMatch;

use crate::base::error::{Error, Result};

/// Hits by point. A point's name starts with its kind.
pub type Points = BTreeMap<String, u64>;

/// Each kind, and the percentage of its points that must be hit, waived ones aside.
const GOALS: [(&str, f64); 3] = [("line", 100.0), ("toggle", 95.0), ("function", 100.0)];
const HOLES_SHOWN: usize = 20;

#[derive(Default)]
pub struct Tally<'a> {
    pub hit: usize,
    pub waived: usize,
    pub holes: Vec<&'a str>,
}

impl Tally<'_> {
    fn share(&self) -> Option<f64> {
        (self.hit + self.holes.len() > 0)
            .then(|| 100.0 * self.hit as f64 / (self.hit + self.holes.len()) as f64)
    }

    /// Rounding down keeps a hole from showing as 100%.
    pub fn percent(&self) -> Option<f64> {
        self.share().map(|share| (share * 100.0).floor() / 100.0)
    }

    pub fn meets(&self, goal: f64) -> bool {
        self.share() >= Some(goal)
    }

    fn row(&self, name: &str) -> Option<String> {
        let percent = self.percent()?;
        Some(format!("{name:<24}{:>8}{:>8}{:>8}{percent:>9.2}%", self.hit, self.holes.len(), self.waived))
    }
}

/// Points with what they are held to: a user's own goals, or else the test plan.
pub struct Judged<'a> {
    points: &'a Points,
    own_goals: Option<&'a BTreeMap<String, f64>>,
    pub plan: Plan,
    /// Each with its reason.
    waivers: Vec<(WildMatch, String)>,
}

impl<'a> Judged<'a> {
    pub fn new(points: &'a Points, own_goals: Option<&'a BTreeMap<String, f64>>) -> Result<Self> {
        let plan = Plan::built_in()?;
        let waivers = plan.waivers.iter().filter(|_| own_goals.is_none()).flat_map(|waiver| {
            waiver.points.iter().map(|pattern| (WildMatch::new(pattern), waiver.reason.clone()))
        });
        Ok(Self { points, own_goals, waivers: waivers.collect(), plan })
    }

    /// The reason for which a point need not be hit.
    pub fn waiver_of(&self, point: &str) -> Option<&str> {
        self.waivers.iter().find(|(waiver, _)| waiver.matches(point)).map(|(_, reason)| reason.as_str())
    }

    fn tally(&self, prefixes: &[String]) -> Tally<'a> {
        let mut tally = Tally::default();
        for (point, &hits) in
            self.points.iter().filter(|(point, _)| prefixes.iter().any(|start| point.starts_with(start)))
        {
            match hits {
                1.. => tally.hit += 1,
                0 if self.waiver_of(point).is_some() => tally.waived += 1,
                0 => tally.holes.push(point),
            }
        }
        tally
    }

    pub fn feature(&self, feature: &Feature) -> Tally<'a> {
        self.tally(&Vec::from_iter(feature.covers.iter().map(|group| format!("function {group} "))))
    }

    /// Each kind of point, with any goal that it has.
    pub fn kinds(&self) -> [(&'static str, Tally<'a>, Option<f64>); GOALS.len()] {
        GOALS.map(|(kind, goal)| {
            let goal = self.own_goals.map_or(Some(goal), |goals| goals.get(kind).copied());
            (kind, self.tally(&[format!("{kind} ")]), goal)
        })
    }
}

/// A table of the points, and whether they meet the goals.
pub fn report(points: &Points, own_goals: Option<&BTreeMap<String, f64>>) -> Result<(String, Result<()>)> {
    let judged = Judged::new(points, own_goals)?;
    let heading =
        |name: &str| format!("{name:<24}{:>8}{:>8}{:>8}{:>10}\n", "hit", "missed", "waived", "covered");

    let mut text = heading("feature");
    for feature in &judged.plan.features {
        text.extend(judged.feature(feature).row(&feature.name).map(|row| row + "\n"));
    }
    text = if own_goals.is_some() { heading("coverage") } else { format!("{text}\n{}", heading("coverage")) };
    let (mut short, mut holes) = (Vec::new(), String::new());
    for (kind, tally, goal) in judged.kinds() {
        let Some(row) = tally.row(kind) else {
            if own_goals.is_none() {
                let _ = writeln!(text, "{kind:<24}not measured by this build; `make coverage` measures it");
            }
            continue;
        };
        let _ = writeln!(text, "{row}{}", goal.map(|goal| format!("  (goal {goal}%)")).unwrap_or_default());
        let is_short = goal.is_some_and(|goal| !tally.meets(goal));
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
