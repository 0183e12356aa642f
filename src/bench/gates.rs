//! The bias on a block's control gates, in words and ranges of layers.

use std::collections::BTreeMap;
use std::fmt;

use crate::base::port::{Port, PortSet, Ports};

/// Each port with a bit for each layer, and what a layer that it names is.
const BIASES: [(&str, &str); 4] = [
    ("gate_ground", "grounded"),
    ("gate_sense", "sensed"),
    ("gate_program", "at the program voltage"),
    ("gate_pass", "at the pass voltage"),
];

/// Whether a port, named with or without its `_o`, has a bit for each layer.
pub fn is_layer_set(port: &str) -> bool {
    BIASES.iter().any(|(name, _)| *name == port.trim_end_matches("_o"))
}

/// The ones of `mask`, such as `0-3,9`.
pub fn ranges(mask: u128) -> String {
    let ones: Vec<u32> = (0..u128::BITS).filter(|bit| mask >> bit & 1 == 1).collect();
    let run = |run: &[u32]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    ones.chunk_by(|below, above| below + 1 == *above).map(run).collect::<Vec<_>>().join(",")
}

/// `layer 4`, `layers 4-7` or `no layer`.
pub fn layers(mask: u128) -> String {
    match mask.count_ones() {
        0 => "no layer".into(),
        1 => format!("layer {}", ranges(mask)),
        _ => format!("layers {}", ranges(mask)),
    }
}

/// The layers at each bias, in the order of [`BIASES`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Gates([u128; BIASES.len()]);

impl Gates {
    /// `None` for ports that say nothing of layers. The partial-erase control names those that an erase grounds.
    pub fn of(ports: &[Port], values: &[Vec<u8>]) -> Option<Self> {
        let value = |name: &str| {
            let bytes = &values[ports.iter().position(|port| port.name == name)?];
            Some(bytes.iter().rfold(0_u128, |value, &byte| value << 8 | u128::from(byte)))
        };
        if let (Some(first), Some(end)) = (value("first_layer"), value("end_layer")) {
            let from = |layer: u128| u128::MAX.unbounded_shl(layer as u32);
            return Some(Self([from(first) & !from(end), 0, 0, 0]));
        }
        let [ground, sense, program, pass] = BIASES.map(|(name, _)| value(name));
        Some(Self([ground?, sense?, program?, pass?]))
    }

    /// What a layer is: no word if it floats, and several if drivers fight.
    pub fn at(&self, layer: u32) -> Vec<&'static str> {
        BIASES.iter().zip(self.0).filter(|(_, mask)| mask >> layer & 1 == 1).map(|(bias, _)| bias.1).collect()
    }

    /// One above the highest layer that is driven.
    pub fn height(&self) -> u32 {
        u128::BITS - self.0.iter().fold(0, |all, mask| all | mask).leading_zeros()
    }
}

impl fmt::Display for Gates {
    /// Such as `sense 4, pass 0-3,5-7`. The layers that it leaves out float.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let driven = BIASES.iter().zip(self.0).filter(|(_, mask)| *mask != 0);
        let part = |((port, _), mask): (&(&str, &str), u128)| {
            format!("{} {}", port.trim_start_matches("gate_"), ranges(mask))
        };
        f.write_str(&driven.map(part).collect::<Vec<_>>().join(", "))
    }
}

/// The gates in a cycle in which RTL and model bias them differently.
#[derive(Clone, Copy, Debug)]
pub struct WrongGates {
    pub rtl: Gates,
    pub model: Gates,
    /// How many layers the die has.
    pub layers: u32,
}

impl WrongGates {
    /// Only the `compared` ports count.
    pub fn between<O: Ports + Clone>(rtl: &O, model: &O, compared: PortSet, layers: u32) -> Option<Self> {
        let (ports, mut seen) = (O::ports(), model.clone());
        seen.take(compared, rtl);
        let (rtl, model) = (Gates::of(&ports, &seen.values())?, Gates::of(&ports, &model.values())?);
        (rtl != model).then_some(Self { rtl, model, layers })
    }

    /// One for each way in which layers are wrong, such as `layer 4 is grounded, and should float`.
    pub fn sentences(&self) -> Vec<String> {
        let mut wrong: BTreeMap<_, u128> = BTreeMap::new();
        for layer in (0..u128::BITS).filter(|&layer| self.rtl.at(layer) != self.model.at(layer)) {
            *wrong.entry((self.rtl.at(layer), self.model.at(layer))).or_default() |= 1 << layer;
        }
        let mut wrong = Vec::from_iter(wrong);
        wrong.sort_by_key(|(_, mask)| mask.trailing_zeros());
        let sentence = |((is, should), mask): ((Vec<&str>, Vec<&str>), u128)| {
            let (be, float) = if mask.count_ones() == 1 { ("is", "floats") } else { ("are", "float") };
            let is = if is.is_empty() { float.into() } else { format!("{be} {}", is.join(" and ")) };
            let should =
                if should.is_empty() { "float".into() } else { format!("be {}", should.join(" and ")) };
            format!("{} {is}, and should {should}", layers(mask))
        };
        wrong.into_iter().map(sentence).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gates_are_told_in_ranges_and_faults_in_sentences() {
        let model = Gates([0x0f, 0, 0, 1 << 127]);
        assert_eq!(Gates([0, 0x10, 0, 0xef]).to_string(), "sense 4, pass 0-3,5-7");
        let said = |rtl| WrongGates { rtl: Gates(rtl), model, layers: 128 }.sentences();
        assert_eq!(said([0x1f, 0, 0, 1 << 127]), ["layer 4 is grounded, and should float"]);
        assert_eq!(
            said([0x09 | 1 << 127, 0, 0, 1 << 127]),
            [
                "layers 1-2 float, and should be grounded",
                "layer 127 is grounded and at the pass voltage, and should be at the pass voltage"
            ]
        );
    }
}
