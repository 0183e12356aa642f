//! Keeps builds under the hash of what made them. Runs may share a cache: a folder gets its name only when whole.

use std::fs;
use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use sha2::{Digest, Sha256};

use crate::base::error::{Error, Result};

const DAY: Duration = Duration::from_secs(86_400);
/// Each kind of folder, and for how many days one stays after its last use.
const KEPT_DAYS: [(&str, u32); 5] =
    [("draft-", 1), ("dut-", 7), ("runtime-", 60), ("header-", 60), ("package-", 60)];

/// A hash of everything that a build depends on.
#[derive(Clone, Default)]
pub struct Key(Sha256);

impl Key {
    pub fn with(mut self, bytes: impl AsRef<[u8]>) -> Self {
        self.0.update((bytes.as_ref().len() as u64).to_le_bytes());
        self.0.update(bytes);
        self
    }

    pub fn with_files(self, files: &[impl AsRef<Path>]) -> Result<Self> {
        files.iter().try_fold(self, |key, file| {
            Ok(key.with(fs::read(file).map_err(|cause| Error::file(file, "read", &cause))?))
        })
    }

    pub fn hex(&self) -> String {
        self.0.clone().finalize()[..8].iter().map(|byte| format!("{byte:02x}")).collect()
    }
}

/// A new folder, which goes unless it is published. The `tempfile` crate would have to be compiled a second time,
/// for the build script.
pub struct Draft(PathBuf);

impl Drop for Draft {
    fn drop(&mut self) {
        drop(fs::remove_dir_all(&self.0));
    }
}

impl Draft {
    pub fn new(cache: &Path) -> Result<Self> {
        // Each `RandomState` is seeded anew.
        let path = cache.join(format!("draft-{:016x}", RandomState::new().hash_one(std::process::id())));
        match fs::create_dir_all(cache).and_then(|()| fs::create_dir(&path)) {
            Ok(()) => Ok(Self(path)),
            Err(cause) => Err(Error::file(cache, "keep builds here", &cause)
                .mend("name another folder in WORDLINE_BUILD_CACHE")),
        }
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    pub fn publish(self, name: &str) -> Result<PathBuf> {
        let folder = self.path().with_file_name(name);
        match fs::rename(self.path(), &folder) {
            // Another run may have got there first, with the same contents.
            Err(cause) if !folder.exists() => Err(Error::file(&folder, "write", &cause)),
            _ => Ok(folder),
        }
    }
}

/// The folder for `key`, which `fill` makes unless it is there already.
pub fn folder(
    cache: &Path,
    kind: &str,
    key: &Key,
    fill: impl FnOnce(&Path) -> Result<()>,
) -> Result<PathBuf> {
    let name = format!("{kind}-{}", key.hex());
    if cache.join(&name).exists() {
        mark_used(&cache.join(&name));
        return Ok(cache.join(name));
    }
    let draft = Draft::new(cache)?;
    fill(draft.path())?;
    draft.publish(&name)
}

pub fn entries(cache: &Path, prefix: &str) -> Vec<PathBuf> {
    let mut entries = super::entries(cache).unwrap_or_default();
    entries.retain(|entry| entry.file_name().is_some_and(|name| name.to_string_lossy().starts_with(prefix)));
    entries
}

/// A cache that cannot be written to serves all the same.
pub fn mark_used(folder: &Path) {
    drop(fs::File::open(folder).and_then(|folder| folder.set_modified(SystemTime::now())));
}

/// Removes the builds that have lain unused. The cache may be a folder with other things in it.
pub fn prune(cache: &Path) {
    for (kind, days) in KEPT_DAYS {
        for folder in entries(cache, kind) {
            let name = folder.file_name().unwrap_or_default().to_string_lossy().into_owned();
            let is_hash =
                |part: &str| part.len() == 16 && part.bytes().all(|digit| digit.is_ascii_hexdigit());
            let is_ours = name[kind.len()..].split('-').all(is_hash);
            let age = folder.metadata().and_then(|facts| facts.modified()).map(|time| time.elapsed());
            if is_ours && age.is_ok_and(|age| age.is_ok_and(|age| age > DAY * days)) {
                drop(fs::remove_dir_all(folder));
            }
        }
    }
}
