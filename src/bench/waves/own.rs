//! The signals that the bench adds to the RTL's. VCD has no text, so a text is a vector of ASCII letters.

use std::fmt::Write;

use crate::base::port::Port;
use crate::bench::gates::{self, Gates};
use crate::die::protocol::{Operation, Transaction};

/// Verilator's identifiers are shorter than any that starts with this.
const CODE: &str = "wl__";
pub const NAME_LETTERS: usize = 17;
pub const SENTENCE_LETTERS: usize = 48;
/// A wide port is shown in words of this many bits too, so that a layout can pick those that differ.
pub const WORD_BITS: usize = 64;

#[derive(Clone, Copy)]
pub struct Id(usize);

struct Signal {
    scope: &'static str,
    name: String,
    width: usize,
    /// Low first.
    value: Option<Vec<u8>>,
}

#[derive(Default)]
pub struct Own(Vec<Signal>);

impl Own {
    pub fn bits(&mut self, scope: &'static str, name: &str, width: usize) -> Id {
        self.0.push(Signal { scope, name: name.into(), width, value: None });
        Id(self.0.len() - 1)
    }

    pub fn text(&mut self, name: &str, letters: usize) -> Id {
        self.bits("lockstep", name, 8 * letters)
    }

    /// Adds a line to `changes` if the value is new.
    pub fn set(&mut self, Id(index): Id, bytes: &[u8], changes: &mut String) {
        let Signal { width, value, .. } = &mut self.0[index];
        if value.as_deref() != Some(bytes) {
            let (vector, gap) = if *width > 1 { ("b", " ") } else { ("", "") };
            *changes += vector;
            changes.extend((0..*width).rev().map(|bit| char::from(b'0' + (bytes[bit / 8] >> (bit % 8) & 1))));
            let _ = writeln!(changes, "{gap}{CODE}{index}");
            *value = Some(bytes.into());
        }
    }

    pub fn spell(&mut self, id: Id, text: &str, changes: &mut String) {
        let length = self.0[id.0].width / 8;
        let mut letters: Vec<u8> = text.replace('µ', "u").bytes().filter(u8::is_ascii).collect();
        if letters.len() > length {
            letters.splice(length - 3.., *b"...");
        }
        letters.resize(length, b' ');
        letters.reverse();
        self.set(id, &letters, changes);
    }

    pub fn scopes(&self) -> String {
        let mut text = String::new();
        for wanted in ["model", "lockstep"] {
            let _ = writeln!(text, "$scope module {wanted} $end");
            for (index, Signal { name, width, .. }) in (0..).zip(&self.0).filter(|(_, it)| it.scope == wanted)
            {
                let range = if *width > 1 { format!(" [{}:0]", width - 1) } else { String::new() };
                let _ = writeln!(text, " $var wire {width} {CODE}{index} {name}{range} $end");
            }
            text += "$upscope $end\n";
        }
        text
    }
}

/// One way to show a port.
#[derive(Clone, Copy)]
enum Form {
    Whole,
    State,
    Layers,
    Word(usize),
}

/// The signals that show one side's ports.
pub struct Shown {
    ports: Vec<Port>,
    /// Each with the index of its port.
    forms: Vec<(usize, Form, Id)>,
    layers: Option<Id>,
}

impl Shown {
    /// Only the states, which the RTL's own trace has as numbers.
    pub fn inputs(ports: Vec<Port>, own: &mut Own) -> Self {
        let states = (0..).zip(&ports).filter(|(_, port)| !port.codes.is_empty());
        let declare = |(index, port): (_, &Port)| {
            (index, Form::State, own.text(&format!("{}_i", port.name), NAME_LETTERS))
        };
        Self { forms: states.map(declare).collect(), ports, layers: None }
    }

    /// The RTL's own trace has its outputs whole, so only the model's are added.
    pub fn outputs(ports: Vec<Port>, is_model: bool, own: &mut Own) -> Self {
        let (side, mut forms) = (if is_model { "model_" } else { "" }, Vec::new());
        for (index, port) in ports.iter().enumerate() {
            let name = format!("{side}{}", port.name);
            if is_model {
                forms.push((index, Form::Whole, own.bits("model", &format!("{}_o", port.name), port.width)));
            }
            if !port.codes.is_empty() {
                forms.push((index, Form::State, own.text(&name, NAME_LETTERS)));
            } else if gates::is_layer_set(port.name) {
                forms.push((index, Form::Layers, own.text(&name, NAME_LETTERS)));
            } else {
                for word in 0..port.width / WORD_BITS {
                    let id = own.bits("lockstep", &format!("{name}_word{word}"), WORD_BITS);
                    forms.push((index, Form::Word(word), id));
                }
            }
        }
        let has_layers = Gates::of(&ports, &vec![Vec::new(); ports.len()]).is_some();
        Self {
            layers: has_layers.then(|| own.text(&format!("{side}layers"), SENTENCE_LETTERS)),
            ports,
            forms,
        }
    }

    /// `changed` has a bit for each port whose value may be new.
    pub fn show(&self, values: &[Vec<u8>], changed: u64, own: &mut Own, changes: &mut String) {
        let mut are_layers_new = false;
        for (index, port) in self.ports.iter().enumerate().filter(|(index, _)| changed >> index & 1 == 1) {
            let value = &values[index];
            are_layers_new |= gates::is_layer_set(port.name) || port.name.ends_with("_layer");
            for &(_, form, id) in self.forms.iter().filter(|form| form.0 == index) {
                match form {
                    Form::Whole => own.set(id, value, changes),
                    Form::State => own.spell(id, &port.show(value), changes),
                    Form::Layers => {
                        let mask = crate::base::port::Bits::from_bytes(value);
                        own.spell(id, &gates::ranges(mask), changes);
                    }
                    Form::Word(word) => own.set(id, &value[word * WORD_BITS / 8..][..WORD_BITS / 8], changes),
                }
            }
        }
        if let Some(id) = self.layers.filter(|_| are_layers_new) {
            own.spell(id, &Gates::of(&self.ports, values).unwrap_or_default().to_string(), changes);
        }
    }

    /// The byte of a command that these ports carry in this cycle, if they do.
    pub fn opcode(&self, values: &[Vec<u8>]) -> Option<u8> {
        let value = |name| Some(values[self.ports.iter().position(|port| port.name == name)?][0]);
        value("bus_byte").filter(|_| value("bus_event") == Some(crate::die::signals::BusEvent::COMMAND.0))
    }
}

/// A transaction in few words, with its address as a script writes it: `partial erase 0/5 index 9`.
pub fn caption(transaction: &Transaction) -> String {
    let Transaction { operation, plane, block, page, column, partial_block, .. } = *transaction;
    let hex = |bytes: &[u8]| Vec::from_iter(bytes.iter().take(4).map(|byte| format!("{byte:02x}"))).join(" ");
    let is_erase = matches!(operation, Operation::Erase | Operation::PartialErase);
    let row = [plane, block, page.filter(|_| !is_erase)].into_iter().flatten().map(|part| part.to_string());
    let mut words = vec![operation.name().replace('_', " "), Vec::from_iter(row).join("/")];
    words.extend(partial_block.map(|index| format!("index {index}")));
    words.extend(column.filter(|&column| column > 0).map(|column| format!("column {column}")));
    match operation {
        Operation::Status => words.push(hex(&transaction.data)),
        Operation::ReadId | Operation::GetFeatures | Operation::SetFeatures => {
            words.push(hex(&transaction.address));
        }
        Operation::Ignored | Operation::Unknown | Operation::Prefix => words.push(hex(&transaction.commands)),
        _ => {}
    }
    words.retain(|word| !word.is_empty());
    words.join(" ")
}
