//! Reads a small text file, however an editor saved it.

use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, Result};

const MAX_BYTES: u64 = 64 << 20;

/// The text of a profile, script or plan, with `\n` line ends and no byte-order mark.
pub fn read(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|cause| Error::file(path, "read", &cause))?;
    if bytes.len() as u64 > MAX_BYTES {
        let error = Error::input(format!("the file is over {} MiB", MAX_BYTES >> 20));
        return Err(error.at(path.display()).mend("check that this is the file you meant"));
    }
    let text = encoding_of(&bytes).decode(&bytes).0.replace("\r\n", "\n").replace('\r', "\n");
    match text.split('\n').position(|line| line.contains('\0')) {
        Some(index) => Err(Error::input("this is not a text file")
            .at_line(path.display(), index as u64 + 1)
            .mend("save it as UTF-8 text")),
        None => Ok(text),
    }
}

/// Every keyword is ASCII, so a wrong guess at a legacy code page can only garble a comment.
fn encoding_of(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [1..=127, 0, ..] => UTF_16LE,
        [0, 1..=127, ..] => UTF_16BE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}
