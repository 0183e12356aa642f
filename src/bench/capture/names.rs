//! The names that pins usually have.

use super::header::Signal;
use super::role::Role;

/// Each pin's names without their punctuation, the surest first.
const NAMES: [(Role, &[&str]); 9] = [
    (Role::Ce, &["cen", "nce", "ceb", "ce", "csn", "ncs"]),
    (Role::Cle, &["cle"]),
    (Role::Ale, &["ale"]),
    (Role::We, &["wen", "nwe", "web", "we"]),
    (Role::Re, &["ren", "nre", "reb", "re", "ret"]),
    (Role::Wp, &["wpn", "nwp", "wpb", "wp"]),
    (Role::Rb, &["rbn", "rnb", "nrb", "rb", "ryby", "rybyn", "rdy"]),
    (Role::Dq, &["dq", "io", "dio", "data", "d"]),
    (Role::Dqs, &["dqs", "dqst", "dqsp"]),
];
const PREFIXES: [&str; 10] = ["nand", "onfi", "flash", "nf", "nfc", "pad", "pin", "host", "tb", "io"];

/// What a name's prefix or suffix says, from the point of view of the module that has it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Direction {
    In,
    Out,
    Plain,
    Enable,
}

/// The pin that a signal's name suggests.
#[derive(Clone, Copy)]
pub(super) struct Guess {
    pub pin: Role,
    pub direction: Direction,
    /// A number in the name: a bit of DQ, or a chip's number.
    pub number: Option<i64>,
    /// 0 for the surest name.
    pub rank: usize,
}

impl Guess {
    pub fn of(signal: &Signal) -> Option<Self> {
        // The slash of `R/B#` and `I/O3` parts no words.
        let name = signal.name.to_ascii_lowercase().replace('/', "");
        let number = name.replace(|c: char| !c.is_ascii_digit(), "").parse().ok();
        let name = name.replace(|c: char| c.is_ascii_digit(), "");
        let mut words: Vec<&str> = name.split(|c: char| !c.is_ascii_lowercase()).collect();
        words.retain(|word| !word.is_empty());
        let direction = take_direction(&mut words);
        while words.len() > 1 && PREFIXES.contains(&words[0]) {
            words.remove(0);
        }
        let stem = words.concat();
        NAMES.iter().find_map(|&(pin, names)| {
            let rank = names.iter().position(|name| *name == stem)?;
            Some(Self { pin, direction, number, rank })
        })
    }
}

fn take_direction(words: &mut Vec<&str>) -> Direction {
    let (direction, position) = match words.as_slice() {
        [_, .., "i" | "in"] => (Direction::In, words.len() - 1),
        [_, .., "o" | "out"] => (Direction::Out, words.len() - 1),
        ["i", _, ..] => (Direction::In, 0),
        ["o", _, ..] => (Direction::Out, 0),
        [.., before, "io"] if !PREFIXES.contains(before) => (Direction::Plain, words.len() - 1),
        _ => (Direction::Plain, words.len()),
    };
    if position < words.len() {
        words.remove(position);
    }
    if words.pop_if(|word| *word == "oe").is_some() { Direction::Enable } else { direction }
}
