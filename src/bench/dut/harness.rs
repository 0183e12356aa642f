//! A Verilated design behind a safe handle. `cosim/verilator/` is the other side.
#![allow(unsafe_code, reason = "the bridge copies ports straight to and from Rust's structs")]

use std::borrow::Cow;
use std::ffi::{CStr, CString, c_char, c_void};
use std::marker::PhantomData;
use std::path::Path;
use std::ptr::{from_ref, null};

use super::{Design, Wiring};
use crate::base::error::{Error, Result};
use crate::base::port::Ports;
use crate::bench::Cause;

const _: () = assert!(cfg!(target_endian = "little"), "wide ports are copied as little-endian bytes");

type Raw = *mut c_void;
/// The number of a port that no struct holds.
const UNBOUND: usize = 2;

#[repr(C)]
struct RawPowerUp {
    seed: u64,
    other_seed: u64,
    others: *const c_char,
}

/// The entry points of one design, as `harness.cpp` lays them out.
#[repr(C)]
pub struct Harness {
    ports: *const c_char,
    create: unsafe extern "C" fn(*const RawPowerUp) -> Raw,
    destroy: unsafe extern "C" fn(Raw),
    bind: unsafe extern "C" fn(Raw, usize, usize, usize),
    evaluate: unsafe extern "C" fn(Raw, bool, *const u8, *const u8) -> bool,
    fall_unseen: unsafe extern "C" fn(Raw, *const u8, *const u8),
    read_outputs: unsafe extern "C" fn(Raw, *mut u8),
    shows: unsafe extern "C" fn(Raw, *const u8) -> bool,
    set_time: unsafe extern "C" fn(Raw, u64),
    next_event: unsafe extern "C" fn(Raw) -> u64,
    take_messages: unsafe extern "C" fn(Raw) -> *const c_char,
    variables: unsafe extern "C" fn(Raw) -> *const c_char,
    dump: unsafe extern "C" fn(Raw) -> *const c_char,
    tap: unsafe extern "C" fn(Raw, *const c_char, *const c_char, usize) -> *const u8,
    write_coverage: unsafe extern "C" fn(Raw, *const c_char),
    run_bare: unsafe extern "C" fn(Raw, u64),
}

// SAFETY: it points only to constants and code.
unsafe impl Sync for Harness {}

unsafe extern "C" {
    safe fn wordline_harness() -> &'static Harness;
}

impl Harness {
    pub fn built_in() -> &'static Self {
        wordline_harness()
    }

    /// The library stays loaded, as threads may hold Verilator's state until they end.
    pub fn load(library: &Path) -> Result<&'static Self> {
        // SAFETY: the library was built from this release's `harness.cpp`, whose text is part of its name.
        let load = || unsafe {
            let library = Box::leak(Box::new(libloading::Library::new(library)?));
            Ok::<_, libloading::Error>(library
                .get::<extern "C" fn() -> &'static Self>(b"wordline_harness")?(
            ))
        };
        load().map_err(|cause| {
            let reason = std::error::Error::source(&cause).map_or(cause.to_string(), ToString::to_string);
            Error::input(format!("cannot load the built RTL: {reason}"))
                .mend("remove that folder, or name one that may hold programs in WORDLINE_BUILD_CACHE")
        })
    }

    /// A line for each port: its name, direction and width.
    pub fn ports(&self) -> Cow<'static, str> {
        // SAFETY: it is a literal.
        unsafe { CStr::from_ptr(self.ports) }.to_string_lossy()
    }
}

/// What a design's variables hold before its first reset.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PowerUp {
    /// 0 for zeros, [`Self::ONES`] for ones, and any other for random bits.
    pub seed: u64,
    /// Variables that take another seed, with that seed.
    pub except: (Vec<String>, u64),
    /// What the last test left will do. A design that counts coverage is slow to make.
    pub may_be_used: bool,
}

impl PowerUp {
    pub const ONES: u64 = u64::MAX;

    pub fn from_seed(seed: u64) -> Self {
        Self { seed, ..Self::default() }
    }
}

/// One copy of a design, with no ports bound.
pub struct Handle {
    harness: &'static Harness,
    raw: Raw,
}

// SAFETY: each copy has a Verilator context of its own, and selects it for the thread on every call.
unsafe impl Send for Handle {}

impl Drop for Handle {
    fn drop(&mut self) {
        // SAFETY: here and in each call below, `raw` came from this harness's `create`.
        unsafe { (self.harness.destroy)(self.raw) }
    }
}

fn c_string(text: impl Into<Vec<u8>>) -> CString {
    CString::new(text).unwrap_or_default()
}

impl Handle {
    pub fn new(harness: &'static Harness, power_up: &PowerUp) -> Self {
        let others = c_string(format!("\n{}\n", power_up.except.0.join("\n")));
        let raw = RawPowerUp { seed: power_up.seed, other_seed: power_up.except.1, others: others.as_ptr() };
        // SAFETY: `create` copies what it is given.
        Self { harness, raw: unsafe { (harness.create)(&raw) } }
    }

    fn text(&mut self, get: unsafe extern "C" fn(Raw) -> *const c_char) -> Cow<'_, str> {
        // SAFETY: the text lasts until the next call on this copy, which the borrow rules out.
        unsafe { CStr::from_ptr(get(self.raw)) }.to_string_lossy()
    }

    /// The names of the variables that have a value at power-up.
    pub fn variables(&mut self) -> Vec<String> {
        self.text(self.harness.variables).lines().map(str::to_owned).collect()
    }

    /// The text of Verilator's coverage file.
    pub fn coverage(&mut self) -> Result<String> {
        let read = || {
            let file = tempfile::NamedTempFile::new()?;
            // SAFETY: the path outlives the call.
            unsafe {
                (self.harness.write_coverage)(
                    self.raw,
                    c_string(file.path().as_os_str().as_encoded_bytes()).as_ptr(),
                )
            };
            Ok(String::from_utf8_lossy(&std::fs::read(file.path())?).into_owned())
        };
        read().map_err(|cause| Error::file(std::env::temp_dir(), "write", &cause))
    }
}

/// One copy of a design, whose inputs are the fields of `A` and `B`, and whose outputs are those of `O`.
pub struct Instance<A, B, O> {
    design: &'static Design,
    /// Absent only while it is dropped.
    handle: Option<Handle>,
    raw: (Raw, &'static Harness),
    pub outputs: O,
    is_kept: bool,
    inputs: PhantomData<fn(A, B)>,
}

// SAFETY: `raw` is the handle's own.
unsafe impl<A, B, O: Send> Send for Instance<A, B, O> {}

impl<A, B, O> Drop for Instance<A, B, O> {
    fn drop(&mut self) {
        if let Some(handle) = self.handle.take().filter(|_| self.is_kept) {
            self.design.keep(handle);
        }
    }
}

impl<A: Ports, B: Ports, O: Ports + Default> Instance<A, B, O> {
    pub fn new(wiring: &Wiring<A, B, O>, power_up: &PowerUp) -> Self {
        let design = wiring.design();
        let is_kept = power_up.may_be_used && design.counts_coverage;
        let used = is_kept.then(|| design.take_used()).flatten();
        let handle = used.unwrap_or_else(|| Handle::new(design.harness, power_up));
        for (port, place) in wiring.places().iter().enumerate() {
            let (bundle, offset) = place.unwrap_or((UNBOUND, 0));
            // SAFETY: a wiring has a place for each port, which is a field of that port's size.
            unsafe { (design.harness.bind)(handle.raw, port, bundle, offset) };
        }
        let raw = (handle.raw, design.harness);
        Self { design, handle: Some(handle), raw, outputs: O::default(), is_kept, inputs: PhantomData }
    }

    /// Keeps this copy's counts of coverage when it is dropped.
    pub fn keep_coverage(&mut self, is_kept: bool) {
        self.is_kept = is_kept && self.design.counts_coverage;
    }

    #[inline]
    fn pointers(inputs: Option<(&A, &B)>) -> (*const u8, *const u8) {
        inputs.map_or((null(), null()), |(first, second)| (from_ref(first).cast(), from_ref(second).cast()))
    }

    #[inline]
    fn evaluate(&mut self, clock: bool, inputs: Option<(&A, &B)>) -> bool {
        let (first, second) = Self::pointers(inputs);
        // SAFETY: `new` bound each port within these structs.
        unsafe { (self.raw.1.evaluate)(self.raw.0, clock, first, second) }
    }

    /// The first half of a cycle: the clock falls and the inputs change. The outputs are not read.
    #[inline]
    pub fn fall(&mut self, first: &A, second: &B) {
        self.evaluate(false, Some((first, second)));
    }

    /// The same, and quicker, where nothing looks at the design before the clock rises. `None` keeps the inputs.
    #[inline]
    pub fn fall_unseen(&mut self, inputs: Option<(&A, &B)>) {
        let (first, second) = Self::pointers(inputs);
        // SAFETY: as in `evaluate`.
        unsafe { (self.raw.1.fall_unseen)(self.raw.0, first, second) }
    }

    /// Sets the clock and the inputs, and reads the outputs. Returns whether the RTL has printed anything.
    #[inline]
    pub fn apply(&mut self, clock: bool, first: &A, second: &B) -> bool {
        let printed = self.evaluate(clock, Some((first, second)));
        self.read_outputs();
        printed
    }

    /// The rising edge, likewise.
    #[inline]
    pub fn rise(&mut self) -> bool {
        let printed = self.evaluate(true, None);
        self.read_outputs();
        printed
    }

    /// The same, and whether each output that the design has is as in `expected`. Only if not are they read.
    #[inline]
    pub fn rise_expecting(&mut self, expected: &O) -> (bool, bool) {
        let printed = self.evaluate(true, None);
        // SAFETY: as in `evaluate`.
        let agrees = unsafe { (self.raw.1.shows)(self.raw.0, from_ref(expected).cast()) };
        if !agrees {
            self.read_outputs();
        }
        (printed, agrees)
    }

    #[inline]
    fn read_outputs(&mut self) {
        // SAFETY: as in `evaluate`. The only fields with invalid values are bools, which a one-bit port cannot overfill.
        unsafe { (self.raw.1.read_outputs)(self.raw.0, (&raw mut self.outputs).cast()) }
    }

    /// Moves the time of a design with delays, but not past [`Self::next_event_ps`].
    pub fn set_time(&mut self, time_ps: u64) {
        // SAFETY: as in `Handle`.
        unsafe { (self.raw.1.set_time)(self.raw.0, time_ps) }
    }

    /// When the next of its delays ends; `u64::MAX` for none.
    pub fn next_event_ps(&mut self) -> u64 {
        // SAFETY: as in `Handle`.
        unsafe { (self.raw.1.next_event)(self.raw.0) }
    }

    /// Clocks the design in C++ alone.
    pub fn run_bare(&mut self, cycles: u64) {
        // SAFETY: as in `Handle`.
        unsafe { (self.raw.1.run_bare)(self.raw.0, cycles) }
    }

    fn text(&mut self, get: unsafe extern "C" fn(Raw) -> *const c_char) -> Cow<'_, str> {
        self.handle.as_mut().map(|handle| handle.text(get)).unwrap_or_default()
    }

    /// VCD text for what changed since the last call; at first, the header and every value.
    pub fn dump(&mut self) -> Cow<'_, str> {
        self.is_kept = false;
        self.text(self.raw.1.dump)
    }

    /// The RTL's first error since the last call. Whatever else it printed, such as a `$display`, is passed on.
    #[cold]
    pub fn take_error(&mut self) -> Option<Cause> {
        let design = self.design;
        for line in self.text(self.raw.1.take_messages).lines() {
            if let Some(hang) = line.strip_prefix("%Hang: ") {
                return Some(Cause::Hang(hang.into()));
            }
            if let Some((file, _)) =
                line.strip_prefix("%Warning: ").and_then(|line| line.split_once(":0: $readmem file not"))
            {
                return Some(Cause::Assertion(format!(
                    "$readmem finds no `{file}`; its path starts at the current folder"
                )));
            }
            match line.split_once("%Error: ").or_else(|| line.split_once("%Fatal: ")) {
                Some((_, error)) => {
                    return Some(Cause::Assertion(
                        error.trim_end_matches(": 'assert' failed.").replace("TOP.", ""),
                    ));
                }
                None => design.pass_on(line),
            }
        }
        None
    }
}

/// What a module inside the built-in die was sent, cycle by cycle.
pub struct Taps {
    /// The address and size of each of its inputs.
    sources: Vec<(usize, usize)>,
    owner: usize,
    /// For each stretch of like cycles: a byte that is 1 in a reset, and then each input's bytes.
    pub frames: Vec<u8>,
    /// The cycles of each stretch.
    pub lengths: Vec<u32>,
}

impl Taps {
    /// Finds the inputs `P` of the module at `scope`.
    pub fn new<P: Ports, A, B, O>(instance: &Instance<A, B, O>, scope: &str) -> Result<Self> {
        let (raw, harness) = instance.raw;
        let find = |port: crate::base::port::Port| {
            let (path, name) = (c_string(format!("TOP.nand_die.{scope}")), format!("{}_i", port.name));
            // SAFETY: the names outlive the call.
            let address = unsafe { (harness.tap)(raw, path.as_ptr(), c_string(&*name).as_ptr(), port.size) };
            let lack =
                || Error::check(format!("the built-in die has no {scope}.{name} of {} bits", port.width));
            (!address.is_null()).then(|| (address.expose_provenance(), port.size)).ok_or_else(lack)
        };
        let sources = P::ports().into_iter().map(find).collect::<Result<_>>()?;
        Ok(Self { sources, owner: raw.addr(), frames: Vec::new(), lengths: Vec::new() })
    }

    /// Adds one cycle of `instance`, which must be the one that [`Self::new`] was given.
    pub fn sample<A, B, O>(&mut self, instance: &Instance<A, B, O>, in_reset: bool) {
        assert_eq!(self.owner, instance.raw.0.addr());
        let start = self.frames.len();
        self.frames.push(in_reset.into());
        for &(address, size) in &self.sources {
            // SAFETY: the instance is alive, and `tap` found a variable of this size here.
            self.frames.extend_from_slice(unsafe {
                std::slice::from_raw_parts(std::ptr::with_exposed_provenance(address), size)
            });
        }
        let (before, frame) = self.frames.split_at(start);
        match self.lengths.last_mut().filter(|length| **length < u32::MAX && before.ends_with(frame)) {
            Some(length) => {
                *length += 1;
                self.frames.truncate(start);
            }
            None => self.lengths.push(1),
        }
    }
}
