//! Reads `dut.toml`. `docs/duts.md` is the reference.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use toml::{Spanned, Table, Value};

use super::toolchain::{Request, Sources};
use super::{Design, file_list};
use crate::base::error::{Error, Result, choose_from};
use crate::base::port::Port;
use crate::base::{text, toml_text};
use crate::profile::{self, DieProfile};

/// The format that this release writes. It reads this one and every earlier one.
pub const VERSION: u32 = 1;
const MEND: &str = "docs/duts.md describes dut.toml, and `wordline dut new` writes one";
const MAX_LATENCY: u32 = 64;
const DEFAULT_CLOCK_PS: u32 = 5000;
const DEFAULT_MAX_CYCLES: u64 = 1_000_000;

/// What a user's RTL takes the place of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
#[value(rename_all = "snake_case")]
pub enum Kind {
    /// The partial-erase control: which layers a partial block has
    PartialBlock,
    /// The bias of each gate in each phase
    PageDecoder,
    /// The page buffer, with its self-boosting program inhibit
    Sbpi,
    /// The order of each operation's phases
    Sequencer,
    /// What each command and address cycle does
    CommandDecoder,
    /// A whole die, with the reference's lines to the array
    Die,
    /// Any ONFI die or model with cells of its own
    Pins,
}

/// Calls a function that is generic over the block that a [`Kind`] names, or else gives the last expression.
macro_rules! with_block {
    ($kind:expr, $($function:ident)::+($($argument:expr),*), $otherwise:expr) => {{
        use $crate::bench::dut::Kind;
        use $crate::die::model::blocks as models;
        match $kind {
            Kind::PartialBlock => $($function)::+::<models::partial_block::Model>($($argument),*),
            Kind::PageDecoder => $($function)::+::<models::page_decoder::Model>($($argument),*),
            Kind::Sbpi => $($function)::+::<models::sbpi::Model>($($argument),*),
            Kind::Sequencer => $($function)::+::<models::sequencer::Model>($($argument),*),
            Kind::CommandDecoder => $($function)::+::<models::command_decoder::Model>($($argument),*),
            Kind::Die | Kind::Pins => $otherwise,
        }
    }};
}
pub(crate) use with_block;

impl Kind {
    pub fn name(self) -> String {
        clap::ValueEnum::to_possible_value(&self).map(|value| value.get_name().to_owned()).unwrap_or_default()
    }

    /// Its inputs, less the clock, and its outputs.
    pub fn ports(self) -> [Vec<Port>; 2] {
        use crate::base::port::Ports;
        use crate::bench::{blocks, pins};
        use crate::die::signals::{ArrayResponse, Inputs, Outputs};
        fn of_block<B: crate::die::model::blocks::Block>() -> [Vec<Port>; 2] {
            [[blocks::Reset::ports(), B::Inputs::ports()].concat(), B::Outputs::ports()]
        }
        with_block!(
            self,
            of_block(),
            match self {
                Self::Pins =>
                    [[blocks::Reset::ports(), pins::HostPins::ports()].concat(), pins::DiePins::ports()],
                _ => [[Inputs::ports(), ArrayResponse::ports()].concat(), Outputs::ports()],
            }
        )
    }
}

type Names = Vec<Spanned<String>>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Keys {
    #[serde(rename = "version")]
    _version: Option<Value>,
    block: Kind,
    top: Spanned<String>,
    #[serde(default)]
    sources: Names,
    filelist: Option<Spanned<String>>,
    #[serde(default)]
    include_dirs: Names,
    dies: Option<Spanned<Names>>,
    latency: Option<Spanned<u32>>,
    #[serde(default)]
    ignore: Names,
    clock_ps: Option<Spanned<u32>>,
    max_cycles: Option<Spanned<u64>>,
    #[serde(default)]
    parameters: BTreeMap<String, Spanned<Value>>,
    #[serde(default)]
    defines: BTreeMap<String, Spanned<Value>>,
    #[serde(default)]
    coverage: BTreeMap<String, Spanned<f64>>,
}

#[derive(Clone, Debug)]
pub struct Config {
    /// The file, as the user named it.
    pub name: String,
    pub kind: Kind,
    pub top: String,
    pub sources: Sources,
    /// The profiles that it is built for, each with its name for `--die`. None means every profile.
    pub dies: Vec<(String, DieProfile)>,
    pub latency: usize,
    /// With their `_o`.
    pub ignore: Vec<String>,
    pub clock_ps: u32,
    /// A die that cannot skip waits leaves out a test with more busy cycles than this.
    pub max_cycles: u64,
    /// The percentage of each kind of coverage that it must reach.
    pub goals: BTreeMap<String, f64>,
    top_place: String,
}

struct Reader<'a> {
    name: &'a str,
    text: &'a str,
    folder: PathBuf,
}

impl Reader<'_> {
    fn place<T>(&self, value: &Spanned<T>) -> String {
        format!("{}:{}", self.name, self.text[..value.span().start].matches('\n').count() + 1)
    }

    fn refuse<T, U>(&self, value: &Spanned<T>, cause: String, mend: impl Into<String>) -> Result<U> {
        Err(Error::input(cause).at(self.place(value)).mend(mend))
    }

    fn path(&self, name: &Spanned<String>, is_folder: bool) -> Result<PathBuf> {
        let path =
            self.folder.join(file_list::expand(name.get_ref()).map_err(|error| error.at(self.place(name)))?);
        if if is_folder { path.is_dir() } else { path.is_file() } {
            return Ok(path);
        }
        let cause = format!("there is no {} `{}`", if is_folder { "folder" } else { "file" }, path.display());
        self.refuse(name, cause, format!("paths start at the folder of {}", self.name))
    }

    fn sources(&self, keys: &Keys) -> Result<Sources> {
        let mut sources = Sources::default();
        if let Some(list) = &keys.filelist {
            file_list::read(&self.path(list, false)?, &mut sources)?;
        }
        for name in &keys.sources {
            sources.files.push(self.path(name, false)?);
        }
        for name in &keys.include_dirs {
            sources.include_folders.push(self.path(name, true)?);
        }
        for (name, value) in &keys.parameters {
            sources.parameters.push(format!("{name}={}", self.literal(value, true)?));
        }
        for (name, value) in &keys.defines {
            match value.get_ref() {
                Value::Boolean(false) => {}
                _ => sources.defines.push(format!("{name}={}", self.literal(value, false)?)),
            }
        }
        if sources.files.is_empty() && sources.library_files.is_empty() {
            return Err(Error::input("there is no source")
                .at(self.name)
                .mend("give `sources`, or a `filelist`"));
        }
        Ok(sources)
    }

    /// As Verilog writes it. A parameter's text is a string, unless it starts as a number does.
    fn literal(&self, value: &Spanned<Value>, is_parameter: bool) -> Result<String> {
        Ok(match value.get_ref() {
            Value::Integer(number) if i32::try_from(*number).is_err() => format!("64'sh{number:x}"),
            Value::Integer(number) => number.to_string(),
            Value::Float(number) => format!("{number:?}"),
            Value::Boolean(truth) => u8::from(*truth).to_string(),
            Value::String(text)
                if is_parameter
                    && !text.starts_with(|first: char| first.is_ascii_digit() || "'\"".contains(first)) =>
            {
                format!("\"{text}\"")
            }
            Value::String(text) => text.clone(),
            other => {
                return self.refuse(
                    value,
                    format!("Verilog has no value like {other}"),
                    "give a number or a string",
                );
            }
        })
    }

    fn die(&self, name: &Spanned<String>) -> Result<(String, DieProfile)> {
        let file = self.folder.join(name.get_ref());
        let is_file = profile::Kind::Die.text(name.get_ref()).is_none()
            && (file.exists() || name.get_ref().contains(['/', '.']));
        let found = if is_file { file.display().to_string() } else { name.get_ref().clone() };
        let die = DieProfile::load(&found, &[]).map_err(|error| error.at(self.place(name)))?;
        Ok((found, die))
    }

    fn output(&self, name: &Spanned<String>, kind: Kind) -> Result<String> {
        let [_, outputs] =
            kind.ports().map(|ports| Vec::from_iter(ports.iter().map(|port| format!("{}_o", port.name))));
        match outputs
            .iter()
            .find(|port| *port == name.get_ref() || port.strip_suffix("_o") == Some(name.get_ref()))
        {
            Some(port) => Ok(port.clone()),
            None => {
                let cause = format!("`{}` has no output `{}`", kind.name(), name.get_ref());
                self.refuse(name, cause, choose_from(name.get_ref(), outputs.iter().map(String::as_str)))
            }
        }
    }

    /// Refuses each value that is out of range, or that this kind has no use for.
    fn check(&self, keys: &Keys) -> Result<()> {
        let (kind, is_pins) = (keys.block, keys.block == Kind::Pins);
        let unused = |key: &str| format!("`{key}` does not apply to block = \"{}\"", kind.name());
        if let Some(latency) = &keys.latency {
            match *latency.get_ref() {
                1.. if matches!(kind, Kind::Die | Kind::Pins) => {
                    return self.refuse(
                        latency,
                        unused("latency"),
                        "leave it out; --level contract verifies a retimed die",
                    );
                }
                0..=MAX_LATENCY => {}
                cycles => {
                    return self.refuse(
                        latency,
                        format!("`latency` is {cycles}"),
                        format!("it must be from 0 to {MAX_LATENCY}"),
                    );
                }
            }
        }
        match &keys.clock_ps {
            Some(clock) if !is_pins => {
                return self.refuse(clock, unused("clock_ps"), "the die's profile gives the clock");
            }
            Some(clock) if *clock.get_ref() < 100 => {
                return self.refuse(
                    clock,
                    format!("`clock_ps` is {}", clock.get_ref()),
                    "give the period in picoseconds, from 100",
                );
            }
            _ => {}
        }
        match &keys.dies {
            Some(dies) if dies.get_ref().is_empty() => {
                return self.refuse(
                    dies,
                    "`dies` is empty, so nothing would be compared".into(),
                    "name a profile, or leave the key out",
                );
            }
            Some(dies) if is_pins => {
                return self.refuse(dies, unused("dies"), "its parameter page describes the die");
            }
            _ => {}
        }
        if let Some(cycles) = keys.max_cycles.as_ref().filter(|_| kind != Kind::Die) {
            return self.refuse(cycles, unused("max_cycles"), "leave it out");
        }
        for (name, goal) in &keys.coverage {
            if !["line", "toggle"].contains(&name.as_str()) || !(0.0..=100.0).contains(goal.get_ref()) {
                return self.refuse(
                    goal,
                    format!("`{name} = {}` is no goal", goal.get_ref()),
                    "give `line` or `toggle` a percentage",
                );
            }
        }
        let top = keys.top.get_ref();
        if top.is_empty()
            || !top.chars().all(|letter| letter.is_ascii_alphanumeric() || "_$".contains(letter))
        {
            return self.refuse(
                &keys.top,
                format!("`{top}` is not a module's name"),
                "give the wrapper's name, not its file's",
            );
        }
        Ok(())
    }
}

impl Config {
    /// `path` is the file, or its folder.
    pub fn read(path: &Path) -> Result<Self> {
        let path = if path.is_dir() { path.join("dut.toml") } else { path.to_owned() };
        let (name, text) = (path.display().to_string(), text::read_up_to(&path, 1)?);
        let misread = |error| toml_text::misread(&name, &text, &error, MEND);
        toml_text::check_version(text.parse::<Table>().map_err(misread)?.get("version"), VERSION, "DUTs")
            .map_err(|error| error.at(&name))?;
        let keys: Keys = toml::from_str(&text).map_err(misread)?;
        let reader = Reader { name: &name, text: &text, folder: path.with_file_name("") };
        reader.check(&keys)?;
        let mut ignore =
            keys.ignore.iter().map(|port| reader.output(port, keys.block)).collect::<Result<Vec<_>>>()?;
        ignore.dedup();
        Ok(Self {
            kind: keys.block,
            sources: reader.sources(&keys)?,
            dies: keys
                .dies
                .iter()
                .flat_map(Spanned::get_ref)
                .map(|die| reader.die(die))
                .collect::<Result<_>>()?,
            latency: keys.latency.map_or(0, Spanned::into_inner) as usize,
            ignore,
            clock_ps: keys.clock_ps.map_or(DEFAULT_CLOCK_PS, Spanned::into_inner),
            max_cycles: keys.max_cycles.map_or(DEFAULT_MAX_CYCLES, Spanned::into_inner),
            goals: keys.coverage.into_iter().map(|(kind, goal)| (kind, goal.into_inner())).collect(),
            top_place: reader.place(&keys.top),
            top: keys.top.into_inner(),
            name,
        })
    }

    pub fn max_cycles(config: Option<&Self>) -> u64 {
        config.map_or(DEFAULT_MAX_CYCLES, |config| config.max_cycles)
    }

    pub fn build(&self, counts_coverage: bool) -> Result<&'static Design> {
        let (top, sources, has_delays) = (self.top.clone(), self.sources.clone(), self.kind == Kind::Pins);
        Design::build(
            Request { top, sources, has_delays, counts_coverage, is_linked_in: false },
            &self.top_place,
        )
    }

    /// The error for a profile that is not among [`Self::dies`].
    pub fn refuse_die(&self) -> Error {
        let names: Vec<&str> = self.dies.iter().map(|(name, _)| name.as_str()).collect();
        Error::input(format!(
            "this RTL is built for {}, and the run asks for another die",
            names.join(" and ")
        ))
        .at(&self.name)
        .mend("run it on one of those as it stands, or add a profile to `dies`")
    }
}
