//! Turns RTL into objects: runs Verilator and the compiler, and keeps what they make.
//!
//! The build script takes this folder too, so it may use nothing of the crate but `base::error`.

mod aliases;
mod cache;
mod clocking;
mod compiler;
mod instrument;
mod messages;
mod sources;
mod verilator;

use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{env, fs};

pub use aliases::Aliases;
pub use cache::{Key, folder as cached_folder};
use compiler::Compiler;
pub use sources::Sources;
pub use verilator::{Verilator, tool_folders};

use crate::base::error::{Error, Result};

const LIBRARY: &str = "dut.so";
/// Files of a finished build: what Verilator read, and what it warned of, each on a line.
const INPUTS: &str = "inputs.txt";
const WARNINGS: &str = "warnings.txt";

/// What to build.
#[derive(Clone, Debug, Default)]
pub struct Request {
    pub top: String,
    pub sources: Sources,
    /// Delays take their time. Without this they are ignored.
    pub has_delays: bool,
    pub counts_coverage: bool,
    /// For the binary itself: objects, and no shared library.
    pub is_linked_in: bool,
}

#[derive(Clone, Debug)]
pub struct Built {
    #[allow(dead_code, reason = "the build script links them in")]
    pub objects: Vec<PathBuf>,
    pub library: PathBuf,
    /// Every source that Verilator read, with those that it found by itself.
    pub inputs: Vec<PathBuf>,
    /// Of those sources' text, and of the defines and parameters. Their paths do not count.
    pub hash: String,
    pub warnings: Vec<String>,
}

/// The value of a variable that steers the build.
pub fn setting(name: &str) -> Option<PathBuf> {
    env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from)
}

/// Builds `request` under `cache`, unless it is there already. It calls `announce` before it does any work.
pub fn build(request: &Request, verilator: &Verilator, cache: &Path, announce: impl Fn()) -> Result<Built> {
    let compiler = Compiler::find(request, verilator)?;
    // Only Verilator knows which files a build reads. So a build is named after what was asked for, and then
    // after the text of the files that it turned out to read.
    let steps = [verilator::FLAGS, instrument::VERSION, clocking::VERSION];
    let asked = steps.iter().fold(compiler.key.clone(), Key::with).with(format!("{request:?}"));
    let prefix = format!("dut-{}-", request.sources.add_to(asked)?.hex());
    let is_current = |folder: &PathBuf| {
        name_for(&prefix, &listed(folder, INPUTS).into_iter().map(PathBuf::from).collect::<Vec<_>>())
            .is_ok_and(|name| folder.ends_with(name))
    };
    let (folder, runtime) = match cache::entries(cache, &prefix).into_iter().find(is_current) {
        Some(folder) => (folder, compiler.runtime(cache)?),
        None => {
            announce();
            cache::prune(cache);
            build_anew(request, verilator, &compiler, cache, &prefix)?
        }
    };
    cache::mark_used(&folder);
    let mut inputs: Vec<PathBuf> = listed(&folder, INPUTS).into_iter().map(PathBuf::from).collect();
    inputs.retain(|file| file.extension().is_none_or(|extension| extension != "vlt"));
    inputs.sort_by(|one, other| one.file_name().cmp(&other.file_name()));
    let Sources { defines, parameters, .. } = &request.sources;
    let hash = defines.iter().chain(parameters).fold(Key::default().with_files(&inputs)?, Key::with).hex();
    let mut objects = files_in(&folder, "o")?;
    objects.push(runtime);
    Ok(Built { objects, library: folder.join(LIBRARY), inputs, hash, warnings: listed(&folder, WARNINGS) })
}

/// Gives the build's folder, and the runtime's object.
fn build_anew(
    request: &Request,
    verilator: &Verilator,
    compiler: &Compiler,
    cache: &Path,
    prefix: &str,
) -> Result<(PathBuf, PathBuf)> {
    let draft = cache::Draft::new(cache)?;
    let generated = draft.path().join("generated");
    let name = loop {
        let start = SystemTime::now();
        let run = verilator.run(request, &generated)?;
        let name = name_for(prefix, &run.inputs)?;
        // A file that was saved meanwhile would give its new name to the old build.
        let was_saved = |file: &PathBuf| {
            let saved = file.metadata().and_then(|facts| facts.modified());
            saved.is_ok_and(|time| (start..=SystemTime::now()).contains(&time))
        };
        if !run.inputs.iter().any(was_saved) {
            let inputs: Vec<String> = run.inputs.iter().map(|file| file.display().to_string()).collect();
            write(&draft.path().join(INPUTS), &inputs.join("\n"))?;
            write(&draft.path().join(WARNINGS), &run.warnings.join("\n"))?;
            break name;
        }
    };
    let (runtime, design) = std::thread::scope(|scope| {
        let runtime = scope.spawn(|| compiler.runtime(cache));
        let design = compiler.design(&generated, draft.path(), cache);
        (runtime.join().expect("a compile does not panic"), design)
    });
    let runtime = design.and(runtime)?;
    if !request.is_linked_in {
        let objects = files_in(draft.path(), "o")?;
        compiler.link(objects.iter().chain([&runtime]), &draft.path().join(LIBRARY))?;
        objects.iter().for_each(|object| drop(fs::remove_file(object)));
    }
    drop(fs::remove_dir_all(generated));
    Ok((draft.publish(&name)?, runtime))
}

fn name_for(prefix: &str, inputs: &[PathBuf]) -> Result<String> {
    Ok(format!("{prefix}{}", Key::default().with_files(inputs)?.hex()))
}

fn listed(folder: &Path, list: &str) -> Vec<String> {
    fs::read_to_string(folder.join(list)).unwrap_or_default().lines().map(str::to_owned).collect()
}

fn read(path: &Path) -> Result<String> {
    let bytes = fs::read(path).map_err(|cause| Error::file(path, "read", &cause))?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

fn write(path: &Path, text: &str) -> Result<()> {
    fs::write(path, text).map_err(|cause| Error::file(path, "write", &cause))
}

/// A folder's entries, in the order of their names.
fn entries(folder: &Path) -> Result<Vec<PathBuf>> {
    let list = || fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>();
    let mut entries = list().map_err(|cause| Error::file(folder, "read", &cause))?;
    entries.sort();
    Ok(entries)
}

fn files_in(folder: &Path, extension: &str) -> Result<Vec<PathBuf>> {
    let mut files = entries(folder)?;
    files.retain(|file| file.extension().is_some_and(|found| found == extension));
    Ok(files)
}
