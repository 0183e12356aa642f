//! Tells from Verilator's C++ whether the clock's rise is all that a design answers to. The harness then evaluates
//! it once a cycle, and not twice. A form that is not known here counts against that, which only costs time.

use std::path::Path;

/// Builds are cached, so a change here must show in their key.
pub const VERSION: &str = include_str!("clocking.rs");

const CLOCK: &str = "clk_i";

/// Whether Verilator's file holds code that runs in every evaluation. A user's module may give a file its name.
pub fn is_hot(file: &Path) -> bool {
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    !(name.ends_with("__Slow.cpp") || name.starts_with("Vdut__Trace__") || name == "Vdut__Syms.cpp")
}

/// The variable in which Verilator keeps the clock's last level, if the design has no other use for the clock and
/// no other event. `each_cycle` is the code of an evaluation, and `once` holds Verilator's own list of the events.
pub fn last_clock(each_cycle: &str, once: &str) -> Option<String> {
    // The values for a concurrent assertion or `$past` are sampled before the inputs have settled.
    if events(once)? != [format!("@(posedge {CLOCK})")] || each_cycle.contains("__Vsampled") {
        return None;
    }
    let mut found = None;
    for statement in each_cycle.split([';', '{', '}']).filter(|statement| statement.contains(CLOCK)) {
        let code = bare(statement);
        if code.starts_with("__VactTriggered") {
            let (_, last) = code.split_once(&format!("{CLOCK}&~"))?;
            found = Some(last.to_owned()).filter(|last| is_name(last));
        } else if !is_harmless(&code) {
            return None;
        }
    }
    found
}

/// The sensitivity of each trigger of the active region, from the function that prints them for debugging.
fn events(once: &str) -> Option<Vec<&str>> {
    let is_definition = |line: &&str| line.contains("root___dump_triggers__act(") && line.ends_with('{');
    let body = once.lines().skip_while(|line| !is_definition(line)).take_while(|line| *line != "}");
    body.filter_map(|line| line.split_once(" is active: "))
        .map(|(_, event)| event.strip_suffix("\\n\");"))
        .collect()
}

/// A statement without its comments, casts, brackets, spaces and pointers to the design.
fn bare(statement: &str) -> String {
    let lines =
        statement.lines().map(str::trim).filter(|line| !line.starts_with("//") && !line.starts_with('#'));
    let noise = ["vlSelf->", "vlSelfRef.", "(IData)", "(QData)", " ", "(", ")"];
    noise.iter().fold(lines.collect(), |code: String, noise| code.replace(noise, ""))
}

/// A copy of the clock is, as any use of the copy names the clock too. So are Verilator's watch for an input that
/// changes, and its check of an input's width.
fn is_harmless(code: &str) -> bool {
    let is_copy = |(to, from): (&str, &str)| is_name(to) && to.contains(CLOCK) && from == CLOCK;
    !code.contains(CLOCK)
        || code.split_once('=').is_some_and(is_copy)
        || ["__VicoTriggered", "ifVL_UNLIKELYclk_i&0xfeU", "Verilated::overWidthError"]
            .iter()
            .any(|start| code.starts_with(start))
}

fn is_name(text: &str) -> bool {
    text.chars().all(|letter| letter.is_alphanumeric() || letter == '_')
}

#[cfg(test)]
mod tests {
    use super::*;

    const OLD: &str = "void f() {\n  // Body\n  vlSelf->__VactTriggered.at(0U) = ((IData)(vlSelf->clk_i)\n \
                       & (~ (IData)(vlSelf->__Vtrigrprev__TOP__clk_i)));\n  \
                       vlSelf->__Vtrigrprev__TOP__clk_i = vlSelf->clk_i;\n}\n";
    const NEW: &str = "vlSelfRef.__VactTriggered[0U] = (QData)((IData)(((IData)(vlSelfRef.clk_i) \
                       & (~ (IData)(vlSelfRef.__Vtrigprevexpr___TOP__clk_i__1)))));";

    fn with_events(code: &str, events: &[&str]) -> Option<String> {
        let lines: String =
            events.iter().map(|event| format!("  MSG(\"0 is active: {event}\\n\");\n")).collect();
        let others = "void root___dump_triggers__act(V*);\nvoid root___eval_dump_triggers__act(V* v) {\n}\n";
        last_clock(code, &format!("{others}void root___dump_triggers__act(V* v) {{\n{lines}}}\n"))
    }

    #[test]
    fn each_versions_last_level_is_found() {
        assert_eq!(with_events(OLD, &["@(posedge clk_i)"]).unwrap(), "__Vtrigrprev__TOP__clk_i");
        assert_eq!(with_events(NEW, &["@(posedge clk_i)"]).unwrap(), "__Vtrigprevexpr___TOP__clk_i__1");
    }

    #[test]
    fn a_modules_name_does_not_hide_its_code() {
        let files =
            ["Vdut_TraceIf__0.cpp", "Vdut_Slow__0.cpp", "Vdut_Slow__0__Slow.cpp", "Vdut__Trace__0.cpp"];
        assert_eq!(files.map(|file| is_hot(Path::new(file))), [true, true, false, false]);
    }

    #[test]
    fn another_event_or_use_of_the_clock_needs_both_edges() {
        for events in [&[][..], &["@(negedge clk_i)"], &["@(posedge clk_i)", "@(negedge rst_n_i)"]] {
            assert_eq!(with_events(OLD, events), None);
        }
        for other in [
            "if (vlSelf->clk_i) {}",
            "vlSelf->__Vsampled__a = vlSelf->a;",
            "vlSelf->gate = vlSelf->clk_i;",
            "q = vlSelf->u__DOT__clk_i & d;",
        ] {
            assert_eq!(with_events(&format!("{OLD}{other}"), &["@(posedge clk_i)"]), None, "{other}");
        }
    }
}
