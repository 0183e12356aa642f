//! Reads the line and toggle counts that a die built for coverage writes.

use super::Points;

/// Adds the counts in one of Verilator's coverage files, as `line FILE:LINE:COLUMN WHAT` and
/// `toggle MODULE SIGNAL`.
pub fn add(text: &str, points: &mut Points) {
    for (keys, hits) in text.lines().filter_map(|line| line.strip_prefix("C '")?.rsplit_once("' ")) {
        let value = |name: &str| {
            let mut pairs = keys.split('\x01').filter_map(|pair| pair.split_once('\x02'));
            pairs.find(|(key, _)| *key == name).map_or("", |(_, value)| value)
        };
        let file = value("f").rsplit('/').next().unwrap_or_default();
        let point = match value("page").split('/').next() {
            // Later versions count a bit's rise and its fall apart, as `BIT:0->1`.
            Some("v_toggle") => {
                format!(
                    "toggle {} {}",
                    file.trim_end_matches(".sv"),
                    value("o").split(':').next().unwrap_or_default()
                )
            }
            _ => format!("line {file}:{}:{} {}", value("l"), value("n"), value("o")),
        };
        *points.entry(point).or_default() += hits.parse().unwrap_or(0);
    }
}
