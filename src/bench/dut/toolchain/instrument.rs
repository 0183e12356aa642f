//! Edits Verilator's C++, and lists its ports for the harness. `cosim/verilator/hooks.h` declares what the edits call.
//!
//! Verilator has no hook that ends a loop, and its own random start cannot single out a variable.

use std::fmt::Write;
use std::path::Path;

use super::aliases::Aliases;
use super::{clocking, files_in, read, write};
use crate::base::error::Result;

/// Builds are cached, so a change here must show in their key.
pub const VERSION: &str = include_str!("instrument.rs");

/// The ends of the lines of Verilator's own loops, which have their bounds and run on every cycle.
const OWN_LOOPS: [&str; 3] = ["Continue) {", " n));", "PhaseResult);"];
const SETTLE_INPUTS: &str = "Vdut___024root___eval_ico(vlSelf);";
const UNKNOWN_PREFIXES: [&str; 3] =
    ["VL_RAND_RESET_", "VL_SCOPED_RAND_RESET_ASSIGN_", "VL_SCOPED_RAND_RESET_"];

pub fn folder(folder: &Path, aliases: &Aliases) -> Result<()> {
    let (mut each_cycle, mut once) = (String::new(), String::new());
    for file in files_in(folder, "cpp")? {
        let text = aliases.restore(&read(&file)?, |path| path.replace('\\', "\\\\").replace('"', "\\\""));
        write(&file, &text.lines().map(|line| edit(line) + "\n").collect::<String>())?;
        // Vdut.cpp only names the ports.
        if !file.ends_with("Vdut.cpp") {
            *if clocking::is_hot(&file) { &mut each_cycle } else { &mut once } += &text;
        }
    }
    let ports = ports(&read(&folder.join("Vdut.h"))?);
    let (mut copied, mut listed) = (String::new(), String::new());
    for (name, direction, width) in &ports {
        listed += &format!("{name} {direction} {width}\\n");
        if name != "clk_i" && ["input", "output"].contains(direction) {
            let _ = writeln!(copied, "{}({name})", direction.to_uppercase());
        }
    }
    let has_clock = u8::from(ports.contains(&("clk_i".into(), "input", 1)));
    let mut defines = format!("#define PORT_LIST \"{listed}\"\n#define HAS_CLOCK {has_clock}\n");
    defines
        .extend(clocking::last_clock(&each_cycle, &once).map(|name| format!("#define LAST_CLOCK {name}\n")));
    write(&folder.join("ports.inc"), &(defines + &copied))
}

fn edit(line: &str) -> String {
    let statement = line.trim_start();
    if statement.trim_start_matches("} ").starts_with("while (")
        && !OWN_LOOPS.iter().any(|end| line.ends_with(end))
    {
        return line.replacen("while (", "while (wordline_alive() && ", 1);
    }
    if statement == SETTLE_INPUTS {
        return format!("if (!wordline_inputs_are_settled) {statement}");
    }
    if !line.contains("RAND_RESET_") {
        return line.into();
    }
    let mut edited = line.to_owned();
    for prefix in UNKNOWN_PREFIXES {
        for (size, call) in
            [("I(", "wordline_unknown("), ("Q(", "wordline_unknown("), ("W(", "wordline_unknown_wide(")]
        {
            edited = edited.replace(&format!("{prefix}{size}"), call);
        }
    }
    let is_whole = ["vlSelf->", "VL_RAND", "VL_SCOPED_RAND"].iter().any(|start| statement.starts_with(start));
    match statement.split_once("vlSelf->").filter(|_| is_whole) {
        Some((_, rest)) => {
            let end =
                rest.find(|letter: char| !letter.is_alphanumeric() && letter != '_').unwrap_or(rest.len());
            format!("wordline_variable(\"{}\");{edited}", source_name(&rest[..end]))
        }
        None => edited,
    }
}

/// A variable's path in the RTL, from its name in C++.
fn source_name(name: &str) -> String {
    if name.contains("__Vxrand") {
        return "'x".into();
    }
    [("__PVT__", ""), ("__DOT__", "."), ("__BRA__", "["), ("__KET__", "]")]
        .iter()
        .fold(name.to_owned(), |name, (code, sign)| name.replace(code, sign))
}

/// Each port's name, direction and width. An unpacked array has the direction `array`.
fn ports(header: &str) -> Vec<(String, &'static str, u32)> {
    let port = |line: &str| {
        let (kind, rest) = line.trim().split_once('&')?;
        let name = rest.split([',', ')', ';']).next()?.to_owned();
        if kind.starts_with("VlUnpacked") || (kind.starts_with("VL_") && kind.ends_with("((")) {
            return Some((name, "array", 0));
        }
        let kinds = [("VL_INOUT", "inout"), ("VL_IN", "input"), ("VL_OUT", "output")];
        let (_, direction) = kinds.into_iter().find(|(start, _)| kind.starts_with(start))?;
        let mut bounds = rest.split([',', ')']).skip(1).map(|bound| bound.trim().parse::<i32>().ok());
        Some((name, direction, bounds.next()??.abs_diff(bounds.next()??) + 1))
    };
    header.lines().filter_map(port).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_versions_loops_and_unknowns_are_taken_over() {
        assert_eq!(edit("  } while ((4U == a));"), "  } while (wordline_alive() && (4U == a));");
        assert_eq!(edit("  while (vlSelf->__VactContinue) {"), "  while (vlSelf->__VactContinue) {");
        assert_eq!(
            edit("vlSelf->t__DOT__g__BRA__1__KET____DOT__m[__Vi0] = VL_RAND_RESET_I(8);"),
            "wordline_variable(\"t.g[1].m\");vlSelf->t__DOT__g__BRA__1__KET____DOT__m[__Vi0] = wordline_unknown(8);"
        );
        assert_eq!(
            edit("VL_SCOPED_RAND_RESET_W(100, vlSelf->w, __VscopeHash, 2ull);"),
            "wordline_variable(\"w\");wordline_unknown_wide(100, vlSelf->w, __VscopeHash, 2ull);"
        );
    }
}
