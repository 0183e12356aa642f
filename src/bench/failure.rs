//! Why a run stopped.

use std::fmt;

use super::gates::{self, WrongGates};
use crate::base::error::Error;
use crate::base::port::{Port, PortSet, Ports};
use crate::base::units::{Cycles, Nanos};

/// The result of driving the die.
pub type Checked<T = ()> = Result<T, Box<Failure>>;

/// A failed check, with its moment.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Failure {
    /// What went wrong.
    pub cause: Cause,
    /// Counted from 0 at power-on.
    pub cycle: Cycles,
    /// The same moment, as a time.
    pub time: Nanos,
    /// The command under way.
    pub in_flight: Option<String>,
    /// What a block was sent, which then stands in place of the command.
    pub(crate) inputs: Option<String>,
    pub(crate) gates: Option<WrongGates>,
}

/// The kinds of failure.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// RTL and model differ in these outputs.
    Divergence(Vec<Mismatch>),
    /// An assertion in the RTL failed.
    Assertion(String),
    /// The pins broke the protocol.
    Violation(String),
    /// The die did not answer as the test expects.
    Unexpected(String),
    /// The bench was asked for something that it cannot do.
    Refused(String),
    /// The RTL loops, or never comes to rest.
    Hang(String),
}

/// One output on which RTL and model differ.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mismatch {
    /// The RTL's port.
    pub signal: String,
    /// The block that drives it.
    pub block: &'static str,
    /// The RTL's value: a state's name, or hex.
    pub rtl: String,
    /// The model's.
    pub model: String,
}

impl Mismatch {
    /// One for each of the `compared` ports that differs.
    pub(super) fn between<O: Ports>(rtl: &O, model: &O, compared: PortSet) -> Vec<Self> {
        let (differing, [rtl, model]) = (rtl.differing(model) & compared, [rtl.values(), model.values()]);
        let ports = O::ports().into_iter().enumerate().filter(|(index, _)| differing >> index & 1 == 1);
        ports.map(|(index, port)| Self::of(&port, &rtl[index], &model[index])).collect()
    }

    /// A port of more than 128 bits is cut to the 64 around its first difference.
    fn of(port: &Port, rtl: &[u8], model: &[u8]) -> Self {
        let (mut signal, mut shown) = (format!("{}_o", port.name), 0..rtl.len());
        if port.width > 128 {
            let first = rtl.iter().zip(model).take_while(|(rtl, model)| rtl == model).count() / 8 * 8;
            shown = first..first + 8;
            signal += &format!("[{}:{}]", 8 * shown.end - 1, 8 * shown.start);
        }
        Self {
            signal,
            block: port.block,
            rtl: port.show(&rtl[shown.clone()]),
            model: port.show(&model[shown]),
        }
    }
}

impl Cause {
    /// One word for the kind.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Divergence(_) => "divergence",
            Self::Assertion(_) => "assertion",
            Self::Violation(_) => "violation",
            Self::Unexpected(_) => "expectation",
            Self::Refused(_) => "refusal",
            Self::Hang(_) => "hang",
        }
    }

    /// Whether the die's state can no longer be trusted.
    pub fn is_fatal(&self) -> bool {
        matches!(self, Self::Divergence(_) | Self::Assertion(_) | Self::Hang(_))
    }
}

impl fmt::Display for Cause {
    /// One line.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Divergence(mismatches) => {
                let signals: Vec<&str> = mismatches.iter().map(|mismatch| mismatch.signal.as_str()).collect();
                write!(f, "RTL and model diverge on {}", signals.join(", "))
            }
            Self::Assertion(text)
            | Self::Violation(text)
            | Self::Unexpected(text)
            | Self::Refused(text)
            | Self::Hang(text) => f.write_str(text),
        }
    }
}

impl Failure {
    /// What is wrong, in the fewest words.
    pub(crate) fn gist(&self) -> String {
        match (&self.gates, &self.cause) {
            (Some(gates), _) => gates.sentences().join("; "),
            (None, Cause::Divergence(mismatches)) if mismatches.len() == 1 => {
                let Mismatch { signal, rtl, model, .. } = &mismatches[0];
                format!("{signal} is {rtl}, and should be {model}")
            }
            (None, cause) => cause.to_string(),
        }
    }
}

impl fmt::Display for Failure {
    /// The cause, then an indented line for each detail.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\n  cycle      {}, at {}", self.cause, self.cycle.0, self.time)?;
        match &self.inputs {
            Some(inputs) => write!(f, "\n  inputs     {inputs}")?,
            None => write!(f, "\n  in flight  {}", self.in_flight.as_deref().unwrap_or("no command"))?,
        }
        for sentence in self.gates.iter().flat_map(WrongGates::sentences) {
            write!(f, "\n  gates      {sentence}")?;
        }
        if let Cause::Divergence(mismatches) = &self.cause {
            for Mismatch { signal, block, rtl, model } in mismatches {
                let [rtl, model] = [rtl, model].map(|hex| match u128::from_str_radix(hex, 16) {
                    Ok(mask) if gates::is_layer_set(signal) => format!("{hex}: {}", gates::layers(mask)),
                    _ => hex.clone(),
                });
                write!(f, "\n  signal     {signal}, of {block}\n    RTL      {rtl}\n    model    {model}")?;
            }
        }
        Ok(())
    }
}

impl std::error::Error for Failure {}

impl From<Box<Failure>> for Error {
    fn from(failure: Box<Failure>) -> Self {
        match failure.cause {
            Cause::Refused(text) => Self::input(text),
            _ => Self::check(failure.to_string()),
        }
    }
}
