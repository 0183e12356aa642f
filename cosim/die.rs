//! Verilates `rtl/`, and compiles it with the C++ side of the bridge.

#[path = "cache.rs"]
mod cache;
#[path = "compile.rs"]
mod compile;
#[path = "ports.rs"]
mod ports;
#[path = "verilator.rs"]
mod verilator;

use std::path::{Path, PathBuf};
use std::{env, fs};

use cache::Key;
use compile::Unit;
use verilator::Verilator;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

const VERILATE: &str = "--cc -O3 --top-module nand_die --assert --x-assign fast --x-initial fast -Wno-fatal \
                        --trace --trace-structs --trace-max-width 4096";
const COVER: &str = "--coverage-line --coverage-toggle --coverage-max-width 1024";

pub fn main() {
    if let Err(error) = build() {
        error.to_string().lines().for_each(|line| println!("cargo::error={line}"));
    }
}

/// The value of a variable that steers the build.
fn setting(name: &str) -> Option<PathBuf> {
    println!("cargo::rerun-if-env-changed={name}");
    env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from)
}

/// `make coverage` and `make mutate` build the die their own way. A Cargo feature would recompile all the Rust.
fn is_variant(name: &str) -> bool {
    setting("WORDLINE_VARIANT").is_some_and(|variant| variant == Path::new(name))
}

fn build() -> Result<()> {
    let rtl = setting("WORDLINE_RTL").unwrap_or_else(|| "rtl".into());
    for watched in [rtl.to_str().ok_or("WORDLINE_RTL is not UTF-8")?, "cosim", "presets", "testbenches"] {
        println!("cargo::rerun-if-changed={watched}");
    }
    let verilator = Verilator::find()?;
    let sources = rtl_sources(&rtl)?;
    let rtl_key = Key::default().with_files(&sources)?;
    println!("cargo::rustc-env=WORDLINE_VERILATOR={}", verilator.version);

    let tools = compile::key(&verilator)?;
    let runtime = || {
        cache::folder("runtime", &tools, |folder| {
            let names = ["verilated", "verilated_threads", "verilated_vcd_c"].into_iter();
            let names = names.chain(is_variant("coverage").then_some("verilated_cov"));
            let files = names.map(|name| verilator.include().join(name).with_extension("cpp")).collect();
            compile::objects(&verilator, folder, &[Unit { name: "runtime", level: "-O1", files }])
        })
    };
    let die_key = tools.clone().with(rtl_key.hex()).with(VERILATE).with_files(&[
        "cosim/die.cpp",
        "cosim/die.h",
        "cosim/build.rs",
        "cosim/ports.rs",
    ])?;
    let die = || cache::folder("die", &die_key, |folder| build_die(&verilator, &sources, folder));
    let (runtime, die) = std::thread::scope(|scope| {
        let (runtime, die) = (scope.spawn(runtime), die());
        (runtime.join().expect("the runtime's build does not panic"), die)
    });

    let mut bridge = cxx_build::bridge("src/bench/rtl.rs");
    for folder in [runtime?, die?] {
        bridge.objects(files_in(&folder, "o")?);
    }
    bridge.file("cosim/hash.cpp").define("WORDLINE_RTL_HASH", format!("0x{}u", rtl_key.hex()).as_str());
    bridge.include("cosim").std("c++17").opt_level(1).try_compile("wordline_die")?;
    Ok(())
}

fn build_die(verilator: &Verilator, sources: &[PathBuf], folder: &Path) -> Result<()> {
    let cover = if is_variant("coverage") { COVER } else { "" };
    verilator.run(VERILATE.split_whitespace().chain(cover.split_whitespace()), folder, sources)?;
    fs::write(folder.join("ports.inc"), ports::list(&fs::read_to_string(folder.join("Vnand_die.h"))?)?)?;
    // Only what runs on every cycle is worth optimising.
    let (cold, mut hot): (Vec<_>, Vec<_>) = files_in(folder, "cpp")?.into_iter().partition(|file| {
        file.file_name()
            .is_some_and(|name| ["Slow", "Trace"].iter().any(|part| name.to_string_lossy().contains(part)))
    });
    hot.push(fs::canonicalize("cosim/die.cpp")?);
    let units =
        [Unit { name: "hot", level: "-O1", files: hot }, Unit { name: "cold", level: "-O0", files: cold }];
    compile::objects(verilator, folder, &units)
}

/// Packages first, as the modules import them.
fn rtl_sources(folder: &Path) -> Result<Vec<PathBuf>> {
    if let Ok(list) = fs::read_to_string(folder.join("files.f")) {
        return Ok(list
            .lines()
            .filter(|line| !line.starts_with("//"))
            .map(|line| folder.join(line))
            .collect());
    }
    let mut sources = files_in(folder, "sv")?;
    sources.sort_by_key(|file| !file.to_string_lossy().ends_with("_pkg.sv"));
    Ok(sources)
}

fn files_in(folder: &Path, extension: &str) -> Result<Vec<PathBuf>> {
    let entries =
        fs::read_dir(folder).map_err(|cause| format!("cannot read {}: {cause}", folder.display()))?;
    let mut files = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    files.retain(|file| file.extension().is_some_and(|found| found == extension));
    files.sort();
    Ok(files)
}
