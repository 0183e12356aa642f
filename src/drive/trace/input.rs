//! A trace's text, from a file or a pipe, however it was compressed and encoded.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, Cursor, IsTerminal, Read};
use std::path::Path;
use std::rc::Rc;

use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::spool::{Pipe, SpoolReader};
use crate::base::error::{Error, Result};

/// Whether a pipe must be kept for another reading.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Passes {
    One,
    Many,
}

type Stream = Box<dyn Read>;

pub(super) struct Input {
    /// UTF-8, or a code page that agrees with it on ASCII.
    pub text: Stream,
    pub compression: Option<&'static str>,
    stored_bytes: Option<u64>,
    stored_bytes_read: Rc<Cell<u64>>,
}

pub(super) fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// How errors name the trace.
pub(super) fn place(path: &Path) -> String {
    if is_stdin(path) { "standard input".into() } else { path.display().to_string() }
}

/// How reports name the trace.
pub(super) fn name(path: &Path) -> String {
    place(path.file_name().map_or(path, Path::new))
}

impl Input {
    pub fn open(path: &Path, passes: Passes) -> Result<Self> {
        if is_stdin(path) && io::stdin().is_terminal() {
            return Err(Error::input("this is a terminal")
                .at(place(path))
                .mend("pipe a trace in, or name its file"));
        }
        let cannot_read = |cause| Error::file(place(path), "read", &cause);
        let (stored, stored_bytes) = open_stored(path, passes).map_err(cannot_read)?;
        let stored_bytes_read = Rc::new(Cell::new(0));
        let (magic, stored) =
            peek(Box::new(Counted(stored, stored_bytes_read.clone()))).map_err(cannot_read)?;
        let (compression, plain) = decompress(&magic, stored).map_err(cannot_read)?;
        let (magic, plain) =
            peek(plain).map_err(|cause| read_error(compression, &cause).at_line(place(path), 1))?;
        if let Some((kind, command)) = foreign_archive(&magic) {
            return Err(Error::input(format!("this is {kind}, not a trace"))
                .at(place(path))
                .mend(format!("unpack the trace with `{command}`; it may be piped in as `-`")));
        }
        Ok(Self { text: decode(&magic, plain), compression, stored_bytes, stored_bytes_read })
    }

    pub fn progress(&self) -> Option<f64> {
        self.stored_bytes.map(|total| (self.stored_bytes_read.get() as f64 / total.max(1) as f64).min(1.0))
    }
}

pub(super) fn read_error(compression: Option<&str>, cause: &io::Error) -> Error {
    match compression {
        Some(kind) => Error::input(format!("the {kind} archive is cut short or damaged: {cause}"))
            .mend("copy or download it again"),
        None => Error::input(format!("cannot read: {cause}")).mend("check the file and its disk"),
    }
}

fn open_stored(path: &Path, passes: Passes) -> io::Result<(Stream, Option<u64>)> {
    if !is_stdin(path) {
        let metadata = path.metadata()?;
        if metadata.is_file() {
            return Ok((Box::new(File::open(path)?), Some(metadata.len())));
        }
    }
    let open_pipe = || -> io::Result<Pipe> {
        Ok(if is_stdin(path) { Box::new(io::stdin()) } else { Box::new(File::open(path)?) })
    };
    Ok(match passes {
        Passes::One => (open_pipe()?, None),
        Passes::Many => (Box::new(SpoolReader::open(path, open_pipe)?), None),
    })
}

/// The first bytes, and the stream still at its start.
fn peek(mut stream: Stream) -> io::Result<(Vec<u8>, Stream)> {
    let mut magic = Vec::new();
    stream.by_ref().take(512).read_to_end(&mut magic)?;
    Ok((magic.clone(), Box::new(Cursor::new(magic).chain(stream))))
}

fn decompress(magic: &[u8], stored: Stream) -> io::Result<(Option<&'static str>, Stream)> {
    Ok(match magic {
        [0x1f, 0x8b, ..] => (Some("gzip"), Box::new(flate2::read::MultiGzDecoder::new(stored))),
        [0xfd, b'7', b'z', b'X', b'Z', ..] => {
            (Some("xz"), Box::new(liblzma::read::XzDecoder::new_multi_decoder(stored)))
        }
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
            (Some("zstd"), Box::new(zstd::Decoder::new(stored)?))
        }
        _ => (None, stored),
    })
}

fn foreign_archive(magic: &[u8]) -> Option<(&'static str, &'static str)> {
    match magic {
        [b'P', b'K', 3, 4, ..] => Some(("a zip archive or a workbook", "unzip -p")),
        [b'B', b'Z', b'h', b'1'..=b'9', ..] => Some(("a bzip2 archive", "bzcat")),
        _ if magic.get(257..262) == Some(b"ustar") => Some(("a tar archive", "tar -xOf")),
        _ => None,
    }
}

fn decode(magic: &[u8], plain: Stream) -> Stream {
    let encoding = match magic {
        [0xef, 0xbb, 0xbf, ..] | [0xff, 0xfe, ..] | [0xfe, 0xff, ..] => None,
        [1..=127, 0, ..] => Some(UTF_16LE),
        [0, 1..=127, ..] => Some(UTF_16BE),
        _ => return plain,
    };
    Box::new(DecodeReaderBytesBuilder::new().encoding(encoding).build(plain))
}

struct Counted(Stream, Rc<Cell<u64>>);

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|&count| self.1.set(self.1.get() + count as u64))
    }
}
