//! Verilates `rtl/`, and links it into the library.

use std::env;
use std::path::{Path, PathBuf};

use crate::toolchain::{self, Request, Sources, Verilator};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

pub fn build() -> Result<()> {
    for name in ["WORDLINE_RTL", "WORDLINE_TOOLS", "WORDLINE_BUILD_CACHE", "VERILATOR_ROOT", "CXX"] {
        println!("cargo::rerun-if-env-changed={name}");
    }
    let rtl = toolchain::setting("WORDLINE_RTL").unwrap_or_else(|| "rtl".into());
    for watched in [&rtl, Path::new("cosim/verilator"), Path::new("testbenches"), Path::new("examples/pins")]
    {
        println!("cargo::rerun-if-changed={}", watched.display());
    }
    let mut sources = reference_sources(&rtl)?;
    sources.files.insert(0, "cosim/verilator/taps.vlt".into());
    let request = Request { top: "nand_die".into(), sources, is_linked_in: true, ..Request::default() };
    let verilator = Verilator::find()?;
    let built = toolchain::build(&request, &verilator, &cache()?, || {})?;
    built.warnings.iter().for_each(|warning| println!("cargo::warning={warning}"));
    println!("cargo::rustc-env=WORDLINE_VERILATOR={}", verilator.version);
    println!("cargo::rustc-env=WORDLINE_RTL_HASH={}", built.hash);
    println!("cargo::rustc-env=WORDLINE_BUILT_RTL={}", std::path::absolute(&rtl)?.display());
    cc::Build::new().cpp(true).objects(built.objects).try_compile("wordline_die")?;
    Ok(())
}

/// The files that `files.f` names, one on each line. A folder without one is searched.
fn reference_sources(rtl: &Path) -> Result<Sources> {
    let Ok(list) = std::fs::read_to_string(rtl.join("files.f")) else { return Ok(Sources::under(rtl)?) };
    let names = list.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with("//"));
    Ok(Sources { files: names.map(|name| rtl.join(name)).collect(), ..Sources::default() })
}

/// `verilated/` in Cargo's target folder, which every Cargo profile shares, unless the environment names another.
fn cache() -> Result<PathBuf> {
    if let Some(root) = toolchain::setting("WORDLINE_BUILD_CACHE") {
        return Ok(std::path::absolute(root)?);
    }
    let out = PathBuf::from(env::var("OUT_DIR")?);
    // `out` is below TARGET/PROFILE/build. CACHEDIR.TAG is no guide: it is missing if Cargo did not make TARGET.
    let target = out.ancestors().skip_while(|folder| !folder.ends_with("build")).nth(2);
    Ok(target.unwrap_or(&out).join("verilated"))
}
