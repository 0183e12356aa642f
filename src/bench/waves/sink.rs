//! Where the text of a VCD goes: into a file as it is, or packed as FST (Fast Signal Trace).

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use fst_writer::{
    FstBodyWriter, FstFileType, FstHeaderWriter, FstInfo, FstScopeType, FstSignalId, FstSignalType,
    FstVarDirection, FstVarType,
};

/// FST packs changes in blocks, each of which is held in memory up to this size.
const BLOCK_BYTES: usize = if cfg!(test) { 64 } else { 32 << 20 };

pub enum Sink {
    Vcd(BufWriter<File>),
    /// Until the header is known.
    EmptyFst(Option<BufWriter<File>>),
    Fst(Box<Fst>),
}

pub struct Fst {
    writer: FstBodyWriter<BufWriter<File>>,
    /// By the VCD's identifier code.
    signals: HashMap<String, FstSignalId>,
    has_begun: bool,
}

impl Sink {
    /// The extension `.fst` chooses FST.
    pub fn create(path: &Path) -> io::Result<Self> {
        std::fs::create_dir_all(path.parent().unwrap_or(Path::new("")))?;
        let file = BufWriter::new(File::create(path)?);
        let is_fst = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("fst"));
        Ok(if is_fst { Self::EmptyFst(Some(file)) } else { Self::Vcd(file) })
    }

    /// `scopes` has one `$scope`, `$upscope` or `$var` in a line.
    pub fn declare(&mut self, version: &str, scopes: &str) -> io::Result<()> {
        match self {
            Self::Vcd(file) => {
                write!(file, "$version {version} $end\n$timescale 1ps $end\n{scopes}$enddefinitions $end\n")
            }
            Self::EmptyFst(file) => {
                let file = file.take().ok_or(io::ErrorKind::AlreadyExists)?;
                *self = Self::Fst(Box::new(Fst::new(file, version, scopes).map_err(cause)?));
                Ok(())
            }
            Self::Fst(_) => Err(io::ErrorKind::AlreadyExists.into()),
        }
    }

    /// Whole lines, of which each time is later than the last.
    pub fn write(&mut self, changes: &str) -> io::Result<()> {
        match self {
            Self::Vcd(file) => file.write_all(changes.as_bytes()),
            Self::EmptyFst(_) => Ok(()),
            Self::Fst(fst) => changes.lines().try_for_each(|line| fst.change(line)).map_err(cause),
        }
    }

    pub fn finish(self) -> io::Result<()> {
        match self {
            Self::Vcd(mut file) => file.flush(),
            Self::EmptyFst(_) => Ok(()),
            Self::Fst(fst) => fst.writer.finish().map_err(cause)?.flush(),
        }
    }
}

fn cause(error: fst_writer::FstWriteError) -> io::Error {
    match error {
        fst_writer::FstWriteError::Io(cause) => cause,
        other => io::Error::other(other),
    }
}

impl Fst {
    fn new(file: BufWriter<File>, version: &str, scopes: &str) -> fst_writer::Result<Self> {
        let info = FstInfo {
            start_time: 0,
            timescale_exponent: -12,
            version: version.into(),
            date: String::new(),
            file_type: FstFileType::Verilog,
        };
        let (mut header, mut signals) = (FstHeaderWriter::new(file, &info)?, HashMap::new());
        for line in scopes.lines() {
            match line.split_whitespace().collect::<Vec<_>>()[..] {
                ["$scope", "struct", name, ..] => header.scope(name, "", FstScopeType::Struct)?,
                ["$scope", _, name, ..] => header.scope(name, "", FstScopeType::Module)?,
                ["$upscope", ..] => header.up_scope()?,
                ["$var", kind, width, code, ref name @ .., "$end"] => {
                    let (values, kind) = match kind {
                        "real" => (FstSignalType::real(), FstVarType::Real),
                        _ => (FstSignalType::bit_vec(width.parse().unwrap_or(1)), FstVarType::Wire),
                    };
                    let alias = signals.get(code).copied();
                    let signal =
                        header.var(name.join(" "), values, kind, FstVarDirection::Implicit, alias)?;
                    signals.insert(code.to_owned(), signal);
                }
                _ => {}
            }
        }
        Ok(Self { writer: header.finish()?, signals, has_begun: false })
    }

    fn change(&mut self, line: &str) -> fst_writer::Result<()> {
        let real;
        let (value, code) = match (line.split_at(1), line[1..].split_once(' ')) {
            // The writer always starts at 0. Were the first values to come later, each would look like an edge.
            (("#", _), _) if !std::mem::replace(&mut self.has_begun, true) => return Ok(()),
            (("#", time), _) => {
                if self.writer.size() > BLOCK_BYTES {
                    self.writer.flush()?;
                }
                return self.writer.time_change(time.parse().unwrap_or(0));
            }
            (("r", _), Some((number, code))) => {
                real = number.parse().unwrap_or(f64::NAN).to_le_bytes();
                (&real[..], code)
            }
            (_, Some((bits, code))) => (bits.as_bytes(), code),
            ((bit, code), None) => (bit.as_bytes(), code),
        };
        self.signals.get(code).map_or(Ok(()), |&signal| self.writer.signal_change(signal, value))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_fst_of_many_blocks_holds_what_the_vcd_does() {
        let scopes = "$scope module t $end\n$var wire 1 ! a $end\n$var wire 1 ! same $end\n\
                      $var wire 8 b v[2] [7:0] $end\n$var real 64 r volts $end\n$upscope $end\n";
        let folder = tempfile::tempdir().unwrap();
        let [vcd, fst] = ["a.vcd", "a.fst"].map(|name| {
            let mut sink = Sink::create(&folder.path().join(name)).unwrap();
            sink.declare("test", scopes).unwrap();
            for step in 0..200 {
                sink.write(&format!("#{}\n{}!\nb{step:08b} b\nr{step}.5 r\n", 7 * step, step % 2)).unwrap();
            }
            sink.write("#5000\n").and_then(|()| sink.finish()).unwrap();
            let mut waves = wellen::simple::read(folder.path().join(name)).unwrap();
            let named = |var: &wellen::Var| (var.full_name(waves.hierarchy()), var.signal_ref());
            let signals = Vec::from_iter(waves.hierarchy().iter_vars().map(named));
            Vec::from_iter(signals.into_iter().map(|(name, signal)| {
                waves.load_signals(&[signal]);
                let changes = waves.get_signal(signal).unwrap().iter_changes();
                let timed = changes.map(|(at, value)| (waves.time_table()[at as usize], value.to_string()));
                (name, Vec::from_iter(timed))
            }))
        });
        assert_eq!((vcd.len(), vcd[3].1.len()), (4, 200));
        assert_eq!(vcd, fst);
    }
}
