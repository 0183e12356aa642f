//! Writes result files, so that a reader never sees half of one.

use std::fs::File;
use std::io::Write;
use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::base::error::{Error, Result};

/// The version of every JSON document. This release reads it and every earlier one.
pub const SCHEMA: u64 = 1;

/// Makes the file's folder, and replaces the file in one step. A pipe or a device is written as it is.
pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    stream(path, |mut file| {
        file.write_all(contents.as_ref()).map_err(|cause| Error::file(path, "write", &cause))
    })
}

/// The same for contents that `fill` writes bit by bit. If it fails, the old file stays.
pub fn stream(path: &Path, fill: impl FnOnce(&File) -> Result<()>) -> Result<()> {
    let cannot_write = |cause| Error::file(path, "write", &cause);
    // /dev/stdout is a link too, to whatever the shell has open.
    let is_descriptor =
        ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"].iter().any(|name| path.starts_with(name));
    let target = path.canonicalize().unwrap_or(path.into());
    if is_descriptor || target.symlink_metadata().is_ok_and(|found| !found.is_file()) {
        return fill(&File::create(path).map_err(cannot_write)?);
    }
    let folder = target.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    let draft = std::fs::create_dir_all(folder)
        .and_then(|()| {
            tempfile::Builder::new().prefix(".draft-").make_in(folder, |path| File::create_new(path))
        })
        .map_err(cannot_write)?;
    fill(draft.as_file())?;
    draft.persist(&target).map(drop).map_err(|failure| cannot_write(failure.error))
}

/// Removes an earlier run's result, so that it cannot pass for this run's. A pipe or a device stays.
pub fn remove_stale(path: &Path) -> Result<()> {
    if !path.symlink_metadata().is_ok_and(|found| found.is_file()) {
        return Ok(());
    }
    match std::fs::remove_file(path) {
        // Shards that share a folder race to do this.
        Err(cause) if cause.kind() != std::io::ErrorKind::NotFound => {
            Err(Error::file(path, "remove", &cause))
        }
        _ => Ok(()),
    }
}

/// `body`'s fields as one JSON document, after the schema number.
pub fn json(body: &impl Serialize) -> Result<String> {
    #[derive(Serialize)]
    struct Document<'a, T> {
        schema: u64,
        #[serde(flatten)]
        body: &'a T,
    }
    let json = serde_json::to_string_pretty(&Document { schema: SCHEMA, body });
    json.map_err(|cause| Error::check(format!("cannot write JSON: {cause}")))
}

/// The first 16 hex digits of a hash.
pub fn short_hex(hash: sha2::Sha256) -> String {
    sha2::Digest::finalize(hash)[..8].iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Reads back what [`json`] wrote. `maker` names the command that writes such a file.
pub fn read_json<T: DeserializeOwned>(path: &Path, maker: &str) -> Result<T> {
    let refuse = |cause: String| {
        Error::input(cause).at(path.display()).mend(format!("give a file that `{maker}` wrote"))
    };
    let document: serde_json::Value = serde_json::from_str(&crate::base::text::read(path)?)
        .map_err(|cause| refuse(format!("not JSON: {cause}")))?;
    match document["schema"].as_u64() {
        Some(1..=SCHEMA) => {
            serde_path_to_error::deserialize(document).map_err(|cause| refuse(cause.to_string()))
        }
        _ => Err(refuse(format!(
            "its `schema` is {}, and this release reads up to {SCHEMA}",
            document["schema"]
        ))),
    }
}
