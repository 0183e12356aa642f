//! GTKWave's Fast Signal Trace, through `fst-reader`, which unpacks one block of time at once and only the pins.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek};
use std::os::unix::fs::FileExt;
use std::path::Path;

use fst_reader::{
    FstFilter, FstHierarchyEntry, FstReader, FstSignalHandle, FstSignalValue, FstVarType, ReadSignalsError,
};

use super::{Recording, cut, damaged, unreadable};
use crate::base::error::{Error, Result};
use crate::base::panics;
use crate::bench::capture::header::{Header, Tick};
use crate::bench::capture::player::Player;

/// The header block's type and its fixed length.
const MAGIC: [u8; 9] = [0, 0, 0, 0, 0, 0, 0, 1, 0x49];
/// The type of a block that holds the whole file in gzip, after its own and the unpacked length.
const WRAPPER: u8 = 254;
const WRAPPER_BYTES: usize = 17;
/// The most that zlib, or LZ4 applied twice, can pack into one byte.
const MAX_PACKING: u64 = 1 << 16;

pub(super) fn starts(start: &[u8]) -> bool {
    start.starts_with(&MAGIC)
        || (start.first() == Some(&WRAPPER)
            && start.get(WRAPPER_BYTES..).is_some_and(|rest| rest.starts_with(&[0x1f, 0x8b])))
}

pub(super) struct Fst {
    name: String,
    reader: FstReader<BufReader<File>>,
    /// The times at which dumping stops or, with `true`, goes on.
    pauses: Vec<(u64, bool)>,
}

impl Fst {
    pub fn open(input: Box<dyn Read>, path: &Path, name: &str, header: &mut Header) -> Result<Self> {
        let file = seekable(input, path).map_err(unreadable)?;
        let pauses = check_blocks(&file)?;
        let mut reader = guarded(|| FstReader::open(BufReader::new(file)))?.map_err(foreign)?;
        let exponent = u32::try_from(i32::from(reader.get_header().timescale_exponent) + 18).ok();
        header.tick = exponent.and_then(|exponent| Tick::of(10_u128.checked_pow(exponent)?));
        let declare = |entry| match entry {
            FstHierarchyEntry::Scope { name, .. } => header.enter(&name),
            FstHierarchyEntry::UpScope => header.leave(),
            FstHierarchyEntry::Var { tpe, name, length, handle, .. }
                if !tpe.is_real()
                    && !matches!(
                        tpe,
                        FstVarType::Parameter | FstVarType::Event | FstVarType::GenericString
                    ) =>
            {
                header.add(&name, handle.get_index(), length);
            }
            _ => {}
        };
        guarded(|| reader.read_hierarchy(declare))?.map_err(foreign)?;
        Ok(Self { name: name.into(), reader, pauses })
    }
}

impl Recording for Fst {
    fn play(&mut self, player: &mut Player) -> Result<()> {
        let filter = FstFilter::new(0, u64::MAX, player.watched().map(FstSignalHandle::from_index).collect());
        let (tick, mut pauses) = (player.tick(), self.pauses.iter().peekable());
        let mut play = |time: u64, handle: FstSignalHandle, value: FstSignalValue| {
            while let Some(&(at, goes_on)) = pauses.next_if(|(at, _)| *at <= time) {
                player.advance(tick.picoseconds(at), || format!("#{at}"))?;
                if goes_on { player.resume() } else { player.pause()? }
            }
            player.advance(tick.picoseconds(time), || format!("#{time}"))?;
            match value {
                FstSignalValue::String(bits) if player.set(handle.get_index(), bits) => Ok(()),
                _ => Err(damaged(format!("at #{time} a pin's bits are not 0, 1, x or z"))),
            }
        };
        let change = |time, handle, value: FstSignalValue| panics::uncaught(|| play(time, handle, value));
        let read = guarded(|| self.reader.read_signals(&filter, change)).and_then(|read| {
            read.map_err(|error| match error {
                ReadSignalsError::CallbackError(error) => error,
                ReadSignalsError::ReadError(cause) => foreign(cause),
            })
        });
        read.map_err(|error| error.at(&self.name))
    }
}

fn foreign(cause: fst_reader::ReaderError) -> Error {
    Error::input(format!("this FST file cannot be read: {cause}"))
        .mend("let the simulator finish, or write it again")
}

/// `fst-reader` panics on some damage.
fn guarded<T>(read: impl FnOnce() -> T) -> Result<T> {
    panics::caught(read).ok_or_else(|| Error::input("this FST file is damaged").mend("write it again"))
}

/// The file itself if it is plain, or else a temporary copy of what it unpacks to.
fn seekable(mut input: Box<dyn Read>, path: &Path) -> io::Result<File> {
    let mut start = [0; WRAPPER_BYTES];
    if path != Path::new("-") && path.is_file() {
        let file = File::open(path)?;
        if file.read_exact_at(&mut start, 0).is_ok() && start.starts_with(&MAGIC) {
            return Ok(file);
        }
    }
    input.read_exact(&mut start)?;
    let mut copy = tempfile::tempfile()?;
    match start[0] {
        WRAPPER => io::copy(&mut flate2::read::GzDecoder::new(input), &mut copy)?,
        _ => io::copy(&mut start.chain(input), &mut copy)?,
    };
    copy.rewind().map(|()| copy)
}

/// Checks the blocks' lengths, by which the reader seeks and allocates. Returns the pauses, which it keeps to itself.
fn check_blocks(file: &File) -> Result<Vec<(u64, bool)>> {
    let size = file.metadata().map_err(unreadable)?.len();
    let number = |at: u64| {
        let mut bytes = [0; 8];
        file.read_exact_at(&mut bytes, at)
            .map(|()| u64::from_be_bytes(bytes))
            .map_err(|_| cut("inside a block"))
    };
    let (mut at, mut pauses) = (0, Vec::new());
    while at < size {
        let (kind, length) = (number(at)? >> 56, number(at + 1)?);
        if length < 8 || length > size - at - 1 {
            return Err(cut("inside a block"));
        }
        let end = at + 1 + length;
        // Where each kind of block keeps the sizes and the counts of what it packs.
        let sizes: &[u64] = match kind {
            1 | 5 | 8 => &[end.saturating_sub(24), end.saturating_sub(16), end - 8],
            3 => &[at + 9, at + 17],
            4 | 6 | 7 => &[at + 9],
            _ => &[],
        };
        for &place in sizes {
            if number(place)? / MAX_PACKING > length {
                return Err(damaged(format!("the block at byte {at} states an impossible size")));
            }
        }
        if kind == 2 {
            let mut block = vec![0; length as usize - 8];
            file.read_exact_at(&mut block, at + 9).map_err(unreadable)?;
            pauses =
                read_pauses(&block).ok_or_else(|| damaged("the list of pauses in the dump is cut short"))?;
        }
        at = end;
    }
    Ok(pauses)
}

/// A count, and then for each a byte that says whether dumping is on and the time since the last, in LEB128.
fn read_pauses(mut block: &[u8]) -> Option<Vec<(u64, bool)>> {
    fn number(bytes: &mut &[u8]) -> Option<u64> {
        let digits = bytes.split_off(..=bytes.iter().position(|byte| byte & 0x80 == 0)?)?;
        Some(digits.iter().rfold(0, |value, digit| value << 7 | u64::from(digit & 0x7f)))
    }
    let mut time = 0_u64;
    let mut pause = |block: &mut &[u8]| {
        let goes_on = *block.split_off_first()? != 0;
        time = time.checked_add(number(block)?)?;
        Some((time, goes_on))
    };
    (0..number(&mut block)?).map(|_| pause(&mut block)).collect()
}
