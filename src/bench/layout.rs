//! Viewer layouts for one of the bench's VCDs: the die's ports by block, with states shown by name.

use std::fmt::Write;
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use crate::base::error::{Error, Result};
use crate::base::port::Ports;
use crate::die::signals::{ArrayResponse, Inputs, Outputs};

/// Marks a layout as generated. One that a viewer has saved over lacks it, and is kept.
const MARK: &str = "Written by wordline layout.";
const HEADER_BYTES: u64 = 16 << 20;
/// In the order that a command passes through them.
const BLOCKS: [&str; 11] = [
    "pins",
    "front_end",
    "command_decoder",
    "address_decoder",
    "sequencer",
    "page_decoder",
    "sbpi",
    "array",
    "status",
    "features",
    "timer",
];

struct Signal {
    path: String,
    /// `[7:0]`, or nothing.
    range: String,
    is_text: bool,
}

/// Writes `NAME.gtkw` for GTKWave and `NAME.sucl` for Surfer beside `NAME.vcd`, and gives the files written.
pub fn write(vcd: &Path) -> Result<Vec<PathBuf>> {
    let groups = groups(vcd)?;
    let mut written = Vec::new();
    for (extension, text) in [("gtkw", gtkwave(vcd, &groups)), ("sucl", surfer(&groups))] {
        let path = vcd.with_extension(extension);
        if std::fs::read(&path).ok().is_none_or(|old| String::from_utf8_lossy(&old).contains(MARK)) {
            crate::base::output::write(&path, text)?;
            written.push(path);
        }
    }
    Ok(written)
}

/// Each variable's path and range. The `vcd` crate refuses Verilator's structs and packed arrays.
fn variables(vcd: &Path) -> std::io::Result<Vec<(String, String)>> {
    let (mut scopes, mut variables) = (Vec::new(), Vec::new());
    for line in BufReader::new(std::fs::File::open(vcd)?.take(HEADER_BYTES)).split(b'\n') {
        match String::from_utf8_lossy(&line?).split_whitespace().collect::<Vec<_>>()[..] {
            ["$scope", _, name, ..] => scopes.push(name.to_owned()),
            ["$upscope", ..] => drop(scopes.pop()),
            ["$var", _, _, _, name, ref range @ .., "$end"] => {
                variables.push((format!("{}.{name}", scopes.join(".")), range.concat()));
            }
            ["$enddefinitions", ..] => break,
            _ => {}
        }
    }
    Ok(variables)
}

fn groups(vcd: &Path) -> Result<Vec<(&'static str, Vec<Signal>)>> {
    let variables = variables(vcd).map_err(|cause| Error::file(vcd, "read", &cause))?;
    // A packed array is one variable for each element.
    let find = |wanted: String, is_text: bool| -> Vec<Signal> {
        let found = variables.iter().filter(|(path, _)| path.split('[').next() == Some(&wanted));
        found.map(|(path, range)| Signal { path: path.clone(), range: range.clone(), is_text }).collect()
    };
    let mut first = find("lockstep.mismatch".into(), false);
    if first.is_empty() {
        let error = Error::input("this is not a VCD of the bench").at(vcd.display());
        return Err(error.mend("give a file that --vcd wrote"));
    }
    first.extend(find("lockstep.command".into(), true));
    let mut groups = vec![("lockstep", first)];
    let top = variables
        .iter()
        .find_map(|(path, _)| path.strip_prefix("TOP.")?.split_once('.'))
        .map_or("", |(top, _)| top);
    if find(format!("TOP.{top}.trim_write_i"), false).is_empty() {
        let ports = |end: &str| -> Vec<String> {
            let names = variables.iter().filter_map(|(path, _)| path.strip_prefix("TOP."));
            names.filter(|name| name.ends_with(end) && !name.contains('.')).map(str::to_owned).collect()
        };
        let spelled = |port: &str| find(format!("lockstep.{}", &port[..port.len() - 2]), true);
        let sides = |port: &String| {
            [spelled(port), find(format!("TOP.{port}"), false), find(format!("model.{port}"), false)]
        };
        groups.push((
            "inputs",
            ports("_i").iter().flat_map(|port| find(format!("TOP.{port}"), false)).collect(),
        ));
        groups.push(("outputs", ports("_o").iter().flat_map(sides).flatten().collect()));
        return Ok(groups);
    }
    let ports = [(Inputs::ports(), "i"), (Outputs::ports(), "o"), (ArrayResponse::ports(), "i")];
    let ports: Vec<_> =
        ports.iter().flat_map(|(ports, end)| ports.iter().map(move |port| (port, end))).collect();
    let others = ports.iter().map(|(port, _)| port.block);
    for block in BLOCKS.into_iter().chain(others) {
        if groups.iter().all(|(name, _)| *name != block) {
            let signals = ports.iter().filter(|(port, _)| port.block == block).flat_map(|(port, end)| {
                match port.codes {
                    [] => find(format!("TOP.{top}.{}_{end}", port.name), false),
                    _ => find(format!("lockstep.{}", port.name), true),
                }
            });
            groups.push((block, signals.collect()));
        }
    }
    Ok(groups)
}

fn gtkwave(vcd: &Path, groups: &[(&str, Vec<Signal>)]) -> String {
    let file = std::path::absolute(vcd).unwrap_or_else(|_| vcd.into());
    let mut text =
        format!("[*] {MARK}\n[dumpfile] \"{}\"\n[sst_expanded] 0\n[signals_width] 260\n", file.display());
    for (name, signals) in groups {
        // GTKWave's flags: 800200 opens a group, 1000200 ends it, 820 is ASCII and 22 is hex.
        let _ = writeln!(text, "@800200\n-{name}");
        for Signal { path, range, is_text } in signals {
            let _ = writeln!(text, "@{}\n{path}{range}", if *is_text { "820" } else { "22" });
        }
        let _ = writeln!(text, "@1000200\n-{name}");
    }
    text
}

fn surfer(groups: &[(&str, Vec<Signal>)]) -> String {
    let (mut text, mut row) = (format!("# {MARK}\n"), 0);
    for (name, signals) in groups {
        let _ = writeln!(text, "divider_add {name}");
        row += 1;
        for Signal { path, is_text, .. } in signals {
            let _ = writeln!(text, "variable_add {path}");
            if *is_text {
                // Surfer names a row by its index in hex, with the digits a to p.
                let digit = |hex: char| char::from(b'a' + hex.to_digit(16).unwrap_or(0) as u8);
                let name: String = format!("{row:x}").chars().map(digit).collect();
                let _ = writeln!(text, "item_focus {name}\nitem_set_format ASCII\nitem_unfocus");
            }
            row += 1;
        }
    }
    text + "zoom_fit\n"
}
