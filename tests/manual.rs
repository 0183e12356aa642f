//! Runs the commands of the docs. Each line of output that a `console` block shows must come, in that order; `...`
//! matches anything.

mod common;

use std::path::{Path, PathBuf};
use std::process::Command;

use common::Sandbox;

const CLONE: &str = env!("CARGO_MANIFEST_DIR");
const MARK: &str = "=== next command";

/// Each command of a page, with the lines that it shows after it.
fn commands(page: &str) -> Vec<(String, Vec<String>)> {
    let (text, mut found) = (std::fs::read_to_string(Path::new(CLONE).join(page)).unwrap(), Vec::new());
    for line in
        text.split("```console\n").skip(1).flat_map(|block| block.split("```").next().unwrap().lines())
    {
        match (line.split_at_checked(2), found.last_mut()) {
            (Some(("$ ", command)), _) => found.push((command.to_owned(), Vec::new())),
            (Some(("> ", more)), Some((command, _))) => *command += &format!("\n{more}"),
            (_, last) => last.unwrap().1.push(line.to_owned()),
        }
    }
    found
}

fn is_like(line: &str, shown: &str) -> bool {
    let (first, rest) = shown.split_once("...").unwrap_or((shown, ""));
    match line.strip_prefix(first) {
        Some(after) if first != shown => {
            (0..=after.len()).any(|at| after.get(at..).is_some_and(|end| is_like(end, rest)))
        }
        after => after == Some(""),
    }
}

/// All that a script prints.
fn shell(sandbox: &Sandbox, script: &str) -> String {
    let folder = Path::new(env!("CARGO_BIN_EXE_wordline")).parent().unwrap();
    let cache = std::env::var_os("WORDLINE_BUILD_CACHE").unwrap_or(folder.with_file_name("verilated").into());
    let output = Command::new("bash")
        .args(["-c", &format!("exec 2>&1\nPATH=$0:$PATH\n{script}")])
        .arg(folder)
        .envs([("WORDLINE_CLONE", CLONE.into()), ("WORDLINE_BUILD_CACHE", cache)])
        .current_dir(sandbox.path(""))
        .output();
    String::from_utf8(output.unwrap().stdout).unwrap()
}

/// Runs the commands in one shell, and gives the first line that is shown and does not come.
fn first_untruth(sandbox: &Sandbox, commands: &[(String, Vec<String>)]) -> Option<String> {
    let script: String = commands.iter().map(|(command, _)| format!("{command}\necho '{MARK}'\n")).collect();
    let text = shell(sandbox, &script);
    assert!(!commands.is_empty() && text.matches(MARK).count() == commands.len(), "{text}");
    commands.iter().zip(text.split(MARK)).find_map(|((command, shown), printed)| {
        let mut lines = printed.lines();
        let missing = shown.iter().find(|shown| !lines.any(|line| is_like(line, shown)))?;
        Some(format!("`{command}` does not print\n{missing}\nbut{printed}"))
    })
}

#[test]
#[ignore = "builds RTL many times"]
fn external_tools_print_what_the_tutorial_shows() {
    first_untruth(&Sandbox::new(), &commands("docs/tutorial.md")).inspect(|untruth| panic!("{untruth}"));
}

/// The README shows the guide's broken decoder.
#[test]
#[ignore = "builds RTL many times"]
fn external_tools_print_what_the_first_guide_and_the_readme_show() {
    let sandbox = Sandbox::new();
    for page in ["docs/guides/verify-your-decoder.md", "README.md"] {
        first_untruth(&sandbox, &commands(page)).inspect(|untruth| panic!("{page}: {untruth}"));
    }
}

#[test]
fn the_pages_on_flows_and_mqsim_show_what_is_printed() {
    for page in ["docs/flows.md", "docs/mqsim.md"] {
        first_untruth(&Sandbox::new(), &commands(page)).inspect(|untruth| panic!("{page}: {untruth}"));
    }
}

#[test]
fn a_line_that_is_wrong_or_out_of_order_is_found() {
    let run = |shown: [&str; 2]| {
        first_untruth(&Sandbox::new(), &[("seq 11 13".into(), shown.map(str::to_owned).into())])
    };
    assert_eq!(run(["11", "...3"]), None);
    assert!([["11", "14"], ["12", "11"], ["1", "12"]].into_iter().all(|shown| run(shown).is_some()));
}

fn pages(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let found = paths.flat_map(|path| if path.is_dir() { pages(&path) } else { vec![path] });
    found.filter(|path| path.extension().is_some_and(|extension| extension == "md")).collect()
}

/// `.ci/chip` holds the chip's page, which builds in the clone.
#[test]
#[ignore = "needs Icarus Verilog"]
fn external_tools_print_what_every_other_page_shows() {
    for page in pages(&Path::new(CLONE).join("docs")) {
        let commands = commands(page.to_str().unwrap());
        if commands.is_empty()
            || ["tutorial.md", "verify-your-decoder.md", "chip.md"].iter().any(|own| page.ends_with(own))
        {
            continue;
        }
        let sandbox = Sandbox::new();
        for folder in ["testbenches", "examples"] {
            std::os::unix::fs::symlink(Path::new(CLONE).join(folder), sandbox.path(folder)).unwrap();
        }
        first_untruth(&sandbox, &commands).inspect(|untruth| panic!("{}: {untruth}", page.display()));
    }
}

/// The `wordline` commands in a page's `sh` blocks.
fn examples(page: &str) -> Vec<String> {
    let joined = page.replace("\\\n", "").replace("|\n", "|");
    let is_example = |line: &str| line.starts_with("wordline ") || line.starts_with("printf ");
    let blocks = joined.split("```sh\n").skip(1).map(|block| block.split("```").next().unwrap());
    blocks
        .flat_map(|block| Vec::from_iter(block.lines().filter(|line| is_example(line)).map(String::from)))
        .collect()
}

/// Stand-ins for the files that the examples take to be the reader's own.
const READERS_FILES: &str = "set -e
    wordline trace generate --workload mixed --capacity 64MiB --requests 2000 --out trace.csv
    gzip < trace.csv > hm_0.csv.gz; xz < trace.csv > hm_0.csv.xz
    for waves in capture.vcd tb.fst; do
        printf '%s\\n' 'cmd ff' wait 'cmd ec' 'addr 00' wait 'read 256' | wordline bus --die tiny --vcd $waves
    done
    wordline show --die tiny > my-die.toml
    echo made";

/// What an example prints, unless it succeeds or only lacks a file of the reader's own.
fn failure_of(sandbox: &Sandbox, example: &str) -> Option<String> {
    let printed = shell(sandbox, &format!("{example}\necho \"status $?\""));
    let lacks_a_file = printed.contains("cannot read: No such file");
    (!printed.ends_with("status 0\n") && !lacks_a_file).then_some(printed)
}

#[test]
#[ignore = "runs every example"]
fn external_tools_accept_each_example_command() {
    let mut count = 0;
    for page in pages(&Path::new(CLONE).join("docs")) {
        let (sandbox, examples) = (Sandbox::new(), examples(&std::fs::read_to_string(&page).unwrap()));
        assert!(examples.is_empty() || shell(&sandbox, READERS_FILES).ends_with("made\n"));
        for example in examples {
            failure_of(&sandbox, &example)
                .inspect(|printed| panic!("{}: `{example}`:\n{printed}", page.display()));
            count += 1;
        }
    }
    assert!(count > 40, "only {count} examples were found");
}

#[test]
fn an_example_with_a_wrong_flag_is_found() {
    let found = examples(
        "```sh\nmake\nwordline sim \\\n  --wrong mine.csv\nwordline sim mine.csv # fine\n```\nwordline no",
    );
    assert_eq!(
        Vec::from_iter(found.iter().map(|it| failure_of(&Sandbox::new(), it).is_some())),
        [true, false]
    );
}
