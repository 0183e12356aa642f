//! The Verilated die, behind a safe handle.
#![allow(unsafe_code, reason = "the bridge copies ports straight to and from Rust's structs")]

use std::borrow::Cow;
use std::sync::{LazyLock, Mutex};

use crate::base::error::{Error, Result};
use crate::base::port::{Port, Ports};
use crate::die::signals::{ArrayResponse, Inputs, Outputs};

#[cxx::bridge(namespace = "wordline")]
mod ffi {
    unsafe extern "C++" {
        include!("die.h");

        type VerilatedDie;

        fn has_coverage() -> bool;
        fn rtl_hash() -> u64;
        fn new_die() -> UniquePtr<VerilatedDie>;
        fn ports(&self) -> &CxxString;
        fn take_messages(self: Pin<&mut Self>) -> &CxxString;
        fn dump(self: Pin<&mut Self>) -> &CxxString;
        fn run_bare(self: Pin<&mut Self>, cycles: u64);
        fn write_coverage(self: Pin<&mut Self>, path: &CxxString);

        /// # Safety
        /// `port` must be listed, and a field of its size must start at `offset`.
        unsafe fn bind(self: Pin<&mut Self>, port: usize, from_array: bool, offset: usize);
        /// # Safety
        /// Every port must be bound, and each pointer must be to the struct that it was bound in.
        unsafe fn fall(self: Pin<&mut Self>, pins: *const u8, response: *const u8);
        /// # Safety
        /// As for `fall`.
        unsafe fn rise(self: Pin<&mut Self>, outputs: *mut u8) -> bool;
    }
}

// SAFETY: each die has a Verilator context of its own, and selects it for the thread on every call.
unsafe impl Send for ffi::VerilatedDie {}

const _: () = assert!(cfg!(target_endian = "little"), "wide ports are copied as little-endian bytes");

/// The first 16 hex digits of a SHA-256 over the RTL that this build verifies and measures.
pub fn rtl_hash() -> &'static str {
    static HEX: LazyLock<String> = LazyLock::new(|| format!("{:016x}", ffi::rtl_hash()));
    &HEX
}

/// A die built for coverage is slow to make and holds its counts, so each is kept and used again.
static RETIRED: Mutex<Vec<cxx::UniquePtr<ffi::VerilatedDie>>> = Mutex::new(Vec::new());

/// The text of Verilator's coverage file for each die that has run. An ordinary build has none.
pub fn take_coverage() -> Result<Vec<String>> {
    let dies = RETIRED.lock().map(|mut dies| std::mem::take(&mut *dies)).unwrap_or_default();
    let read = |mut die: cxx::UniquePtr<ffi::VerilatedDie>| {
        let file = tempfile::NamedTempFile::new()?;
        cxx::let_cxx_string!(path = file.path().as_os_str().as_encoded_bytes());
        die.pin_mut().write_coverage(&path);
        std::fs::read_to_string(file.path())
    };
    dies.into_iter()
        .map(read)
        .collect::<Result<_, _>>()
        .map_err(|cause| Error::file(std::env::temp_dir(), "write", &cause))
}

/// Clocks a die in C++ alone, for `make bench`.
pub fn run_bare(cycles: u32) {
    ffi::new_die().pin_mut().run_bare(cycles.into());
}

impl Drop for Rtl {
    fn drop(&mut self) {
        if ffi::has_coverage()
            && let Ok(mut dies) = RETIRED.lock()
        {
            dies.push(std::mem::replace(&mut self.die, cxx::UniquePtr::null()));
        }
    }
}

pub struct Rtl {
    die: cxx::UniquePtr<ffi::VerilatedDie>,
    outputs: Outputs,
}

impl Rtl {
    /// Fails unless the RTL's ports are exactly those of `src/die/signals/`.
    pub fn new() -> Result<Self> {
        let mut die = RETIRED.lock().ok().and_then(|mut dies| dies.pop()).unwrap_or_else(ffi::new_die);
        for (index, (from_array, offset)) in
            match_ports(&die.ports().to_string_lossy())?.into_iter().enumerate()
        {
            // SAFETY: `match_ports` found a field of this port's size and width at `offset`.
            unsafe { die.pin_mut().bind(index, from_array, offset) };
        }
        Ok(Self { die, outputs: Outputs::default() })
    }

    /// The first half of a cycle: the clock falls and the inputs change.
    #[inline]
    pub fn fall(&mut self, inputs: &Inputs, response: &ArrayResponse) {
        // SAFETY: `new` bound every port.
        unsafe { self.die.pin_mut().fall((&raw const *inputs).cast(), (&raw const *response).cast()) };
    }

    /// The rising edge. Returns whether the RTL printed anything in this cycle.
    #[inline]
    pub fn rise(&mut self) -> bool {
        // SAFETY: `new` bound every port, and the only fields with invalid values are bools, which a
        // one-bit port cannot overfill.
        unsafe { self.die.pin_mut().rise((&raw mut self.outputs).cast()) }
    }

    #[inline]
    pub fn outputs(&self) -> &Outputs {
        &self.outputs
    }

    pub fn take_messages(&mut self) -> String {
        self.die.pin_mut().take_messages().to_string_lossy().into_owned()
    }

    /// VCD text for what changed since the last call; at first, the header and every value.
    pub fn dump(&mut self) -> Cow<'_, str> {
        self.die.pin_mut().dump().to_string_lossy()
    }
}

/// For each line of the RTL's list: whether the array drives it, and its field's offset.
fn match_ports(rtl_ports: &str) -> Result<Vec<(bool, usize)>> {
    let describe = |ports: Vec<Port>, suffix: &'static str, from_array: bool| {
        ports.into_iter().map(move |port| {
            (format!("{}_{suffix} {} {}", port.name, port.width, port.size), (from_array, port.offset))
        })
    };
    let mut unbound: Vec<_> = describe(Inputs::ports(), "i", false)
        .chain(describe(ArrayResponse::ports(), "i", true))
        .chain(describe(Outputs::ports(), "o", false))
        .collect();
    let refuse = |port: &str, has: &str, lacks: &str| {
        let words: Vec<&str> = port.split(' ').collect();
        Error::check(format!("{has} has a port `{}` of {} bits, and {lacks} does not", words[0], words[1]))
            .mend("give rtl/nand_die.sv and src/die/signals/mod.rs the same ports, so that each is compared")
    };
    let bind = |port: &str| match unbound.iter().position(|(known, _)| known == port) {
        Some(index) => Ok(unbound.swap_remove(index).1),
        None => Err(refuse(port, "the RTL", "the model")),
    };
    let bindings = rtl_ports.lines().map(bind).collect::<Result<_>>()?;
    unbound.first().map_or(Ok(bindings), |(port, _)| Err(refuse(port, "the model", "the RTL")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_port_that_one_side_lacks_is_refused() {
        let ports = ffi::new_die().ports().to_string();
        let refusal = |ports: String| match_ports(&ports).unwrap_err().to_string();
        assert!(match_ports(&ports).is_ok());
        assert!(refusal(format!("{ports}spy_o 3 1\n")).contains("the RTL has a port `spy_o` of 3 bits"));
        assert!(refusal(ports.replace("rb_n_o 1 1", "rb_n_o 2 1")).contains("`rb_n_o` of 2 bits"));
        assert!(refusal(ports.replace("rb_n_o 1 1\n", "")).contains("the model has a port `rb_n_o`"));
    }
}
