//! RTL that is ready to run: built in, or built on demand and loaded.

use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{LazyLock, Mutex};

use super::harness::{Handle, Harness, PowerUp};
use super::reference;
use super::toolchain::{self, Request, Verilator, setting};
use crate::base::error::{Error, Result};

const WARNINGS_SHOWN: usize = 10;
/// Hundreds of tests would each print the same.
const LINES_PASSED_ON: usize = 200;

pub struct Design {
    pub(super) harness: &'static Harness,
    pub top: String,
    /// Of its sources' text.
    pub hash: String,
    /// None for the built-in die.
    pub sources: Vec<PathBuf>,
    pub counts_coverage: bool,
    /// Copies that have run, with their counts of coverage.
    used: Mutex<Vec<Handle>>,
    lines_printed: AtomicUsize,
}

/// Where built RTL is kept.
pub fn cache_folder() -> Result<PathBuf> {
    let usual = || {
        Some(setting("XDG_CACHE_HOME").or_else(|| Some(setting("HOME")?.join(".cache")))?.join("wordline"))
    };
    let folder =
        setting("WORDLINE_BUILD_CACHE").or_else(usual).and_then(|folder| std::path::absolute(folder).ok());
    folder.ok_or_else(|| {
        Error::input("there is no folder to keep built RTL in").mend("set HOME, or WORDLINE_BUILD_CACHE")
    })
}

impl Design {
    fn new(harness: &'static Harness, top: &str, hash: &str) -> Self {
        let (sources, counts_coverage, used, lines_printed) = Default::default();
        Self { harness, top: top.into(), hash: hash.into(), sources, counts_coverage, used, lines_printed }
    }

    pub fn built_in() -> &'static Self {
        static DESIGN: LazyLock<Design> =
            LazyLock::new(|| Design::new(Harness::built_in(), reference::TOP, env!("WORDLINE_RTL_HASH")));
        &DESIGN
    }

    /// Progress and Verilator's warnings go to standard error. `place` is for an error that has none in the RTL.
    pub fn build(mut request: Request, place: &str) -> Result<&'static Self> {
        let (verilator, cache) = (Verilator::find()?, cache_folder()?);
        let package = reference::supply_package(&mut request.sources, &cache)?;
        let announce = || eprintln!("building {} with Verilator {}", request.top, verilator.version);
        let mut built =
            toolchain::build(&request, &verilator, &cache, announce).map_err(|error| error.at(place))?;
        built.warnings.iter().take(WARNINGS_SHOWN).for_each(|warning| eprintln!("warning: {warning}"));
        if let Some(more @ 1..) = built.warnings.len().checked_sub(WARNINGS_SHOWN) {
            eprintln!("warning: and {more} more, which `verilator --lint-only` lists");
        }
        built.inputs.retain(|file| Some(file) != package.as_ref());
        let design = Self::new(Harness::load(&built.library)?, &request.top, &built.hash);
        Ok(Box::leak(Box::new(Self {
            sources: built.inputs,
            counts_coverage: request.counts_coverage,
            ..design
        })))
    }

    /// The variables that have a value at power-up, each once.
    pub fn variables(&self) -> Vec<String> {
        let mut names = Handle::new(self.harness, &PowerUp::default()).variables();
        names.push("'x".into());
        names.sort();
        names.dedup();
        names
    }

    pub(super) fn keep(&self, handle: Handle) {
        if let Ok(mut used) = self.used.lock() {
            used.push(handle);
        }
    }

    pub(super) fn take_used(&self) -> Option<Handle> {
        self.used.lock().ok()?.pop()
    }

    /// The text of Verilator's coverage file for each copy that has run.
    pub fn take_coverage(&self) -> Result<Vec<String>> {
        std::iter::from_fn(|| self.take_used()).map(|mut handle| handle.coverage()).collect()
    }

    /// Shows a line that the RTL printed.
    pub(super) fn pass_on(&self, line: &str) {
        match self.lines_printed.fetch_add(1, Ordering::Relaxed) {
            ..LINES_PASSED_ON => eprintln!("{line}"),
            LINES_PASSED_ON => {
                eprintln!("note: the RTL has printed {LINES_PASSED_ON} lines, and the rest are not shown")
            }
            _ => {}
        }
    }

    /// `FILE:LINE` of a port's declaration, or of the top module if it has no such port.
    pub(super) fn place_of(&self, port: &str) -> String {
        let words = |line: &str| -> Vec<String> {
            let code = line.split("//").next().unwrap_or_default();
            code.split(|letter: char| !letter.is_alphanumeric() && letter != '_')
                .filter(|word| !word.is_empty())
                .map(str::to_owned)
                .collect()
        };
        let place = |file: &PathBuf| {
            let text = String::from_utf8_lossy(&std::fs::read(file).ok()?).into_owned();
            let lines: Vec<Vec<String>> = text.lines().map(words).collect();
            let has = |index: &usize, word: &str| lines[*index].iter().any(|found| found == word);
            let first = (0..lines.len()).find(|index| has(index, "module") && has(index, &self.top))?;
            let mentions =
                (first..lines.len()).take_while(|index| *index == first || !has(&(index - 1), "endmodule"));
            let mentions: Vec<usize> = mentions.filter(|index| has(index, port)).collect();
            let declares = |index: &&usize| ["input", "output", "inout"].iter().any(|word| has(index, word));
            let is_port = self.harness.ports().lines().any(|line| line.split(' ').next() == Some(port));
            let line =
                mentions.iter().find(declares).or(mentions.first()).filter(|_| is_port).unwrap_or(&first);
            Some(format!("{}:{}", file.display(), line + 1))
        };
        self.sources.iter().find_map(place).unwrap_or_else(|| format!("module {}", self.top))
    }
}
