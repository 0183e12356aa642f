//! Reads a small text file, however an editor saved it.

use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::base::error::{Error, Result};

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
    let (text, encoding, _) = encoding_of(&bytes).decode(&bytes);
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    for (number, line) in (1..).zip(text.split('\n')) {
        let is_guessed = encoding == WINDOWS_1252 && !line.split('#').next().is_some_and(str::is_ascii);
        if line.contains('\0') || is_guessed {
            let cause = if line.contains('\0') {
                "this is not a text file"
            } else {
                "this line is in an unknown code page"
            };
            return Err(Error::input(cause).at_line(path.display(), number).mend("save it as UTF-8 text"));
        }
    }
    Ok(text)
}

/// A legacy code page is a guess, which is good enough only for comments.
fn encoding_of(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [1..=127, 0, ..] => UTF_16LE,
        [0, 1..=127, ..] => UTF_16BE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => WINDOWS_1252,
    }
}
