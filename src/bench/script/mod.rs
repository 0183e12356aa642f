//! Testbench scripts, and the lines of `wordline bus`. `docs/scripts.md` is the reference.

mod data;
mod parse;
mod run;
mod step;

pub use run::{Reply, Session};
pub use step::Step;

use crate::base::error::{Error, Result};

/// The script format that this release writes. It reads this one and every earlier one.
pub const VERSION: u32 = 1;

/// A step, and where it was written.
#[derive(Clone, Debug)]
pub struct Line {
    /// From 1.
    pub number: u64,
    pub step: Step,
}

/// A `die` line: a preset, a file or `any`, with overrides.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DieChoice {
    pub name: String,
    pub overrides: Vec<String>,
    pub line: u64,
}

#[derive(Clone, Debug, Default)]
pub struct Script {
    /// The script runs once on each.
    pub dies: Vec<DieChoice>,
    pub lines: Vec<Line>,
}

impl Script {
    /// `name` places the errors.
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        let mut script = Self::default();
        for (number, line) in (1..).zip(text.lines()) {
            script.add(number, line).map_err(|error| error.at_line(name, number))?;
        }
        if script.lines.is_empty() {
            return Err(Error::input("the script has no step")
                .at(name)
                .mend("begin with `start`, which resets the die"));
        }
        Ok(script)
    }

    fn add(&mut self, number: u64, line: &str) -> Result<()> {
        let words: Vec<&str> = without_comment(line).split_whitespace().collect();
        match words.split_first() {
            Some((verb, rest)) if verb.eq_ignore_ascii_case("version") => match rest.concat().parse() {
                Ok(1..=VERSION) => {}
                _ => {
                    let cause = format!(
                        "this release reads scripts up to version {VERSION}, not `{}`",
                        rest.join(" ")
                    );
                    return Err(Error::input(cause)
                        .mend(format!("use a later Wordline, or write `version {VERSION}`")));
                }
            },
            Some((verb, rest)) if verb.eq_ignore_ascii_case("die") => {
                let (name, overrides) =
                    rest.split_first().filter(|_| self.lines.is_empty()).ok_or_else(|| {
                        Error::input("`die` needs a name, and comes before the first step")
                            .mend("write it as `die tiny`, or `die tiny die.planes=2`")
                    })?;
                let overrides = overrides.iter().map(|&text| text.to_owned()).collect();
                self.dies.push(DieChoice { name: (*name).to_owned(), overrides, line: number });
            }
            _ => self.lines.extend(Step::parse(line)?.map(|step| Line { number, step })),
        }
        Ok(())
    }
}

fn without_comment(line: &str) -> &str {
    line.split('#').next().unwrap_or(line)
}

#[cfg(test)]
mod replay;
#[cfg(test)]
mod tests;
