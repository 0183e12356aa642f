//! Flags, make targets, script verbs and JSON keys.

use std::collections::BTreeMap;
use std::mem::discriminant;
use std::process::Command;

use serde_json::Value;

use crate::common::{Sandbox, wordline};
use crate::{files, losses, unpacked};

/// Each flag of a help text, with whether it takes a value, and its named values.
fn flags(help: &str) -> BTreeMap<&str, (bool, Vec<&str>)> {
    let mut flags = BTreeMap::new();
    // A flag's text may run over several lines.
    for entry in help.split("\n      --").skip(1) {
        let mut words = entry.split_whitespace();
        let (name, takes_value) =
            (words.next().unwrap(), words.next().is_some_and(|word| word.starts_with('<')));
        let choices = entry.split_once("[possible values: ").and_then(|(_, rest)| rest.split(']').next());
        flags.insert(name, (takes_value, choices.map_or(Vec::new(), |list| list.split(", ").collect())));
    }
    flags
}

#[test]
fn every_command_keeps_its_flags_and_asks_for_no_more() {
    let (sandbox, mut seen) = (unpacked(), 0);
    for (command, path) in files(&sandbox, "help").into_iter().filter(|(command, _)| command != "make") {
        let (old, new) = (std::fs::read_to_string(path).unwrap(), wordline(&format!("{command} -h")).ok());
        let new_flags = flags(&new);
        for (flag, (takes_value, choices)) in flags(&old) {
            let now = new_flags.get(flag).unwrap_or_else(|| panic!("`{command}` lost --{flag}"));
            assert_eq!(now.0, takes_value, "{command} --{flag}");
            assert!(choices.iter().all(|choice| now.1.contains(choice)), "{command} --{flag}: {:?}", now.1);
            seen += 1;
        }
        let required =
            |help: &str| help.lines().find(|line| line.starts_with("Usage:")).unwrap().matches(" <").count();
        assert!(required(&new) <= required(&old), "`{command}` needs a new argument");
    }
    assert!(seen > 140, "{seen}");
}

#[test]
fn the_other_names_of_values_are_kept() {
    let sandbox = unpacked();
    for flags in ["--format disksim", "--format ssdsim", "--format mqsim", "--format ASCII", "--time-unit µs"]
    {
        assert_eq!(sandbox.run(&format!("trace stats own.trace --json {flags}")).json()["reads"], 1);
    }
}

#[test]
fn make_keeps_its_targets_and_variables() {
    let sandbox = unpacked();
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
    let help = Command::new("make").args(["-s", "help"]).current_dir(root).output().unwrap().stdout;
    let targets = |help: &str| {
        Vec::from_iter(help.lines().filter_map(|line| Some(line.split_whitespace().next()?.to_owned())))
    };
    let now = targets(&String::from_utf8(help).unwrap());
    for target in targets(&sandbox.read("help/make")) {
        assert!(now.contains(&target), "`make {target}` is lost");
    }
    let parts = root.join("mk").read_dir().unwrap().map(|file| file.unwrap().path());
    let text: String =
        parts.chain([root.join("Makefile")]).map(|path| std::fs::read_to_string(path).unwrap()).collect();
    let variables = "AREAS ARGS BASE BASELINE CARGO CARGO_PROFILE DRIVE FARM FTL MUTANTS P PAPERS PLAN PYTHON RESULTS \
        SBATCH SEED SHARDS T TRACE TRACES";
    for variable in variables.split(' ') {
        let is_used = |text: &str| [")", ":"].iter().any(|end| text.contains(&format!("$({variable}{end}")));
        assert!(is_used(&sandbox.read("makefiles")) && is_used(&text), "{variable}");
    }
}

#[test]
fn every_verb_still_parses() {
    let script = "version 1\ndie tiny\nstart\nallow all\ncmd 90\naddr 20\nread 4 = 4f 4e 46 49\nwrite de ad ff*16\nwp 1
sleep 1000\nsleep 1us\nsleep 1ms\nsleep 1s\nsleep 1d\ncolumn 512\nrow 0/3/17\npage 0/3/17+512\nwait\nstatus = e0\nwait-array
program 0/3/17 r7*2048\nread-page 0/3/17 2048 != r7*2048\nerase 0/3 2\nwait = 69us..71us\nuntil phase = PROGRAM_PULSE
probe loop_count = 2\npins 2 cle=1 we_n=0 dq=70\nfault wear 0/3 3000\nfault bad 1/2\nfault program 1/2\nfault erase 1/2
fault bit-line 1 200\npower-cycle\nviolation tWP\nallow command_while_busy\nallow none\n";
    // The whole script is parsed before a step runs, so a failed expectation shows that every line was read.
    let script = script.replacen("start\n", "start\nstatus = 00\n", 1);
    Sandbox::new().write("verbs.wl", script).run("verify verbs.wl").fails(1, &["verbs.wl:4"]);
}

#[test]
fn every_json_document_keeps_its_keys_and_their_types() {
    let sandbox = unpacked();
    // A figure that a run may lack is null.
    let same_type =
        |old: &Value, new: &Value| old.is_null() || new.is_null() || discriminant(old) == discriminant(new);
    for command in include_str!("commands.txt").lines() {
        let old: Value =
            serde_json::from_str(&sandbox.read(&format!("json/{}", command.replace('/', "_")))).unwrap();
        let run = sandbox.run(command);
        let new = serde_json::from_str(&run.stdout).unwrap_or_else(|_| panic!("{command}: {}", run.stderr));
        let mut lost = losses(&old, Some(&new), "", same_type);
        lost.dedup();
        assert!(lost.is_empty(), "`{command}` lost {lost:?}");
    }
}
