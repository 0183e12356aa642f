//! Which times differ between two timing tables.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::TimingTable;

/// One time that differs from the reference die's. A time by layer or level stands once for each amount that it moved by.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Moved {
    pub die: String,
    /// Its key in the JSON of `wordline timing`, with the index of its first entry.
    pub time: String,
    pub before: i64,
    pub after: i64,
    /// How many entries of that key moved by as much.
    pub entries: usize,
}

fn numbers(value: &Value, path: &str, found: &mut Vec<(String, i64)>) {
    match value {
        Value::Object(keys) => {
            keys.iter().for_each(|(key, inner)| {
                numbers(inner, format!("{path}.{key}").trim_start_matches('.'), found)
            });
        }
        Value::Array(list) => list
            .iter()
            .enumerate()
            .for_each(|(index, inner)| numbers(inner, &format!("{path}[{index}]"), found)),
        _ => found.push((path.into(), value.as_i64().unwrap_or(0))),
    }
}

/// Both tables are of one profile, so they have the same entries.
pub fn moved(die: &str, before: &TimingTable, after: &TimingTable) -> Vec<Moved> {
    let [before, after] = [before, after].map(|table| {
        let mut found = Vec::new();
        numbers(
            &serde_json::to_value(TimingTable { energy: None, ..table.clone() }).unwrap_or_default(),
            "",
            &mut found,
        );
        found
    });
    let mut moved: Vec<Moved> = Vec::new();
    for ((time, before), (_, after)) in
        before.into_iter().zip(after).filter(|(before, after)| before != after)
    {
        let key = |time: &str| time.split('[').next().map(str::to_owned);
        match moved
            .iter_mut()
            .find(|known| key(&known.time) == key(&time) && known.after - known.before == after - before)
        {
            Some(known) => known.entries += 1,
            None => moved.push(Moved { die: die.into(), time, before, after, entries: 1 }),
        }
    }
    moved
}

impl std::fmt::Display for Moved {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { die, time, before, after, entries } = self;
        write!(f, "{die}: {time} from {before} to {after} ({:+})", after - before)?;
        if *entries > 1 { write!(f, ", and {} more by as much", entries - 1) } else { Ok(()) }
    }
}
