//! Reads a small text file, however an editor saved it.

use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::base::error::{Error, Result};

/// The text of a script or a result, with `\n` line ends and no byte-order mark.
pub fn read(path: &Path) -> Result<String> {
    read_up_to(path, 64)
}

/// The same with a limit of its own. TOML needs a low one: its parser takes fifty times a file's size.
pub fn read_up_to(path: &Path, mebibytes: u64) -> Result<String> {
    read_with(path, mebibytes, &["#"])
}

/// The same for a file list, whose comments may also start as Verilog's do.
pub fn read_with_any_comments(path: &Path) -> Result<String> {
    read_with(path, 16, &["#", "//", "/*"])
}

fn read_with(path: &Path, mebibytes: u64, comment_marks: &[&str]) -> Result<String> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take((mebibytes << 20) + 1).read_to_end(&mut bytes))
        .map_err(|cause| Error::file(path, "read", &cause))?;
    if bytes.len() as u64 > mebibytes << 20 {
        let error = Error::input(format!("the file is over {mebibytes} MiB"));
        return Err(error.at(path.display()).mend("check that this is the file you meant"));
    }
    let (text, encoding, _) = encoding_of(&bytes).decode(&bytes);
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    for (number, line) in (1..).zip(text.split('\n')) {
        let is_in_comment = |mark: &&str| line.split(mark).next().is_some_and(str::is_ascii);
        let is_guessed = encoding == WINDOWS_1252 && !comment_marks.iter().any(is_in_comment);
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
