//! Holds the direction of imports: a folder may use only those before it.

use std::path::{Path, PathBuf};

const LAYERS: [&str; 7] = ["base", "profile", "die", "bench", "drive", "study", "cli"];
const DRIVE_LAYERS: [&str; 8] = ["trace", "config", "stats", "media", "check", "flash", "ftl", "host"];
/// `lib.rs` shows these under `profile`, though they are the drive's.
const DRIVES_OWN: [&str; 3] = ["drive", "DriveProfile", "schemes"];

fn sources(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] }).collect()
}

/// The paths that a `use` tree or a path names, from the start of `text`.
fn expand(text: &str) -> (Vec<String>, &str) {
    let text = text.trim_start();
    let end =
        text.find(|letter: char| !letter.is_alphanumeric() && !"_:".contains(letter)).unwrap_or(text.len());
    let (stem, mut rest) = text.split_at(end);
    if !(rest.starts_with('{') && (stem.is_empty() || stem.ends_with("::"))) {
        return (vec![stem.into()], rest);
    }
    let mut paths = Vec::new();
    while !rest.starts_with('}') {
        let (inner, after) = expand(&rest[1..]);
        paths.extend(inner.iter().map(|path| format!("{stem}{path}")));
        rest = &after[after.find([',', '}']).unwrap()..];
    }
    (paths, &rest[1..])
}

/// What a file of the module at `module` names through `crate::` and `super::`, from the crate's root.
fn imports(module: &[&str], text: &str) -> Vec<Vec<String>> {
    let code: String =
        text.lines().filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n");
    let starts = code.match_indices("crate::").chain(code.match_indices("super::")).map(|(start, _)| start);
    let paths =
        starts.filter(|&start| !code[..start].ends_with("::")).flat_map(|start| expand(&code[start..]).0);
    let resolve = |path: String| {
        let ups = path.split("::").take_while(|name| *name == "super").count();
        let base = if ups == 0 { &[] } else { &module[..module.len().saturating_sub(ups)] };
        base.iter().copied().chain(path.split("::").skip(ups.max(1))).map(str::to_owned).collect()
    };
    paths.map(resolve).collect()
}

fn breach(module: &[&str], import: &[String]) -> bool {
    let import: Vec<&str> = match Vec::from_iter(import.iter().map(String::as_str))[..] {
        ["profile", name, ..] if DRIVES_OWN.contains(&name) => vec!["drive", "profile"],
        ["profiles", ..] => vec!["profile"],
        ref names => names.into(),
    };
    let rank = |layers: &[&str], name: Option<&&str>| {
        layers.iter().position(|layer| Some(layer) == name).unwrap_or(layers.len())
    };
    match (module, &import[..]) {
        (["drive", ..], ["drive", ..]) => {
            rank(&DRIVE_LAYERS, import.get(1)) > rank(&DRIVE_LAYERS, module.get(1))
        }
        _ => rank(&LAYERS, import.first()) > rank(&LAYERS, module.first()),
    }
}

#[test]
fn each_folder_uses_only_those_before_it() {
    let (root, mut breaches, mut count) = (Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), Vec::new(), 0);
    for file in LAYERS
        .iter()
        .flat_map(|layer| sources(&root.join(layer)))
        .filter(|file| file.extension().is_some_and(|found| found == "rs"))
    {
        let name = file.strip_prefix(&root).unwrap().with_extension("").display().to_string();
        let module: Vec<&str> = name.trim_end_matches("/mod").split('/').collect();
        let text = std::fs::read_to_string(&file).unwrap();
        // Within the drive, a test may run a whole simulation.
        let is_test = module.contains(&"tests");
        let (product, tests) = if is_test {
            ("", &text[..])
        } else {
            text.split_once("#[cfg(test)]\nmod tests {").unwrap_or((&text, ""))
        };
        let in_tests = imports(&[&module[..], &["tests"][..usize::from(!is_test)]].concat(), tests);
        let in_tests =
            in_tests.into_iter().filter(|import| import.first().is_some_and(|layer| layer != module[0]));
        for import in imports(&module, product).into_iter().chain(in_tests) {
            count += 1;
            breaches
                .extend(breach(&module, &import).then(|| format!("{name}.rs uses {}", import.join("::"))));
        }
    }
    assert!(count > 1000 && breaches.is_empty(), "{count} imports: {breaches:#?}");
}

#[test]
fn an_import_from_a_later_folder_is_seen_however_it_is_written() {
    for text in [
        "use crate::bench::Host;",
        "use crate::{base::error, drive::{self, trace}};",
        "let host = super::super::super::bench::Host::new();",
        "use crate::profile::{DieProfile, DriveProfile};",
        "use crate::verify::Host;",
    ] {
        let module = ["die", "model", "work"];
        assert!(imports(&module, text).iter().any(|import| breach(&module, import)), "{text}");
    }
    assert!(
        breach(&["drive", "flash"], &["drive".into(), "ftl".into()])
            && !breach(&["drive", "ftl"], &["drive".into(), "flash".into()])
    );
}
