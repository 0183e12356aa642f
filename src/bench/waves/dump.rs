//! Reads one of the bench's waveforms back, through `wellen`, so that signals have the names that Surfer gives them.

use std::path::Path;

use wellen::simple::Waveform;

use crate::base::error::{Error, Result};
use crate::base::panics;

pub struct Variable {
    /// An element of an array is `PORT.[3]`.
    pub path: String,
    /// `[7:0]`, or nothing.
    pub range: String,
    signal: wellen::SignalRef,
}

/// The bench's own signals and the ports of the top module.
pub struct Dump {
    waves: Waveform,
    pub variables: Vec<Variable>,
    /// The top module's scope.
    pub top: String,
}

fn port_of<'a>(path: &'a str, top: &str) -> Option<&'a str> {
    path.strip_prefix(top)?.strip_prefix('.')?.split('.').next()
}

impl Dump {
    pub fn read(path: &Path) -> Result<Self> {
        std::fs::File::open(path).map_err(|cause| Error::file(path, "read", &cause))?;
        let dump = panics::caught(|| Self::load(path)).flatten();
        dump.filter(|dump| dump.lane("mismatch").is_some() && !dump.waves.time_table().is_empty()).ok_or_else(
            || {
                let error =
                    Error::input("this is not a VCD of the bench, nor an FST of it").at(path.display());
                error.mend("give a whole file that --vcd wrote")
            },
        )
    }

    fn load(path: &Path) -> Option<Self> {
        let options = wellen::LoadOptions { multi_thread: false, ..Default::default() };
        let mut waves = wellen::simple::read_with_options(path, &options).ok()?;
        let hierarchy = waves.hierarchy();
        let variable = |var: &wellen::Var| {
            let index = var.index().filter(|_| !var.is_1bit());
            let range = index.map(|index| format!("[{}:{}]", index.msb(), index.lsb())).unwrap_or_default();
            Variable { path: var.full_name(hierarchy), range, signal: var.signal_ref() }
        };
        let mut variables: Vec<_> =
            hierarchy.iter_vars().filter(|var| var.is_bit_vector()).map(variable).collect();
        // The scope TOP holds the ports too, but only the module's own scope is alike in each Verilator.
        let is_port = |name: &str| name.ends_with("_i") || name.ends_with("_o");
        let top =
            variables.iter().find_map(|variable| match variable.path.split('.').collect::<Vec<_>>()[..] {
                ["TOP", module, port] if is_port(port) => Some(format!("TOP.{module}")),
                _ => None,
            });
        let top = top.unwrap_or("TOP".into());
        variables.retain(|Variable { path, .. }| {
            path.starts_with("lockstep.")
                || path.starts_with("model.")
                || port_of(path, &top).is_some_and(is_port)
        });
        waves.load_signals(&Vec::from_iter(variables.iter().map(|variable| variable.signal)));
        Some(Self { waves, variables, top })
    }

    pub fn find(&self, path: &str) -> Option<&Variable> {
        self.variables.iter().find(|variable| variable.path == path)
    }

    /// One of the bench's own signals.
    pub fn lane(&self, name: &str) -> Option<&Variable> {
        self.find(&format!("lockstep.{name}"))
    }

    /// A port of the top module, or each of its elements or fields.
    pub fn port(&self, name: &str) -> Vec<&Variable> {
        self.variables.iter().filter(|variable| port_of(&variable.path, &self.top) == Some(name)).collect()
    }

    pub fn port_names(&self) -> Vec<&str> {
        let mut names = Vec::from_iter(self.variables.iter().filter_map(|it| port_of(&it.path, &self.top)));
        names.sort();
        names.dedup();
        names
    }

    /// The first and the last instant.
    pub fn extent(&self) -> (u64, u64) {
        let times = self.waves.time_table();
        (times[0], times[times.len() - 1])
    }

    /// When a signal took each of its values.
    pub fn changes(&self, variable: &Variable) -> impl DoubleEndedIterator<Item = u64> + use<'_> {
        let indices = self.waves.get_signal(variable.signal).map_or(&[][..], wellen::Signal::time_indices);
        indices.chunk_by(|one, next| one == next).map(|same| self.waves.time_table()[same[0] as usize])
    }

    /// High bit first. Nothing if the signal has no value yet.
    pub fn bits(&self, variable: &Variable, time_ps: u64) -> String {
        let value = || {
            let signal = self.waves.get_signal(variable.signal)?;
            let index = self.waves.time_table().partition_point(|&time| time <= time_ps).checked_sub(1)?;
            let offset = signal.get_offset(index as u32)?;
            signal.get_value_at(&offset, offset.elements - 1).to_bit_string()
        };
        value().filter(|bits| !bits.contains('x')).unwrap_or_default()
    }

    /// The value in groups of `size` bits, from the high end.
    pub fn digits(&self, variable: &Variable, time_ps: u64, size: usize) -> Vec<u8> {
        let digit = |bits: &[u8]| bits.iter().fold(0, |value, bit| value << 1 | bit & 1);
        self.bits(variable, time_ps).as_bytes().rchunks(size).rev().map(digit).collect()
    }

    pub fn text(&self, variable: &Variable, time_ps: u64) -> String {
        String::from_utf8_lossy(&self.digits(variable, time_ps, 8)).trim_end().into()
    }

    /// The first change of a text, at or after `from_ps`, to one that `is_wanted`.
    pub fn first_text(&self, lane: &str, from_ps: u64, is_wanted: impl Fn(&str) -> bool) -> Option<u64> {
        let lane = self.lane(lane)?;
        self.changes(lane).find(|&time| time >= from_ps && is_wanted(&self.text(lane, time)))
    }

    /// The first change of a bit to 1, after `after_ps`.
    pub fn first_rise(&self, variable: &Variable, after_ps: u64) -> Option<u64> {
        self.changes(variable).find(|&time| time > after_ps && self.bits(variable, time) == "1")
    }
}
