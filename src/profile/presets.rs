//! The profiles built into the binary.

use include_dir::{Dir, include_dir};

static DIES: Dir = include_dir!("$CARGO_MANIFEST_DIR/presets/dies");
static DRIVES: Dir = include_dir!("$CARGO_MANIFEST_DIR/presets/drives");

/// What a profile describes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Die,
    Drive,
}

impl Kind {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Die => "die",
            Self::Drive => "drive",
        }
    }

    fn folder(self) -> &'static Dir<'static> {
        match self {
            Self::Die => &DIES,
            Self::Drive => &DRIVES,
        }
    }

    /// The presets' names, sorted.
    pub fn names(self) -> Vec<&'static str> {
        let files = self.folder().files();
        let mut names: Vec<_> =
            files.filter_map(|file| file.path().to_str()?.strip_suffix(".toml")).collect();
        names.sort_unstable();
        names
    }

    /// A preset's commented TOML.
    pub fn text(self, name: &str) -> Option<&'static str> {
        self.folder().get_file(format!("{name}.toml"))?.contents_utf8()
    }
}
