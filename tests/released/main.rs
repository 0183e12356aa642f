//! The two promises, held against release e9238db: a program written for it keeps working, and what users
//! stored with it opens whole. `store.sh` made `stored.tar.xz` with that release's own binary.

mod api;
#[path = "../common/mod.rs"]
mod common;
mod interface;
mod stored;

/// The release's examples, unchanged. They only have to compile.
#[allow(dead_code)]
mod examples {
    mod die_model;
    mod lockstep;
    mod ssd_model;
}

use std::path::PathBuf;
use std::process::Command;

use common::Sandbox;
use serde_json::Value;

/// A folder with the release's files.
fn unpacked() -> Sandbox {
    let sandbox = Sandbox::new();
    let archive = liblzma::decode_all(&include_bytes!("stored.tar.xz")[..]).unwrap();
    sandbox.write("stored.tar", archive);
    let tar = Command::new("tar").args(["-xmf", "stored.tar"]).current_dir(sandbox.path("")).status();
    assert!(tar.unwrap().success());
    sandbox
}

/// The name and the path of each file in `folder`, which must have some.
fn files(sandbox: &Sandbox, folder: &str) -> Vec<(String, PathBuf)> {
    let entries = sandbox.path(folder).read_dir().unwrap().map(Result::unwrap);
    let mut files: Vec<_> =
        entries.map(|file| (file.file_name().into_string().unwrap(), file.path())).collect();
    files.sort();
    assert!(!files.is_empty(), "{folder}");
    files
}

/// The paths at which `new` lacks something of `old`. `agree` compares two values that are not containers.
fn losses(old: &Value, new: Option<&Value>, path: &str, agree: fn(&Value, &Value) -> bool) -> Vec<String> {
    match (old, new) {
        (Value::Object(old), Some(Value::Object(new))) => old
            .iter()
            .flat_map(|(key, old)| losses(old, new.get(key), &format!("{path}.{key}"), agree))
            .collect(),
        // A list may change its length, so an item past the end is held against the last.
        (Value::Array(old), Some(Value::Array(new))) => {
            let item = |(index, old)| losses(old, new.get(index).or(new.last()), &format!("{path}[]"), agree);
            old.iter().enumerate().flat_map(item).collect()
        }
        (Value::Object(_) | Value::Array(_), _) | (_, None) => vec![path.into()],
        (_, Some(new)) => Vec::from_iter((!agree(old, new)).then(|| format!("{path}: {old} became {new}"))),
    }
}

#[test]
fn a_lost_key_or_a_changed_value_is_noticed_and_an_added_key_is_not() {
    use serde_json::json;
    let old = json!({"a": [{"b": 1}], "c": null});
    let lost = |new| losses(&old, Some(&new), "", Value::eq);
    assert!(lost(json!({"a": [{"b": 1, "d": 2}], "c": null})).is_empty());
    assert_eq!(lost(json!({"a": [{}]})), [".a[].b", ".c"]);
    assert_eq!(lost(json!({"a": [], "c": 1})), [".a[]", ".c: null became 1"]);
}
