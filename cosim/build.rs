//! Builds the reference die into the binary, unless the library is the die model alone.

#[cfg(feature = "verilator")]
mod die;

fn main() {
    println!("cargo::rerun-if-changed=presets");
    #[cfg(feature = "verilator")]
    die::main();
}
