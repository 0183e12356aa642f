//! Finds and runs Verilator.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::aliases::Aliases;
use super::{Request, instrument, messages, setting};
use crate::base::error::{Error, Result};

const OLDEST: f64 = 5.006;
const INSTALL: &str = "install it with `sudo apt install verilator` or `conda install -c conda-forge verilator`. \
                       In a clone, `make` fetches one into .tools/ without root. WORDLINE_TOOLS can name that folder, and \
                       VERILATOR_ROOT any Verilator";

/// `instrument.rs` takes over the unknown values. A delay on an assignment is a habit, and harmless to ignore.
/// Joining the page buffer's 4,096 bits in a loop would take as long as the rest of the die. The compiler's time
/// grows faster than a function does, so long ones are split.
pub const FLAGS: &str = "--cc -O3 --prefix Vdut --assert --x-assign unique --x-initial unique --timescale 1ns/1ps \
                         --trace --trace-structs --trace-max-width 4096 -Wno-fatal -Wno-ASSIGNDLY -Wno-TIMESCALEMOD \
                         --expand-limit 256 --output-split-cfuncs 500";
const COVER: [&str; 4] = ["--coverage-line", "--coverage-toggle", "--coverage-max-width", "1024"];

pub struct Verilator {
    program: PathBuf,
    root: PathBuf,
    /// Set for one that is not on PATH.
    needs_root: bool,
    pub version: String,
}

pub struct Run {
    pub inputs: Vec<PathBuf>,
    pub warnings: Vec<String>,
}

/// Where `make` may have put a tool: where it was told to, in this folder, in the clone around this program, or in
/// the one that it was installed from.
pub fn tool_folders() -> Vec<PathBuf> {
    let program = std::env::current_exe().unwrap_or_default();
    let installed_from = setting("WORDLINE_TOOLS").is_none().then_some(Path::new(env!("CARGO_MANIFEST_DIR")));
    let clones =
        program.ancestors().skip(1).take(4).chain(installed_from).map(|folder| folder.join(".tools"));
    setting("WORDLINE_TOOLS").into_iter().chain([".tools".into()]).chain(clones).collect()
}

impl Verilator {
    /// The first that is new enough: under VERILATOR_ROOT, on PATH, or in `.tools/`.
    pub fn find() -> Result<Self> {
        let fetched = tool_folders().into_iter().flat_map(|tools| {
            ["verilator-conda", "verilator-debian/usr"]
                .map(|prefix| tools.join(prefix).join("share/verilator"))
        });
        let named = setting("VERILATOR_ROOT").into_iter().filter_map(|root| Self::under(&root));
        let found = named.chain(std::iter::once_with(Self::on_path).flatten());
        let mut too_old = None;
        for verilator in found.chain(fetched.filter_map(|root| Self::under(&root))) {
            if verilator.version.parse().is_ok_and(|version: f64| version >= OLDEST) {
                return Ok(verilator);
            }
            too_old = Some(format!("only {}", verilator.version));
        }
        let found = too_old.unwrap_or("none".into());
        Err(Error::input(format!("building RTL needs Verilator {OLDEST} or later, and there is {found}"))
            .mend(INSTALL))
    }

    fn on_path() -> Option<Self> {
        let ask = Command::new("verilator")
            .env_remove("VERILATOR_ROOT")
            .args(["--getenv", "VERILATOR_ROOT"])
            .output();
        let root = String::from_utf8(ask.ok().filter(|answer| answer.status.success())?.stdout).ok()?;
        Self::at("verilator".into(), root.trim().into(), false)
    }

    /// A source tree has the program under its root, and an installed one two folders up.
    fn under(root: &Path) -> Option<Self> {
        let root = fs::canonicalize(root).ok()?;
        let programs =
            ["../../bin/verilator_bin", "bin/verilator_bin", "bin/verilator"].map(|name| root.join(name));
        let is_installed = root.ends_with("share/verilator");
        let program =
            programs.into_iter().skip(usize::from(!is_installed)).find(|program| program.exists())?;
        Self::at(program, root, true)
    }

    fn at(program: PathBuf, root: PathBuf, needs_root: bool) -> Option<Self> {
        let config = fs::read_to_string(root.join("include/verilated_config.h")).ok()?;
        let version =
            config.split_once("#define VERILATOR_VERSION \"")?.1.split([' ', '"']).next()?.to_owned();
        Some(Self { program, root, needs_root, version })
    }

    pub fn include(&self) -> PathBuf {
        self.root.join("include")
    }

    /// Writes the design's C++ into `folder`.
    pub(super) fn run(&self, request: &Request, folder: &Path) -> Result<Run> {
        let mut aliases = Aliases::default();
        let arguments = arguments(request, &mut aliases)?;
        let attempt = |language: &[&str]| {
            drop(fs::remove_dir_all(folder));
            let mut command = Command::new(&self.program);
            if self.needs_root {
                command.env("VERILATOR_ROOT", &self.root);
            } else {
                command.env_remove("VERILATOR_ROOT");
            }
            let output = command.args(language).args(&arguments).arg("--Mdir").arg(folder).output();
            let output = output.map_err(|cause| Error::file(&self.program, "run", &cause).mend(INSTALL))?;
            let text = aliases.restore(&String::from_utf8_lossy(&output.stderr), str::to_owned);
            Ok::<_, Error>((output.status.success(), messages::parse(&text)))
        };
        let mut outcome = attempt(&[])?;
        // A .v file may be SystemVerilog, or older Verilog with names such as `bit` and `do`.
        if !outcome.0 {
            let older = attempt(&["+1364-2005ext+v"])?;
            if older.0 || older.1.got_further_than(&outcome.1) {
                outcome = older;
            }
        }
        let (succeeded, messages) = outcome;
        if !succeeded {
            return Err(messages.into_error(&request.top));
        }
        instrument::folder(folder, &aliases)?;
        let inputs =
            self.inputs(&aliases.restore(&super::read(&folder.join("Vdut__verFiles.dat"))?, str::to_owned));
        Ok(Run { inputs, warnings: messages.warnings })
    }

    /// The design's files among those that Verilator says it has read.
    fn inputs(&self, list: &str) -> Vec<PathBuf> {
        let lines = list.lines().filter(|line| line.starts_with("S "));
        let files =
            lines.filter_map(|line| Some(PathBuf::from(line.strip_suffix('"')?.rsplit_once(" \"")?.1)));
        let is_verilators = |file: &Path| {
            file.starts_with(&self.root)
                || file.file_name().is_some_and(|name| name.to_string_lossy().starts_with("verilator_bin"))
        };
        files.filter(|file| file.is_file() && !is_verilators(file)).collect()
    }
}

fn arguments(request: &Request, aliases: &mut Aliases) -> Result<Vec<String>> {
    let sources = &request.sources;
    let mut words: Vec<String> = FLAGS.split_whitespace().map(str::to_owned).collect();
    words.extend(
        ["--top-module", &request.top, if request.has_delays { "--timing" } else { "--no-timing" }]
            .map(str::to_owned),
    );
    words.extend(COVER.iter().filter(|_| request.counts_coverage).map(|&word| word.to_owned()));
    words.extend(sources.lint_flags.iter().cloned());
    words.extend(sources.extensions.iter().map(|extension| format!("+libext+{extension}")));
    words.extend(sources.defines.iter().map(|define| format!("-D{define}")));
    words.extend(sources.parameters.iter().map(|parameter| format!("-G{parameter}")));
    for folder in sources.folders_to_include() {
        words.push(format!("-I{}", aliases.of(&folder)?));
    }
    for (flag, paths) in [("-y", &sources.library_folders), ("-v", &sources.library_files)] {
        for path in paths {
            words.extend([flag.to_owned(), aliases.of(path)?]);
        }
    }
    for file in &sources.files {
        words.push(aliases.of(file)?);
    }
    Ok(words)
}
