//! The formats of recordings, told apart by their first bytes.

mod csv;
mod fst;
mod pieces;
mod vcd;

use std::io::{Cursor, Read};
use std::path::Path;

use super::header::Header;
use super::player::Player;
use crate::base::error::{Error, Result};

/// What follows a header.
pub(super) trait Recording {
    fn play(&mut self, player: &mut Player) -> Result<()>;
}

/// Reads the file's header into `header`.
pub(super) fn open(
    mut input: Box<dyn Read>,
    path: &Path,
    name: &str,
    header: &mut Header,
) -> Result<Box<dyn Recording>> {
    let mut start = Vec::new();
    input.by_ref().take(4096).read_to_end(&mut start).map_err(unreadable)?;
    let input = Box::new(Cursor::new(start.clone()).chain(input));
    if fst::starts(&start) {
        Ok(Box::new(fst::Fst::open(input, path, name, header)?))
    } else if vcd::starts(&start) {
        Ok(Box::new(vcd::Vcd::open(input, name, header)?))
    } else if csv::starts(&start) {
        Ok(Box::new(csv::Csv::open(input, name, header)?))
    } else {
        let cause = match start.trim_ascii() {
            [] => "the file is empty".to_owned(),
            start => format!("this is not a VCD, FST or CSV file: it begins with `{}`", excerpt(start)),
        };
        Err(Error::input(cause).mend("export the capture as a Value Change Dump"))
    }
}

fn unreadable(cause: std::io::Error) -> Error {
    Error::input(format!("cannot read: {cause}")).mend("check that the file is whole and readable")
}

fn damaged(cause: impl Into<String>) -> Error {
    Error::input(cause).mend("the file is damaged here; write it again")
}

fn cut(place: &str) -> Error {
    Error::input(format!("the file is cut {place}"))
        .mend("let the simulator or the copy finish, or keep only the whole lines")
}

fn excerpt(bytes: &[u8]) -> String {
    let printable = |&byte: &u8| if byte.is_ascii_graphic() || byte == b' ' { char::from(byte) } else { '?' };
    bytes.iter().take(40).map(printable).collect()
}
