fn main() {
    println!("cargo::rerun-if-changed=presets");
    println!("cargo::rustc-env=WORDLINE_RTL_HASH=none");
}
