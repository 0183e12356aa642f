//! Plain names for awkward paths. Verilator 5.006 cuts a path at its first space, and every version expands `$`.

use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use super::cache::Draft;
use crate::base::error::{Error, Result};

/// Links that last as long as this does.
#[derive(Default)]
pub struct Aliases {
    folder: Option<Draft>,
    /// Each link, and the path that it stands for.
    links: Vec<(String, String)>,
}

fn is_plain(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || "/._-".contains(letter)
}

fn is_plain_path(path: &Path) -> bool {
    path.to_str().is_some_and(|path| path.chars().all(is_plain) && !path.starts_with('-'))
}

impl Aliases {
    /// `path` itself if it is plain, or else a link to it.
    pub fn of(&mut self, path: &Path) -> Result<String> {
        let real = path.display().to_string();
        if is_plain_path(path) {
            return Ok(real);
        }
        if let Some((link, _)) = self.links.iter().find(|(_, known)| *known == real) {
            return Ok(link.clone());
        }
        let link = self.link(path)?;
        self.links.push((link.display().to_string(), real));
        Ok(link.display().to_string())
    }

    fn link(&mut self, path: &Path) -> Result<PathBuf> {
        let folder = match &mut self.folder {
            Some(folder) => folder,
            none => {
                let usual = Some(std::env::temp_dir()).filter(|folder| is_plain_path(folder));
                none.insert(Draft::new(&usual.unwrap_or("/tmp".into()))?)
            }
        };
        let name =
            path.file_name().unwrap_or_default().to_string_lossy().replace(|letter| !is_plain(letter), "_");
        let link = folder.path().join(format!("alias{}_{name}", self.links.len()));
        let linked = std::path::absolute(path).and_then(|path| symlink(path, &link));
        linked.map(|()| link).map_err(|cause| Error::file(path, "make a link to it", &cause))
    }

    /// `text`, with the real path for each link, and the real name for a link's name alone.
    pub fn restore(&self, text: &str, quote: fn(&str) -> String) -> String {
        let name = |path: &str| path.rsplit('/').next().unwrap_or_default().to_owned();
        self.links.iter().fold(text.to_owned(), |text, (link, real)| {
            text.replace(link, &quote(real)).replace(&name(link), &quote(&name(real)))
        })
    }
}
