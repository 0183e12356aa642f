//! Writes one VCD from Verilator's trace of the RTL, the model's outputs and a mismatch marker.
//!
//! The clock and the timer are shown at rest inside a wait, skipped or not. That keeps a 10 ms erase to
//! kilobytes, and any other signal that moves there is still recorded.

use std::collections::BTreeMap;
use std::fmt::Write as _;
use std::fs::File;
use std::io::{self, BufWriter, Write as _};
use std::path::{Path, PathBuf};

use crate::base::error::{Error, Result};
use crate::base::port::{Port, Ports};

/// The RTL's names for the signals that rest in a wait.
const COUNTING: [&str; 5] = ["clk_i", "skip_i", "timer_i", "timer_o", "crc_bytes_left_i"];
/// Verilator's identifiers are shorter than any that starts with this.
const OWN_CODE: &str = "wl__";

/// Letters in a signal that spells a name.
const NAME_LETTERS: usize = 17;

/// A counting signal's latest change, and the last one written.
#[derive(Default)]
struct Held {
    latest: String,
    written: String,
}

/// The waves of a design whose outputs are `O`.
pub struct Waves<O> {
    path: PathBuf,
    rtl_hash: String,
    has_model: bool,
    file: BufWriter<File>,
    error: Option<io::Error>,
    ports: Vec<Port>,
    /// By identifier code.
    counting: BTreeMap<String, Held>,
    model: Option<O>,
    model_values: Vec<Vec<u8>>,
    mismatch: Option<bool>,
    /// The signals that spell the last command and the RTL's states, as VCD has no enumerations, with their values.
    names: Vec<(&'static str, String)>,
    rtl: Option<O>,
    changes: String,
}

impl<O: Ports + Clone + PartialEq> Waves<O> {
    pub fn create(path: &Path, rtl_hash: &str, has_model: bool, has_commands: bool) -> Result<Self> {
        let folder = path.parent().unwrap_or(Path::new(""));
        let file = std::fs::create_dir_all(folder).and_then(|()| File::create(path));
        let ports = O::ports();
        let states = ports.iter().filter(|port| !port.codes.is_empty()).map(|port| port.name);
        let names = has_commands
            .then_some("command")
            .into_iter()
            .chain(states)
            .map(|name| (name, String::new()))
            .collect();
        let mut waves = Self {
            rtl_hash: rtl_hash.into(),
            has_model,
            path: path.into(),
            file: BufWriter::new(file.map_err(|cause| Error::file(path, "write", &cause))?),
            error: None,
            model_values: vec![Vec::new(); ports.len()],
            ports,
            counting: BTreeMap::new(),
            model: None,
            mismatch: None,
            names,
            rtl: None,
            changes: String::new(),
        };
        waves.spell_command("NONE");
        Ok(waves)
    }

    /// Adds Verilator's text for the next instant.
    pub fn add_dump(&mut self, dump: &str) {
        let changes = match dump.split_once("$enddefinitions $end") {
            Some((header, changes)) => {
                let header = self.header(header);
                self.write(&header);
                changes
            }
            None => dump,
        };
        changes
            .lines()
            .filter(|line| !line.is_empty() && !line.starts_with('#'))
            .for_each(|line| self.change(line));
    }

    /// Ends an instant.
    pub fn sample(&mut self, time_ps: u64, rtl: &O, model: &O, mismatch: bool, in_wait: bool) {
        self.sample_model(model);
        self.sample_names(rtl);
        if self.mismatch.replace(mismatch) != Some(mismatch) {
            self.change(&format!("{}{OWN_CODE}", u8::from(mismatch)));
        }
        for held in self.counting.values_mut().filter(|held| !in_wait && held.latest != held.written) {
            held.written.clone_from(&held.latest);
            self.changes.extend([&held.latest, "\n"]);
        }
        if !self.changes.is_empty() {
            let text = format!("#{time_ps}\n{}", self.changes);
            self.write(&text);
            self.changes.clear();
        }
    }

    fn sample_model(&mut self, model: &O) {
        if !self.has_model || self.model.as_ref() == Some(model) {
            return;
        }
        self.model = Some(model.clone());
        for (index, value) in model.values().into_iter().enumerate() {
            if value != self.model_values[index] {
                let width = self.ports[index].width;
                let bits: String = (0..width)
                    .rev()
                    .map(|bit| char::from(b'0' + (value[bit / 8] >> (bit % 8) & 1)))
                    .collect();
                let (vector, gap) = if width > 1 { ("b", " ") } else { ("", "") };
                self.change(&format!("{vector}{bits}{gap}{OWN_CODE}{index}"));
                self.model_values[index] = value;
            }
        }
    }

    fn sample_names(&mut self, rtl: &O) {
        if self.rtl.replace(rtl.clone()).as_ref() == Some(rtl) {
            return;
        }
        for (port, value) in O::ports().iter().zip(rtl.values()).filter(|(port, _)| !port.codes.is_empty()) {
            self.spell(port.name, &port.show(&value));
        }
    }

    pub fn spell_command(&mut self, command: &str) {
        self.spell("command", command);
    }

    fn spell(&mut self, signal: &str, text: &str) {
        if let Some(index) = self.names.iter().position(|(name, spelled)| *name == signal && spelled != text)
        {
            self.names[index].1 = text.into();
            let letters = format!("{text:<NAME_LETTERS$.NAME_LETTERS$}");
            let bits: String = letters.bytes().map(|letter| format!("{letter:08b}")).collect();
            self.change(&format!("b{bits} {OWN_CODE}n{index}"));
        }
    }

    fn change(&mut self, line: &str) {
        let code = line.split_once(' ').map_or(&line[1..], |(_, code)| code);
        match self.counting.get_mut(code) {
            Some(held) => line.clone_into(&mut held.latest),
            None => self.changes.extend([line, "\n"]),
        }
    }

    fn header(&mut self, rtl: &str) -> String {
        let mut text = format!("$version Wordline, RTL {} $end\n$timescale 1ps $end\n", self.rtl_hash);
        text += rtl[rtl.find("$scope").unwrap_or(0)..].trim_end();
        text += "\n$scope module model $end\n";
        for (index, Port { name, width, .. }) in self.ports.iter().enumerate().filter(|_| self.has_model) {
            let range = if *width > 1 { format!(" [{}:0]", width - 1) } else { String::new() };
            let _ = writeln!(text, " $var wire {width} {OWN_CODE}{index} {name}_o{range} $end");
        }
        text += "$upscope $end\n$scope module lockstep $end\n";
        for (index, (name, _)) in self.names.iter().enumerate() {
            let width = 8 * NAME_LETTERS;
            let _ = writeln!(text, " $var wire {width} {OWN_CODE}n{index} {name} [{}:0] $end", width - 1);
        }
        text += &format!(" $var wire 1 {OWN_CODE} mismatch $end\n$upscope $end\n$enddefinitions $end\n");
        for line in text.lines() {
            if let ["$var", _, _, code, name, ..] = line.split_whitespace().collect::<Vec<_>>()[..]
                && COUNTING.contains(&name)
            {
                self.counting.insert(code.into(), Held::default());
            }
        }
        text
    }

    fn write(&mut self, text: &str) {
        if self.error.is_none() {
            self.error = self.file.write_all(text.as_bytes()).err();
        }
    }

    /// Ends the file at `end_ps`, and reports the first write that failed.
    pub fn finish(mut self, end_ps: u64) -> Result<()> {
        self.write(&format!("#{end_ps}\n"));
        let written = self.error.map_or_else(|| self.file.flush(), Err);
        written.map_err(|cause| Error::file(&self.path, "write", &cause))
    }
}
