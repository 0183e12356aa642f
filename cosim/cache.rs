//! Keeps compiled objects by the hash of what made them, so that an RTL edit rebuilds only the die, and
//! every Cargo profile shares one build of it.

use std::path::{Path, PathBuf};
use std::{env, fs, process};

use sha2::{Digest, Sha256};

use super::{Result, setting};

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
        files.iter().try_fold(self, |key, file| Ok(key.with(fs::read(file)?)))
    }

    pub fn hex(&self) -> String {
        self.0.clone().finalize()[..8].iter().map(|byte| format!("{byte:02x}")).collect()
    }
}

/// The folder for `key`, which `fill` makes unless it is there already.
pub fn folder(name: &str, key: &Key, fill: impl FnOnce(&Path) -> Result<()>) -> Result<PathBuf> {
    let folder = root()?.join(format!("{name}-{}", key.hex()));
    if folder.exists() {
        return Ok(folder);
    }
    // A build that is cut short, or races another, must not leave half a folder under the final name.
    let draft = folder.with_extension(process::id().to_string());
    fs::create_dir_all(&draft)?;
    let filled = fill(&draft).and_then(|()| Ok(fs::rename(&draft, &folder)?));
    if filled.is_err() {
        fs::remove_dir_all(&draft)?;
    }
    if folder.exists() { Ok(folder) } else { filled.map(|()| folder) }
}

/// `verilated/` in Cargo's target folder, unless the environment names another.
fn root() -> Result<PathBuf> {
    if let Some(root) = setting("WORDLINE_BUILD_CACHE") {
        return Ok(std::path::absolute(root)?);
    }
    let out = PathBuf::from(env::var("OUT_DIR")?);
    // `out` is below TARGET/PROFILE/build. CACHEDIR.TAG is no guide: it is missing if Cargo did not make TARGET.
    let target = out.ancestors().skip_while(|folder| !folder.ends_with("build")).nth(2);
    Ok(target.unwrap_or(&out).join("verilated"))
}
