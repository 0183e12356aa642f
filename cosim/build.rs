//! Builds the reference die into the binary, unless the library is the die model alone.

#[cfg(feature = "verilator")]
mod built_in;
/// The code that builds a user's RTL at run time builds ours here. It finds its errors under this name.
#[cfg(feature = "verilator")]
#[allow(dead_code, reason = "the library uses the rest")]
#[path = "../src/base"]
mod base {
    pub mod error;
}
#[cfg(feature = "verilator")]
#[allow(dead_code, unused_imports, reason = "the library uses the rest")]
#[path = "../src/bench/dut/toolchain/mod.rs"]
mod toolchain;

fn main() {
    println!("cargo::rerun-if-changed=presets");
    #[cfg(feature = "verilator")]
    if let Err(error) = built_in::build() {
        error.to_string().lines().for_each(|line| println!("cargo::error={line}"));
    }
}
