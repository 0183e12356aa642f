//! What an engineer looks at: waves with their layouts, and pages.

mod browser;
#[path = "../common/mod.rs"]
mod common;
mod drives;
mod pages;
mod waves;

use common::Sandbox;

/// A name that would be markup, were it not escaped. It has no space or slash, so that it can name a file.
const HOSTILE: &str = "<script>alert(\"a\")<img>&'";

impl Sandbox {
    /// A user's page decoder `d`, whose erases ground one layer too many.
    fn with_a_faulty_decoder() -> Self {
        let sandbox = Self::new();
        sandbox.run("dut new page_decoder d").ok();
        sandbox.ground_one_more("d/stand_in/nand_page_decoder.sv")
    }

    /// The whole die `d`, with the same fault.
    fn with_a_faulty_die() -> Self {
        let (sandbox, rtl) = (Self::new(), concat!(env!("CARGO_MANIFEST_DIR"), "/rtl"));
        let copy = std::process::Command::new("cp").args(["-r", rtl]).arg(sandbox.path("d")).status();
        assert!(copy.unwrap().success());
        sandbox.ground_one_more("d/decoder/nand_page_decoder.sv")
    }

    fn ground_one_more(self, file: &str) -> Self {
        let (text, good) = (self.read(file), "gates_below(erase_end)");
        assert!(text.contains(good));
        self.write(file, text.replace(good, "gates_below(erase_end + 8'(erase_end < layers_i))"));
        self
    }
}
