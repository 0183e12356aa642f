//! Finds and runs Yosys, for `wordline prove`.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

use crate::base::error::{Error, Result};
use crate::base::output;
use crate::bench::dut::toolchain::{Aliases, Sources, tool_folders};

const INSTALL: &str =
    "install it with `conda install -c conda-forge yosys`; in a clone, `make yosys` fetches it into .tools/";
/// The solver gives up on one cycle of a proof after this long.
const TIMEOUT_S: u32 = 300;

/// A design to read, and the name that its top module gets.
pub struct Reading<'a> {
    pub sources: &'a Sources,
    pub top: &'a str,
    pub name: &'a str,
}

/// Yosys, with a folder to work in.
pub struct Yosys {
    /// The program, and the flags that give it `read_slang`.
    words: Vec<PathBuf>,
    folder: TempDir,
}

impl Yosys {
    /// The first that reads SystemVerilog with slang, built in or as a plug-in: on PATH, or in `.tools/`.
    pub fn find() -> Result<Self> {
        let fetched = tool_folders()
            .into_iter()
            .filter_map(|tools| std::path::absolute(tools.join("yosys-conda/bin/yosys")).ok());
        let programs = [PathBuf::from("yosys")].into_iter().chain(fetched);
        let mut choices =
            programs.flat_map(|program| [vec![program.clone()], vec![program, "-m".into(), "slang".into()]]);
        let has_slang = |words: &Vec<PathBuf>| {
            let answer = Command::new(&words[0]).args(&words[1..]).args(["-p", "help read_slang"]).output();
            answer.is_ok_and(|answer| String::from_utf8_lossy(&answer.stdout).contains("--top"))
        };
        let lack =
            || Error::input("a proof needs a Yosys that has `read_slang`, and there is none").mend(INSTALL);
        let words = choices.find(has_slang).ok_or_else(lack)?;
        Ok(Self {
            words,
            folder: TempDir::new().map_err(|cause| Error::file(std::env::temp_dir(), "write", &cause))?,
        })
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// Writes a file into the folder.
    pub fn keep(&self, name: &str, text: &str) -> Result<PathBuf> {
        let path = self.folder().join(name);
        output::write(&path, text).map(|()| path)
    }

    /// Gives the log. An error's paths are the user's own again.
    fn run(&self, script: &str, aliases: &Aliases) -> Result<String> {
        let mut command = Command::new(&self.words[0]);
        command
            .args(&self.words[1..])
            .current_dir(self.folder())
            .arg("-s")
            .arg(self.keep("script.ys", script)?);
        let output =
            command.output().map_err(|cause| Error::file(&self.words[0], "run", &cause).mend(INSTALL))?;
        let log = aliases
            .restore(&String::from_utf8_lossy(&[output.stdout, output.stderr].concat()), str::to_owned);
        if output.status.success() {
            return Ok(log);
        }
        let line = log
            .lines()
            .find(|line| line.contains(": error: "))
            .or(log.lines().find(|line| line.contains("ERROR")));
        let cause = match line.unwrap_or("it gave no reason") {
            line if line.contains("@other_clocks") => {
                "it has a register that is not clocked by the rising edge of clk_i"
            }
            line if line.contains("logic loop") || line.contains("check -assert") => {
                "it has a combinational loop, or a wire with two drivers"
            }
            line if line.contains("Called with -falsify") => "no legal input makes a compared output valid",
            line => line,
        };
        Err(Error::input(format!("Yosys cannot prove this RTL: {cause}"))
            .mend("a proof needs RTL that synthesizes; `wordline verify` does not"))
    }

    /// Reads each design apart from the others, so that their modules and packages may have the same names.
    pub fn read(&self, readings: &[Reading]) -> Result<()> {
        let (mut script, mut aliases) = (String::new(), Aliases::default());
        for Reading { sources, top, name } in readings {
            let mut alias = |path: &Path| aliases.of(&std::path::absolute(path).unwrap_or(path.into()));
            let mut words =
                vec![format!("--top {top} --single-unit --compat vcs --timescale 1ns/1ps -Y .v -Y .sv")];
            for (flag, paths) in [
                ("-I", &sources.folders_to_include()),
                ("-y", &sources.library_folders),
                ("-v", &sources.library_files),
                ("", &sources.files),
            ] {
                for path in paths {
                    words.push(format!("{flag} {}", alias(path)?));
                }
            }
            for (flag, values) in
                [("-Y", &sources.extensions), ("-D", &sources.defines), ("-G", &sources.parameters)]
            {
                words.extend(
                    values.iter().map(|value| {
                        format!("{flag} \"{}\"", value.replace('\\', "\\\\").replace('"', "\\\""))
                    }),
                );
            }
            self.keep(&format!("{name}.f"), &words.join("\n"))?;
            let _ = writeln!(
                script,
                "read_slang --threads 1 --ignore-timing --ignore-assertions --unroll-limit 100000 -f {name}.f\n\
                 proc; flatten; rename {top} {name}; write_rtlil {name}.il; design -reset"
            );
        }
        self.run(&script, &aliases).map(drop)
    }

    /// Tries to prove by induction that the miter's `differs` stays low while its `legal` is high. It fails if
    /// `compares` cannot rise soon after a reset of `reset` cycles, as the proof would then say nothing.
    pub fn prove(&self, miter: &str, reset: usize, depth: usize) -> Result<String> {
        self.keep("miter.v", miter)?;
        let script = format!(
            "read_rtlil wordline_dut.il; read_rtlil wordline_reference.il; read_rtlil wordline_rules.il; read_verilog miter.v\n\
             hierarchy -top wordline_miter; proc; flatten; memory -nordff; opt_clean -purge\n\
             select -set other_clocks t:$*dff* r:CLK_POLARITY=0 %i t:$*dff* %ci1:+[CLK] w:* %i w:clk_i %d %u\n\
             select -assert-none @other_clocks\n\
             async2sync; setundef -undriven -anyseq; check -assert; opt -keepdc; wreduce -keepdc; opt_clean\n\
             sat -seq {cover} -set legal 1 -prove compares 0 -falsify\n\
             sat -tempinduct -maxsteps {steps} -timeout {TIMEOUT_S} -set legal 1 -prove differs 0 -show-inputs -show rst_n_i\n",
            cover = 2 * reset,
            steps = reset + depth,
        );
        self.run(&script, &Aliases::default())
    }
}
