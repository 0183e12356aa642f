//! What `wordline dut new` writes: a wrapper, `dut.toml` and a Makefile around a stand-in that passes.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use super::config::VERSION;
use super::{Kind, reference};
use crate::base::error::{Error, Result};
use crate::base::output;

const EXAMPLE_NAND: &str = include_str!("../../../examples/pins/small_nand.v");
const PINS_WRAPPER: &str = include_str!("../../../examples/pins/my_pins.sv");

/// Writes the files into `folder`, and gives them. It overwrites nothing.
pub fn write(kind: Kind, folder: &Path, program: &str) -> Result<Vec<PathBuf>> {
    let (top, module) = (format!("my_{}", kind.name()), format!("nand_{}", kind.name()));
    let (wrapper, stand_in) = match kind {
        Kind::Pins => (PINS_WRAPPER.to_owned(), vec![("small_nand.v".to_owned(), EXAMPLE_NAND)]),
        _ => (wrapper(kind, &top, &module), reference::files_of(&module)),
    };
    let mut files: Vec<(String, String)> =
        stand_in.into_iter().map(|(name, text)| (format!("stand_in/{name}"), text.to_owned())).collect();
    files.push((format!("{top}.sv"), wrapper));
    let config = config(kind, &top, files.iter().map(|(name, _)| name.as_str()));
    files.extend([("dut.toml".into(), config), ("Makefile".into(), makefile(kind, program))]);
    let paths: Vec<PathBuf> = files.iter().map(|(name, _)| folder.join(name)).collect();
    if let Some(path) = paths.iter().find(|path| path.symlink_metadata().is_ok()) {
        return Err(Error::input("this file is there already")
            .at(path.display())
            .mend("name a new folder, or move the file away"));
    }
    paths.iter().zip(&files).try_for_each(|(path, (_, text))| output::write(path, text))?;
    Ok(paths)
}

/// The comment on a port of the reference module.
fn comment<'a>(text: &'a str, port: &str) -> Option<&'a str> {
    text.lines().find_map(|line| {
        let (code, comment) = line.split_once("//")?;
        let words: Vec<&str> = code.trim_end().trim_end_matches(',').split_whitespace().collect();
        (["input", "output"].contains(words.first()?) && words.last() == Some(&port)).then(|| comment.trim())
    })
}

fn wrapper(kind: Kind, top: &str, module: &str) -> String {
    let files = reference::files_of(module);
    let text = files.iter().find(|(name, _)| *name == format!("{module}.sv")).map_or("", |(_, text)| text);
    let [inputs, outputs] = kind.ports();
    let mut ports = vec![("input ", 1, "clk_i".to_owned())];
    ports.extend(inputs.iter().map(|port| ("input ", port.width, format!("{}_i", port.name))));
    ports.extend(outputs.iter().map(|port| ("output", port.width, format!("{}_o", port.name))));
    let longest = ports.iter().map(|(.., name)| name.len() + 1).max().unwrap_or(0);

    let page =
        if kind == Kind::Die { "duts".into() } else { format!("blocks/{}", kind.name().replace('_', "-")) };
    let mut wrapper = format!(
        "// What the bench sees of your RTL. Keep these ports, which Wordline's docs/{page}.md explains.\n"
    );
    if kind == Kind::Die {
        let inner = <crate::die::signals::Outputs as crate::base::port::Ports>::output_names(
            super::Device::inner_ports(),
        );
        let _ = writeln!(
            wrapper,
            "// The outputs from {} to {} only show inner state. You may leave them out, and skip_i.",
            inner[0],
            inner[inner.len() - 1]
        );
    }
    let _ = writeln!(wrapper, "module {top} (");
    for (index, (direction, width, name)) in ports.iter().enumerate() {
        let range = if *width > 1 { format!("[{}:0]", width - 1) } else { String::new() };
        let listed = format!("{name}{}", if index + 1 < ports.len() { "," } else { "" });
        let remark = comment(text, name).map(|remark| format!("  // {remark}")).unwrap_or_default();
        let _ = writeln!(
            wrapper,
            "{}",
            format!("  {direction} logic {range:<8} {listed:<longest$}{remark}").trim_end()
        );
    }
    let _ = writeln!(
        wrapper,
        ");\n\n  // YOUR MODULE GOES HERE, in place of this stand-in. Rename, invert, widen and tie off its ports as it needs,\n  \
         // and list its files in dut.toml.\n  {module} u_stand_in ("
    );
    let declared = |name: &str| {
        text.lines().find(|line| {
            line.split(['/', ',']).next().is_some_and(|code| code.trim_end().ends_with(&format!(" {name}")))
        })
    };
    let connect = |(direction, _, name): &(&str, usize, String)| {
        let kind = declared(name)?
            .split_whitespace()
            .nth(1)
            .filter(|kind| kind.ends_with("_e") && *direction == "input ");
        Some(format!(
            "    .{name:<longest$}({})",
            kind.map_or(name.clone(), |kind| format!("nand_pkg::{kind}'({name})"))
        ))
    };
    wrapper + &ports.iter().filter_map(connect).collect::<Vec<_>>().join(",\n") + "\n  );\n\nendmodule\n"
}

fn config<'a>(kind: Kind, top: &str, sources: impl Iterator<Item = &'a str>) -> String {
    let sources: String = sources.map(|name| format!("  \"{name}\",\n")).collect();
    let keys = match kind {
        Kind::Pins => "# clock_ps = 5000         # the period of clk_i, if the wrapper has that port\n",
        Kind::Die => {
            "# dies = [\"pen\"]          # the profiles that it is built for; every profile by default\n\
             # ignore = [\"status_o\"]   # outputs that it does not have\n"
        }
        _ => {
            "# dies = [\"pen\"]   # the profiles that it is built for; every profile by default\n\
             latency = 0        # cycles by which its outputs lag the reference's\n\
             ignore = []        # outputs that it does not have\n"
        }
    };
    format!(
        "version = {VERSION}\nblock = \"{}\"\ntop = \"{top}\"\n\n\
         # Put your files in place of the stand-in's. Paths start here. Or give a list: filelist = \"files.f\"\n\
         sources = [\n{sources}]\n\n{keys}\n[parameters]\n\n[defines]\n",
        kind.name()
    )
}

fn makefile(kind: Kind, program: &str) -> String {
    let mut targets = vec![("verify", "verify"), ("coverage", "verify --coverage")];
    match kind {
        Kind::PartialBlock | Kind::PageDecoder => targets.push(("prove", "prove")),
        Kind::Die => targets
            .extend([("contract", "verify --level contract"), ("no-skip", "verify --no-skip --die tiny")]),
        _ => {}
    }
    if kind != Kind::Pins {
        targets.push((
            "seeds",
            if kind == Kind::Die { "verify --seeds 2000 --steer" } else { "verify --seeds 2000" },
        ));
    }
    let names: Vec<&str> = targets.iter().map(|(name, _)| *name).collect();
    let rules = targets
        .iter()
        .map(|(name, command)| format!("\n{name}:\n\t$(WORDLINE) {command} --dut dut.toml $(ARGS)\n"));
    let steps: Vec<&str> =
        names.iter().copied().filter(|name| !["verify", "contract"].contains(name)).collect();
    format!(
        "# Flags go in ARGS, as in: make ARGS='--junit junit.xml'\nWORDLINE ?= {}\n\n.PHONY: {} signoff\n{}\nsignoff: {}\n",
        program.replace('$', "$$"),
        names.join(" "),
        rules.collect::<String>(),
        steps.join(" ")
    )
}
