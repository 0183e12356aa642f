//! Runs the `wordline` binary as a user would.
#![allow(dead_code, reason = "each test binary uses its own share")]

use std::path::PathBuf;

use assert_cmd::Command;
use tempfile::TempDir;

/// An empty folder to run in, removed when the test ends.
pub struct Sandbox(TempDir);

/// What a finished command left.
pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Sandbox {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        std::fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// Runs `wordline` with `arguments`, split at spaces.
    pub fn run(&self, arguments: &str) -> Run {
        self.pipe(arguments, "")
    }

    pub fn pipe(&self, arguments: &str, input: impl Into<Vec<u8>>) -> Run {
        let mut command = Command::new(env!("CARGO_BIN_EXE_wordline"));
        if std::env::var_os("WORDLINE_BUILD_CACHE").is_none() {
            command.env("WORDLINE_BUILD_CACHE", concat!(env!("CARGO_TARGET_TMPDIR"), "/../verilated"));
        }
        let command = command.current_dir(self.0.path()).args(arguments.split_whitespace());
        let output = command.write_stdin(input).output().unwrap();
        Run {
            status: output.status.code().expect("killed by a signal"),
            stdout: String::from_utf8_lossy(&output.stdout).into(),
            stderr: String::from_utf8_lossy(&output.stderr).into(),
        }
    }
}

/// Runs `wordline` in an empty folder.
pub fn wordline(arguments: &str) -> Run {
    Sandbox::new().run(arguments)
}

impl Run {
    /// Standard output of a run that must have succeeded.
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.status, 0, "{}{}", self.stdout, self.stderr);
        self.stdout
    }

    #[track_caller]
    pub fn json(self) -> serde_json::Value {
        serde_json::from_str(&self.ok()).unwrap()
    }

    /// Asserts the exit status, and that the output holds each of `words`.
    #[track_caller]
    pub fn fails(&self, status: i32, words: &[&str]) {
        let output = format!("{}{}", self.stdout, self.stderr);
        assert_eq!(self.status, status, "{output}");
        for word in words {
            assert!(output.contains(word), "`{word}` is not in:\n{output}");
        }
    }
}
