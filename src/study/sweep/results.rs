//! A whole sweep's results, gathered from the folders of its shards.

use std::collections::BTreeSet;
use std::path::Path;

use serde::Serialize;
use serde_json::Value;

use super::plan::Study;
use super::point::Labels;
use super::store::{Record, Store};
use super::summary;
use crate::base::error::{Error, Result};
use crate::base::output;
use crate::study::report::metrics::{self, USUAL};
use crate::study::report::table::Table;

const ERRORS_SHOWN: usize = 10;
const FILES: [&str; 3] = ["results.json", "results.csv", "summary.md"];

#[derive(Serialize)]
pub struct Entry {
    #[serde(flatten)]
    pub labels: Labels,
    #[serde(flatten)]
    record: Record,
    /// The study's metrics, and then the usual ones.
    #[serde(skip)]
    figures: Vec<(String, f64)>,
}

#[derive(Serialize)]
pub struct Results {
    name: String,
    note: String,
    rtl_hash: String,
    studies: Vec<Study>,
    points: Vec<Entry>,
}

impl Entry {
    pub fn figure(&self, path: &str) -> Option<f64> {
        self.figures.iter().find(|(known, _)| known == path).map(|(_, value)| *value)
    }

    /// The kinds of its run's warnings, each once.
    pub fn warnings(&self) -> BTreeSet<&str> {
        self.record.result.iter().flat_map(|run| &run.warnings).map(|warning| warning.kind.as_str()).collect()
    }
}

impl Results {
    /// Fails, with the shards to run, if any point has no record.
    pub fn gather(stores: &[Store]) -> Result<Self> {
        let (first, manifest) = (&stores[0], stores[0].manifest.clone());
        if let Some(other) = stores.iter().find(|store| store.manifest != manifest) {
            let cause = format!("its plan, traces or program are not those of {}", first.folder.display());
            return Err(Error::input(cause)
                .at(other.folder.display())
                .mend("run every shard with the same build and plan"));
        }
        let find = |hash: &str| {
            stores.iter().filter_map(|store| store.record(hash)).min_by_key(|record| record.error.is_some())
        };
        let records: Vec<Option<Record>> = manifest.points.iter().map(|(_, hash)| find(hash)).collect();
        let unfinished = first.jobs().into_iter().enumerate().filter(|&(_, index)| records[index].is_none());
        let mut missing: Vec<String> =
            unfinished.map(|(job, _)| first.shard.owner(job).to_string()).collect();
        if let count @ 1.. = missing.len() {
            missing.sort();
            missing.dedup();
            let cause = format!("missing shards: {}; {count} points have no result", missing.join(", "));
            return Err(Error::check(cause).mend("run them with --shard, and merge again"));
        }
        let entry = |((labels, _), record): ((Labels, String), Record)| {
            let run = record
                .result
                .as_ref()
                .filter(|_| record.error.is_none())
                .map_or(Ok(Value::Null), serde_json::to_value)
                .unwrap_or_default();
            let own = manifest
                .studies
                .iter()
                .filter(|study| study.name == labels.study)
                .flat_map(|study| &study.metrics);
            let paths = own.map(String::as_str).chain(USUAL.map(|(path, _)| path));
            Entry {
                figures: paths.filter_map(|path| Some((path.into(), metrics::value(&run, path)?))).collect(),
                labels,
                record,
            }
        };
        let points = manifest.points.iter().cloned().zip(records.into_iter().flatten()).map(entry).collect();
        Ok(Self {
            name: manifest.name,
            note: manifest.note,
            rtl_hash: manifest.rtl_hash,
            studies: manifest.studies,
            points,
        })
    }

    /// Removes what [`Self::write`] left in `folder`, as a run that fails must not leave it to pass for its own.
    pub fn clear(folder: &Path) -> Result<()> {
        FILES.iter().try_for_each(|name| output::remove_stale(&folder.join(name)))
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        let contents =
            [output::json(self)?.into_bytes(), self.records().csv()?, self.markdown().into_bytes()];
        FILES
            .iter()
            .zip(contents)
            .try_for_each(|(name, contents)| output::write(&folder.join(name), contents))
    }

    fn of(&self, study: &Study) -> Vec<&Entry> {
        self.points.iter().filter(|entry| entry.labels.study == study.name).collect()
    }

    /// Each study's means over its sources.
    pub fn text(&self) -> String {
        let tables = self.studies.iter().map(|study| {
            paragraphs([&study.name, &study.note], "\n")
                + &summary::table(study, &self.of(study), false).to_string()
        });
        paragraphs([&self.name, &self.note], "\n")
            + &format!("RTL {}. {}\n\n", self.rtl_hash, summary::LEGEND)
            + &tables.collect::<Vec<_>>().join("\n\n")
    }

    fn markdown(&self) -> String {
        let name = if self.name.is_empty() { "Sweep" } else { &self.name }.replace(char::is_control, " ");
        let mut text = format!(
            "# {name}\n\n{}RTL {}. {}\n",
            paragraphs([&self.note], "\n\n"),
            self.rtl_hash,
            summary::LEGEND
        );
        for study in &self.studies {
            let [means, each] =
                [false, true].map(|by_source| summary::table(study, &self.of(study), by_source).markdown());
            let name =
                if study.name.is_empty() { "Results" } else { &study.name }.replace(char::is_control, " ");
            text += &format!("\n## {name}\n\n{}{means}", paragraphs([&study.note], "\n\n"));
            text.extend((each != means).then(|| format!("\n{each}")));
        }
        // Names and notes stay text: they open no tag, link or image.
        text.replace('<', "&lt;").replace("](", "]\\(").replace("]:", "]\\:")
    }

    fn records(&self) -> Table {
        let mut paths: Vec<&str> = USUAL.map(|(path, _)| path).into();
        for path in self.studies.iter().flat_map(|study| &study.metrics) {
            paths.extend((!paths.contains(&path.as_str())).then_some(path.as_str()));
        }
        let names = ["study", "setting", "source", "synthetic", "case", "seed", "error"];
        let row = |entry: &Entry| {
            let (Labels { study, setting, source, synthetic, case, seed }, error) =
                (&entry.labels, entry.record.error.clone().unwrap_or_default());
            let own: [&dyn ToString; 7] = [study, setting, source, synthetic, case, seed, &error];
            let figures = paths
                .iter()
                .map(|path| entry.figure(path).map(|value| value.to_string()).unwrap_or_default());
            let warnings = Vec::from_iter(entry.warnings()).join(" ");
            own.iter().map(|cell| cell.to_string()).chain(figures).chain([warnings]).collect()
        };
        let heading = names.iter().chain(&paths).chain(&["warnings"]).map(|&name| name.to_owned()).collect();
        Table { rows: [heading].into_iter().chain(self.points.iter().map(row)).collect(), names: names.len() }
    }

    /// Fails if a point did, or if no run has a metric that its study asks for.
    pub fn verdict(&self) -> Result<()> {
        let failed: Vec<&Entry> = self.points.iter().filter(|entry| entry.record.error.is_some()).collect();
        if failed.is_empty() {
            let is_absent =
                |study, path: &str| self.of(study).iter().all(|entry| entry.figure(path).is_none());
            let absent = self
                .studies
                .iter()
                .find_map(|study| study.metrics.iter().find(|path| is_absent(study, path)));
            let refuse = |path| {
                Err(Error::input(format!("no run has a figure `{path}`"))
                    .at("metrics")
                    .mend("use a key of `sim --json`"))
            };
            return absent.map_or(Ok(()), refuse);
        }
        let lines = failed.iter().take(ERRORS_SHOWN).map(|entry| {
            format!("\n{}: {}", entry.labels, entry.record.error.as_deref().unwrap_or_default())
        });
        let cause = format!(
            "{} of {} points failed, and the others are kept{}",
            failed.len(),
            self.points.len(),
            lines.collect::<String>()
        );
        Err(if failed.iter().all(|entry| entry.record.bad_input) {
            Error::input(cause)
        } else {
            Error::check(cause)
        })
    }
}

/// The texts that are not empty, each followed by `end`.
fn paragraphs<const N: usize>(texts: [&String; N], end: &str) -> String {
    texts.iter().filter(|text| !text.is_empty()).map(|text| format!("{}{end}", text.trim())).collect()
}
