//! Writes one VCD from Verilator's trace of the RTL, the model's outputs and a mismatch marker.
//!
//! The clock and the timer are shown at rest inside a wait, skipped or not. That keeps a 10 ms erase to
//! kilobytes, and any other signal that moves there is still recorded.

use std::collections::BTreeMap;
use std::fmt::Write as _;
use std::fs::File;
use std::io::{self, BufWriter, Write as _};
use std::path::{Path, PathBuf};

use super::rtl::Rtl;
use crate::base::error::{Error, Result};
use crate::base::port::{Port, Ports};
use crate::die::onfi::Opcode;
use crate::die::signals::{BusEvent, Outputs};

/// The RTL's names for the signals that rest in a wait.
const COUNTING: [&str; 5] = ["clk_i", "skip_i", "timer_i", "timer_o", "crc_bytes_left_i"];
/// Verilator's identifiers are shorter than any that starts with this.
const OWN_CODE: &str = "wl__";

/// Letters in a signal that spells a name.
const NAME_LETTERS: usize = 17;

/// The signals that spell the RTL's last command and its states, as VCD has no enumerations.
fn named_signals() -> Vec<&'static str> {
    let states = Outputs::ports().into_iter().filter(|port| !port.codes.is_empty());
    ["command"].into_iter().chain(states.map(|port| port.name)).collect()
}

/// A counting signal's latest change, and the last one written.
#[derive(Default)]
struct Held {
    latest: String,
    written: String,
}

pub struct Waves {
    path: PathBuf,
    file: BufWriter<File>,
    error: Option<io::Error>,
    ports: Vec<Port>,
    /// By identifier code.
    counting: BTreeMap<String, Held>,
    model: Option<Outputs>,
    model_values: Vec<Vec<u8>>,
    mismatch: Option<bool>,
    /// The values of [`named_signals`].
    names: Vec<String>,
    rtl: Option<Outputs>,
    changes: String,
}

impl Waves {
    pub fn create(path: &Path) -> Result<Self> {
        let folder = path.parent().unwrap_or(Path::new(""));
        let file = std::fs::create_dir_all(folder).and_then(|()| File::create(path));
        let ports = Outputs::ports();
        Ok(Self {
            path: path.into(),
            file: BufWriter::new(file.map_err(|cause| Error::file(path, "write", &cause))?),
            error: None,
            model_values: vec![Vec::new(); ports.len()],
            ports,
            counting: BTreeMap::new(),
            model: None,
            mismatch: None,
            names: vec![String::new(); named_signals().len()],
            rtl: None,
            changes: String::new(),
        })
    }

    /// Adds one instant.
    pub fn sample(&mut self, time_ps: u64, rtl: &mut Rtl, model: &Outputs, mismatch: bool, in_wait: bool) {
        let dump = rtl.dump();
        let changes = match dump.split_once("$enddefinitions $end") {
            Some((header, changes)) => {
                let header = self.header(header);
                self.write(&header);
                changes
            }
            None => &dump,
        };
        changes
            .lines()
            .filter(|line| !line.is_empty() && !line.starts_with('#'))
            .for_each(|line| self.change(line));
        self.sample_model(model);
        self.sample_names(rtl.outputs());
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

    fn sample_model(&mut self, model: &Outputs) {
        if self.model.as_ref() == Some(model) {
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

    fn sample_names(&mut self, rtl: &Outputs) {
        if self.rtl.replace(rtl.clone()).as_ref() == Some(rtl) {
            return;
        }
        let command = match rtl.bus_event {
            BusEvent::COMMAND => format!("{:?}", Opcode(rtl.latches.bus_byte)),
            _ if self.names[0].is_empty() => "NONE".into(),
            _ => self.names[0].clone(),
        };
        let states = self.ports.iter().zip(rtl.values()).filter(|(port, _)| !port.codes.is_empty());
        let names: Vec<String> =
            [command].into_iter().chain(states.map(|(port, value)| port.show(&value))).collect();
        let before = std::mem::replace(&mut self.names, names.clone());
        for (index, name) in names.iter().enumerate().filter(|&(index, name)| before[index] != *name) {
            let bits: String = format!("{name:<NAME_LETTERS$.NAME_LETTERS$}")
                .bytes()
                .map(|letter| format!("{letter:08b}"))
                .collect();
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
        let mut text =
            format!("$version Wordline, RTL {} $end\n$timescale 1ps $end\n", crate::bench::rtl::rtl_hash());
        text += rtl[rtl.find("$scope").unwrap_or(0)..].trim_end();
        text += "\n$scope module model $end\n";
        for (index, Port { name, width, .. }) in self.ports.iter().enumerate() {
            let range = if *width > 1 { format!(" [{}:0]", width - 1) } else { String::new() };
            let _ = writeln!(text, " $var wire {width} {OWN_CODE}{index} {name}_o{range} $end");
        }
        text += "$upscope $end\n$scope module lockstep $end\n";
        for (index, name) in named_signals().into_iter().enumerate() {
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
