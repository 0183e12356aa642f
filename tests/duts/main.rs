//! Users' RTL, from an empty folder. Each build takes seconds, so the tests named `planted_faults` are left to
//! `make test-faults`.

mod blocks;
#[path = "../common/mod.rs"]
mod common;
mod dies;
mod inputs;
mod pins;

use common::Sandbox;

impl Sandbox {
    /// A folder `d` from `dut new`.
    fn with_template(kind: &str) -> Self {
        let sandbox = Self::new();
        sandbox.run(&format!("dut new {kind} d")).ok();
        sandbox
    }

    /// A copy of one of the repository's folders, as `d`.
    fn with_copy(folder: &str) -> Self {
        let (sandbox, from) = (Self::new(), format!("{}/{folder}", env!("CARGO_MANIFEST_DIR")));
        assert!(
            std::process::Command::new("cp")
                .arg("-r")
                .arg(from)
                .arg(sandbox.path("d"))
                .status()
                .unwrap()
                .success()
        );
        sandbox
    }

    #[track_caller]
    fn edit(&self, file: &str, old: &str, new: &str) -> &Self {
        let text = self.read(file);
        assert!(text.contains(old), "{file} has no `{old}`");
        self.write(file, text.replacen(old, new, 1))
    }

    /// Runs the command that a report gives to reproduce its last failure.
    fn reproduce(&self, report: &str) -> common::Run {
        let command = report.lines().rev().find_map(|line| line.strip_prefix("  reproduce  ")).unwrap();
        let (program, arguments) = command.split_once(" verify ").unwrap();
        assert_eq!(
            std::fs::canonicalize(program).unwrap(),
            std::fs::canonicalize(env!("CARGO_BIN_EXE_wordline")).unwrap()
        );
        self.run(&format!("verify {arguments}"))
    }
}
