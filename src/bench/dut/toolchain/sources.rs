//! A design's sources, as a file list gives them.

use std::path::{Path, PathBuf};

use super::cache::Key;
use crate::base::error::{Error, Result};

const SOURCE_EXTENSIONS: [&str; 2] = ["sv", "v"];
const HEADER_EXTENSIONS: [&str; 4] = ["svh", "vh", "h", "inc"];
/// How deep a folder is searched, which also ends a cycle of links.
const DEEPEST: usize = 8;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Sources {
    pub files: Vec<PathBuf>,
    /// `-v`: files whose modules are taken as needed.
    pub library_files: Vec<PathBuf>,
    /// `-y`: folders with a file for each module.
    pub library_folders: Vec<PathBuf>,
    /// `+libext+`: more extensions of such files, with their dots.
    pub extensions: Vec<String>,
    pub include_folders: Vec<PathBuf>,
    /// `NAME` or `NAME=VALUE`.
    pub defines: Vec<String>,
    /// `NAME=VALUE`, for the top module.
    pub parameters: Vec<String>,
    /// Flags for Verilator's lint, such as `-Wno-WIDTH`.
    pub lint_flags: Vec<String>,
}

fn has_extension(file: &Path, extensions: &[&str]) -> bool {
    file.extension().is_some_and(|found| extensions.iter().any(|extension| found == *extension))
}

impl Sources {
    /// Every source in and below a folder. Packages come first, as the modules import them.
    pub fn under(folder: &Path) -> Result<Self> {
        let include_folders = Self::folders_under(folder)?;
        let mut files = Vec::new();
        for folder in &include_folders {
            files.extend(
                super::entries(folder)?.into_iter().filter(|file| has_extension(file, &SOURCE_EXTENSIONS)),
            );
        }
        if files.is_empty() {
            let error = Error::input("there is no .sv or .v file here").at(folder.display());
            return Err(error.mend("name a copy of Wordline's rtl/ folder"));
        }
        files.sort_by_cached_key(|file| {
            !super::read(file)
                .is_ok_and(|text| text.lines().any(|line| line.trim_start().starts_with("package ")))
        });
        Ok(Self { files, include_folders, ..Self::default() })
    }

    /// A folder and those below it, but for hidden ones.
    pub fn folders_under(folder: &Path) -> Result<Vec<PathBuf>> {
        let (mut folders, mut level) = (Vec::new(), vec![folder.to_owned()]);
        for _ in 0..DEEPEST {
            let below =
                level.iter().map(|folder| super::entries(folder)).collect::<Result<Vec<_>>>()?.concat();
            let is_hidden =
                |entry: &Path| entry.file_name().is_some_and(|name| name.to_string_lossy().starts_with('.'));
            folders.append(&mut level);
            level = below.into_iter().filter(|entry| entry.is_dir() && !is_hidden(entry)).collect();
        }
        Ok(folders)
    }

    /// Where includes are looked for: the folders that were named, and then beside each source.
    pub fn folders_to_include(&self) -> Vec<PathBuf> {
        let beside = self.files.iter().chain(&self.library_files).filter_map(|file| file.parent());
        let mut folders = self.include_folders.clone();
        for folder in beside.map(|folder| if folder == Path::new("") { Path::new(".") } else { folder }) {
            if !folders.iter().any(|known| known == folder) {
                folders.push(folder.into());
            }
        }
        folders
    }

    /// Adds the files' text, and the names in each searched folder: a new file there may hide an old one.
    pub(super) fn add_to(&self, key: Key) -> Result<Key> {
        let own = self.extensions.iter().map(|extension| extension.trim_start_matches('.'));
        let extensions: Vec<&str> =
            SOURCE_EXTENSIONS.into_iter().chain(HEADER_EXTENSIONS).chain(own).collect();
        let folders = self.folders_to_include().into_iter().chain(self.library_folders.clone());
        let found = folders.flat_map(|folder| super::entries(&folder).unwrap_or_default());
        let key = key.with_files(&self.files)?.with_files(&self.library_files)?;
        Ok(found
            .filter(|file| has_extension(file, &extensions))
            .fold(key, |key, file| key.with(file.as_os_str().as_encoded_bytes())))
    }
}
