//! Writes result files, so that a reader never sees half of one.

use std::io::Write;
use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::base::error::{Error, Result};

/// The version of every JSON document. This release reads it and every earlier one.
pub const SCHEMA: u64 = 1;

/// Makes the file's folder, and replaces the file in one step. A pipe or a device is written as it is.
pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    let replace = || {
        if path.symlink_metadata().is_ok_and(|found| !found.is_file()) {
            return std::fs::write(path, &contents);
        }
        let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
        std::fs::create_dir_all(folder)?;
        let mut draft = tempfile::Builder::new()
            .prefix(".draft-")
            .make_in(folder, |path| std::fs::File::create_new(path))?;
        draft.write_all(contents.as_ref())?;
        draft.persist(path).map(drop).map_err(|failure| failure.error)
    };
    replace().map_err(|cause| Error::file(path, "write", &cause))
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
