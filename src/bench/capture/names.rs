//! The names that pins usually have.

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
const PREFIXES: [&str; 14] =
    ["nand", "onfi", "flash", "nf", "nfc", "pad", "pin", "host", "tb", "io", "dbg", "debug", "ila", "probe"];
/// How many of DQ's names are sure enough for a bus of 16 single bits. `D0` to `D15` are an analyser's channels.
pub(super) const SURE_DQ_NAMES: usize = 3;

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
    /// The first numbers in the name: a bit of DQ, a chip's number, or what Vivado adds to make a name unique.
    pub numbers: [Option<i64>; 3],
    /// 0 for the surest name.
    pub rank: usize,
}

impl Guess {
    /// A name may be a flattened path, as in Vivado's `u_top/ce_n`.
    pub fn of(name: &str) -> Option<Self> {
        let starts = name.rmatch_indices(['/', '.']).take(2).map(|(separator, _)| separator + 1);
        Self::of_leaf(name).or_else(|| starts.filter_map(|start| Self::of_leaf(&name[start..])).last())
    }

    fn of_leaf(name: &str) -> Option<Self> {
        // The slash of `R/B#` and `I/O3` parts no words.
        let name = name.to_ascii_lowercase().replace('/', "");
        let mut runs =
            name.split(|c: char| !c.is_ascii_digit()).filter_map(|digits| digits.parse::<i32>().ok());
        let numbers = [(); 3].map(|()| runs.next().map(i64::from));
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
            Some(Self { pin, direction, numbers, rank })
        })
    }
}

fn take_direction(words: &mut Vec<&str>) -> Direction {
    let (direction, position) = match words.as_slice() {
        [_, .., "i" | "in" | "ibuf"] => (Direction::In, words.len() - 1),
        [_, .., "o" | "out" | "obuf"] => (Direction::Out, words.len() - 1),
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
