//! Lists the Verilated die's ports for the bridge, so that no port is named twice by hand.

use super::Result;

/// One `INPUT(name, width)` or `OUTPUT(name, width)` line for each port in Verilator's header that the
/// lockstep drives or compares.
pub fn list(header: &str) -> Result<String> {
    let mut list = String::new();
    for line in header.lines().map(str::trim) {
        let Some((kind, arguments)) = line.strip_suffix(");").and_then(|line| line.split_once("(&")) else {
            continue;
        };
        let direction = match kind {
            _ if kind.starts_with("VL_INOUT") => return Err(format!("an inout port: {line}").into()),
            _ if kind.starts_with("VL_IN") => "INPUT",
            _ if kind.starts_with("VL_OUT") => "OUTPUT",
            _ => continue,
        };
        let [name, high, low, ..] = arguments.split(',').collect::<Vec<_>>()[..] else { continue };
        if !["clk_i", "mutant_i"].contains(&name) {
            list += &format!("{direction}({name}, {})\n", high.parse::<u32>()? - low.parse::<u32>()? + 1);
        }
    }
    Ok(list)
}
