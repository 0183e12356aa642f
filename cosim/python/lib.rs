//! `wordline._chip`. `wordline/_chip.pyi` gives the types, and documents each method.

use std::collections::HashMap;
use std::path::PathBuf;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use wordline::chip::{self, HostPins, log_line};
use wordline::profile::DieProfile;

pyo3::create_exception!(
    wordline,
    Error,
    PyValueError,
    "A profile, an address, a fault or a file cannot be used."
);

fn raise(error: wordline::error::Error) -> PyErr {
    Error::new_err(error.to_string())
}

/// A rule that the host broke.
#[pyclass(frozen, get_all, module = "wordline")]
struct Violation {
    time_ps: u64,
    rule: &'static str,
    limit_ps: Option<u64>,
    seen_ps: Option<u64>,
    message: String,
}

#[pymethods]
impl Violation {
    fn __repr__(&self) -> String {
        log_line(self.time_ps, format_args!("VIOLATION {}: {}", self.rule, self.message))
    }
}

/// One command, with its addresses and the first of its data.
#[pyclass(frozen, get_all, module = "wordline")]
struct Transaction {
    start_ps: u64,
    end_ps: u64,
    operation: &'static str,
    commands: Vec<u8>,
    address: Vec<u8>,
    lun: Option<u32>,
    plane: Option<u32>,
    block: Option<u32>,
    page: Option<u32>,
    column: Option<u32>,
    bytes_in: u64,
    bytes_out: u64,
    data: Vec<u8>,
    busy_ps: Option<u64>,
    notes: Vec<String>,
    text: String,
}

#[pymethods]
impl Transaction {
    fn __repr__(&self) -> String {
        log_line(self.start_ps, &self.text)
    }
}

impl From<chip::Transaction> for Transaction {
    fn from(done: chip::Transaction) -> Self {
        Self {
            text: done.to_string(),
            start_ps: done.start_ps,
            end_ps: done.end_ps,
            operation: done.operation.name(),
            commands: done.commands,
            address: done.address,
            lun: done.lun,
            plane: done.plane,
            block: done.block,
            page: done.page,
            column: done.column,
            bytes_in: done.bytes_in,
            bytes_out: done.bytes_out,
            data: done.data,
            busy_ps: done.busy_ps,
            notes: done.notes,
        }
    }
}

/// An ONFI NAND chip: one, two or four dies behind one CE#, with a protocol checker.
#[pyclass(module = "wordline")]
struct Chip(chip::Chip);

#[pymethods]
impl Chip {
    #[new]
    #[pyo3(signature = (die = PathBuf::from("onfi-slc"), *, luns = 1, settings = Vec::new()))]
    fn new(die: PathBuf, luns: u32, settings: Vec<String>) -> PyResult<Self> {
        let profile = DieProfile::load(&die.to_string_lossy(), &settings).map_err(raise)?;
        chip::Chip::new(&profile, luns).map(Self).map_err(raise)
    }

    #[getter]
    fn luns(&self) -> u32 {
        self.0.luns()
    }

    #[getter]
    fn blocks(&self) -> u32 {
        self.0.die().blocks * self.0.die().planes
    }

    #[getter]
    fn pages_per_block(&self) -> u32 {
        self.0.die().pages_per_block()
    }

    #[getter]
    fn page_bytes(&self) -> u32 {
        self.0.die().page_bytes
    }

    #[getter]
    fn spare_bytes(&self) -> u32 {
        self.0.die().spare_bytes
    }

    #[pyo3(signature = (time_ps, levels, unknown = 0))]
    fn drive(&mut self, time_ps: u64, levels: u32, unknown: u32) -> (Option<u8>, Option<bool>, bool) {
        let pins = self.0.drive(time_ps, HostPins::new(levels, unknown));
        (pins.dq, pins.dqs, pins.rb_n)
    }

    #[getter]
    fn wake_ps(&self) -> Option<u64> {
        self.0.next_wake()
    }

    fn power_cycle(&mut self, time_ps: u64) {
        self.0.power_cycle(time_ps);
    }

    fn take_violations(&mut self) -> Vec<Violation> {
        let convert = |chip::Violation { time_ps, rule, limit_ps, seen_ps, message, .. }| Violation {
            time_ps,
            rule: rule.name(),
            limit_ps,
            seen_ps,
            message,
        };
        self.0.take_violations().into_iter().map(convert).collect()
    }

    fn take_transactions(&mut self) -> Vec<Transaction> {
        self.0.take_transactions().into_iter().map(Transaction::from).collect()
    }

    fn finish(&mut self) {
        self.0.finish();
    }

    #[pyo3(signature = (block, page = 0, *, lun = 0))]
    fn row(&self, block: u32, page: u32, lun: u32) -> PyResult<u32> {
        self.0.row(lun, block, page).map_err(raise)
    }

    fn read_page(&self, row: u32) -> PyResult<Vec<u8>> {
        self.0.read_page(row).map_err(raise)
    }

    fn write_page(&mut self, row: u32, data: Vec<u8>) -> PyResult<()> {
        self.0.write_page(row, &data).map_err(raise)
    }

    fn load_image(&mut self, path: PathBuf) -> PyResult<()> {
        self.0.load_image(&path).map_err(raise)
    }

    fn save_image(&self, path: PathBuf) -> PyResult<()> {
        self.0.save_image(&path).map_err(raise)
    }

    #[pyo3(signature = (text, *, lun = 0))]
    fn fault(&mut self, text: &str, lun: u32) -> PyResult<()> {
        text.parse().and_then(|fault| self.0.inject(lun, fault)).map_err(raise)
    }
}

#[pyfunction]
fn sdr_limits(mode: u8) -> PyResult<HashMap<&'static str, u32>> {
    chip::sdr_limits(mode).map(HashMap::from_iter).map_err(raise)
}

#[pyfunction]
fn parameter_crc(data: &[u8]) -> u16 {
    wordline::onfi::parameter_crc(data)
}

#[pymodule]
mod _chip {
    #[pymodule_export]
    use super::{Chip, Error, Transaction, Violation, parameter_crc, sdr_limits};
}
