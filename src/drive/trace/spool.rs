//! Lets a pipe be read more than once, by keeping what has come through it in a temporary file.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

/// A pipe belongs to the process, so every spec that names it must share one copy.
static SPOOLS: Mutex<BTreeMap<PathBuf, Arc<Mutex<Spool>>>> = Mutex::new(BTreeMap::new());

pub(super) type Pipe = Box<dyn Read + Send>;

struct Spool {
    pipe: Pipe,
    copy: File,
    copied: u64,
    /// No reader will come after the one that is open.
    is_last_reading: bool,
    /// Why the copy has a gap, which every later reader must hear.
    lost: Option<String>,
}

/// Reads a pipe from its start. Whichever reader is ahead draws from the pipe itself.
pub(super) struct SpoolReader {
    spool: Arc<Mutex<Spool>>,
    position: u64,
}

impl SpoolReader {
    pub fn open(path: &Path, open_pipe: impl FnOnce() -> io::Result<Pipe>) -> io::Result<Self> {
        let mut spools = SPOOLS.lock().unwrap_or_else(PoisonError::into_inner);
        if !spools.contains_key(path) {
            let copy = tempfile::tempfile().map_err(|cause| io::Error::other(cannot_copy(&cause)))?;
            let spool = Spool { pipe: open_pipe()?, copy, copied: 0, is_last_reading: false, lost: None };
            spools.insert(path.into(), Arc::new(Mutex::new(spool)));
        }
        Ok(Self { spool: spools[path].clone(), position: 0 })
    }
}

/// Spares the disk, where the one reader of `path` that is open is the last.
pub(super) fn stop_copying(path: &Path) {
    if let Some(spool) = SPOOLS.lock().unwrap_or_else(PoisonError::into_inner).remove(path) {
        spool.lock().unwrap_or_else(PoisonError::into_inner).is_last_reading = true;
    }
}

fn cannot_copy(cause: &io::Error) -> String {
    format!("no copy of the pipe can be kept in {} (TMPDIR): {cause}", std::env::temp_dir().display())
}

impl Spool {
    fn read_at(&mut self, buffer: &mut [u8], position: u64) -> io::Result<usize> {
        if let Some(cause) = &self.lost {
            return Err(io::Error::other(cause.clone()));
        }
        if position < self.copied {
            return self.copy.read_at(buffer, position);
        }
        let count = self.pipe.read(buffer)?;
        if self.is_last_reading {
            return Ok(count);
        }
        if let Err(cause) = self.copy.write_all_at(&buffer[..count], self.copied) {
            return Err(io::Error::other(self.lost.insert(cannot_copy(&cause)).clone()));
        }
        self.copied += count as u64;
        Ok(count)
    }
}

impl Read for SpoolReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count =
            self.spool.lock().unwrap_or_else(PoisonError::into_inner).read_at(buffer, self.position)?;
        self.position += count as u64;
        Ok(count)
    }
}
