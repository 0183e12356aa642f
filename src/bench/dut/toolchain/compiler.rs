//! Compiles Verilator's C++ with the harness. Verilator's makefiles are not used: they refuse paths with spaces.

use std::path::{Path, PathBuf};
use std::process::Command;

use super::cache::{self, Key};
use super::clocking::is_hot;
use super::{Request, Verilator, files_in, read, setting, write};
use crate::base::error::{Error, Result};

const HEADERS: [(&str, &str); 2] = [
    ("hooks.h", include_str!("../../../../cosim/verilator/hooks.h")),
    ("harness.h", include_str!("../../../../cosim/verilator/harness.h")),
];
const SUPPORT: &str = include_str!("../../../../cosim/verilator/support.cpp");
const HARNESS: &str = include_str!("../../../../cosim/verilator/harness.cpp");

/// Hidden symbols keep each design to its own copy of the runtime.
const FLAGS: &str = "-O2 -fPIC -w -faligned-new -fvisibility=hidden -DVM_TRACE=1 -DVM_TRACE_VCD=1 -DVM_SC=0";
const INSTALL: &str = "install one with `sudo apt install g++`, or name one in CXX";

pub struct Compiler {
    /// The program, and what CXX gives after it.
    words: Vec<String>,
    flags: Vec<String>,
    include: PathBuf,
    runtime_files: Vec<&'static str>,
    /// Identifies the tools, the flags and the harness.
    pub key: Key,
}

impl Compiler {
    pub fn find(request: &Request, verilator: &Verilator) -> Result<Self> {
        let named = setting("CXX").map(|words| words.to_string_lossy().into_owned());
        let choices = named.as_deref().map_or(vec!["c++", "g++", "clang++"], |words| vec![words]);
        let version = |choice: &str| {
            let words: Vec<String> = choice.split_whitespace().map(str::to_owned).collect();
            let answer = Command::new(words.first()?).args(&words[1..]).arg("--version").output().ok()?;
            answer.status.success().then_some((words, answer.stdout))
        };
        let Some((words, version)) = choices.iter().find_map(|choice| version(choice)) else {
            let cause = format!("building RTL needs a C++ compiler, and `{}` does not run", choices[0]);
            return Err(Error::input(cause).mend(INSTALL));
        };
        let mut flags: Vec<String> = FLAGS.split(' ').map(str::to_owned).collect();
        // A process with delays is a coroutine.
        flags.push(if request.has_delays { "-std=c++20" } else { "-std=c++17" }.into());
        let mut runtime_files = vec!["verilated", "verilated_threads", "verilated_vcd_c"];
        for (name, file, is_on) in [
            ("VM_COVERAGE", "verilated_cov", request.counts_coverage),
            ("VM_TIMING", "verilated_timing", request.has_delays),
        ] {
            flags.push(format!("-D{name}={}", u8::from(is_on)));
            runtime_files.extend(is_on.then_some(file));
        }
        let include = verilator.include();
        let texts = [HEADERS[0].1, HEADERS[1].1, SUPPORT, HARNESS, &flags.concat(), &verilator.version];
        let key = texts.iter().fold(Key::default().with(version), Key::with);
        Ok(Self {
            words,
            flags,
            key: key.with_files(&[include.join("verilated.cpp")])?,
            include,
            runtime_files,
        })
    }

    fn command(&self) -> Command {
        let mut command = Command::new(&self.words[0]);
        command.args(&self.words[1..]).args(&self.flags);
        command.arg("-I").arg(&self.include).arg("-I").arg(self.include.join("vltstd"));
        command
    }

    /// Compiles `text`, which includes files so that Verilator's headers are read once for all of them.
    fn unit(&self, text: &str, header: &Path, folder: &Path, object: &Path) -> Result<()> {
        let source = folder.join(object.file_name().unwrap_or_default()).with_extension("cc");
        write(&source, text)?;
        let mut command = self.command();
        command.arg("-include").arg(header).arg("-I").arg(header.with_file_name(""));
        run(command.arg("-c").arg(source).arg("-o").arg(object))
    }

    /// The object of Verilator's runtime and the harness's shared part.
    pub fn runtime(&self, cache: &Path) -> Result<PathBuf> {
        let fill = |folder: &Path| {
            HEADERS.iter().try_for_each(|(name, text)| write(&folder.join(name), text))?;
            let includes: String =
                self.runtime_files.iter().map(|name| format!("#include \"{name}.cpp\"\n")).collect();
            self.unit(&(includes + SUPPORT), &folder.join("hooks.h"), folder, &folder.join("runtime.o"))
        };
        Ok(cache::folder(cache, "runtime", &self.key, fill)?.join("runtime.o"))
    }

    /// A header that includes Verilator's, precompiled. That saves a second in each unit.
    fn header(&self, cache: &Path) -> Result<PathBuf> {
        let fill = |folder: &Path| {
            // Guards, as `#pragma once` does not know a file again after its folder is renamed.
            for (name, text) in HEADERS {
                let guard = format!("WORDLINE_{}", name.replace('.', "_"));
                write(
                    &folder.join(name),
                    &format!(
                        "#ifndef {guard}\n#define {guard}\n{}#endif\n",
                        text.replace("#pragma once", "")
                    ),
                )?;
            }
            let mut command = self.command();
            command
                .args(["-x", "c++-header"])
                .arg(folder.join("harness.h"))
                .arg("-o")
                .arg(folder.join("harness.h.gch"));
            // Only GCC takes a precompiled header that has moved. Without one a build is merely slower.
            let is_gcc = Command::new(&self.words[0]).args(&self.words[1..]).arg("-v").output();
            if is_gcc.is_ok_and(|answer| String::from_utf8_lossy(&answer.stderr).contains("gcc version")) {
                drop(run(&mut command));
            }
            Ok(())
        };
        Ok(cache::folder(cache, "header", &self.key, fill)?.join("harness.h"))
    }

    /// Compiles the C++ in `generated` to objects in `folder`.
    pub fn design(&self, generated: &Path, folder: &Path, cache: &Path) -> Result<()> {
        let header = self.header(cache)?;
        // Only what runs on every cycle is worth optimising.
        let (mut hot, mut cold) = (String::new(), String::from("#pragma GCC optimize(\"O0\")\n"));
        for file in files_in(generated, "cpp")? {
            let name = file.file_name().unwrap_or_default().to_string_lossy().into_owned();
            *if is_hot(&file) { &mut hot } else { &mut cold } += &format!("#include \"{name}\"\n");
        }
        if generated.join("Vdut__Dpi.h").exists()
            && read(&generated.join("Vdut__Dpi.h"))?.contains("// DPI import")
        {
            let error =
                Error::input("the RTL imports a DPI function, and the bench links no C code of a user's");
            return Err(error.mend("leave the import out with a define"));
        }
        let units = [("hot.o", hot + HARNESS), ("cold.o", cold)];
        std::thread::scope(|scope| {
            let jobs = units
                .each_ref()
                .map(|(name, text)| scope.spawn(|| self.unit(text, &header, generated, &folder.join(*name))));
            jobs.into_iter().try_for_each(|job| job.join().expect("a compile does not panic"))
        })
    }

    pub fn link<'a>(&self, objects: impl Iterator<Item = &'a PathBuf>, library: &Path) -> Result<()> {
        run(self
            .command()
            .args(["-shared", "-pthread", "-Wl,-Bsymbolic"])
            .args(objects)
            .arg("-o")
            .arg(library))
    }
}

fn run(command: &mut Command) -> Result<()> {
    let program = PathBuf::from(command.get_program());
    let output = command.output().map_err(|cause| Error::file(&program, "run", &cause).mend(INSTALL))?;
    if output.status.success() {
        return Ok(());
    }
    let text = String::from_utf8_lossy(&output.stderr);
    let cause = text
        .lines()
        .find(|line| line.contains("error"))
        .or(text.lines().next())
        .unwrap_or("it gave no reason");
    Err(Error::input(format!("{} cannot compile Verilator's output: {cause}", program.display()))
        .mend("Wordline needs g++ 11 or clang++ 14, or a later one; CXX names it"))
}
