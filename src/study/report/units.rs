//! Figures with three significant digits, in the unit that suits each.

use crate::base::page::count;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unit {
    Plain,
    Micros,
    /// 1 is all.
    Share,
}

fn digits(value: f64) -> String {
    if value >= 999.5 || value == 0.0 {
        return count(format!("{value:.0}"));
    }
    let decimals = (2 - value.abs().log10().floor() as i32).max(0) as usize;
    let text = format!("{value:.decimals$}");
    if decimals > 0 { text.trim_end_matches('0').trim_end_matches('.').into() } else { text }
}

impl Unit {
    pub fn show(self, value: f64) -> String {
        match self {
            Self::Micros if value > 0.0 => {
                let units = [(1e6, "s"), (1e3, "ms"), (1.0, "µs")];
                let (size, unit) =
                    units.into_iter().find(|(size, _)| value >= 0.9995 * size).unwrap_or((1e-3, "ns"));
                format!("{} {unit}", digits(value / size))
            }
            Self::Share => digits(100.0 * value) + "%",
            _ => digits(value),
        }
    }
}

pub fn bytes(size: u64) -> String {
    let units = [(1_u64 << 30, "GiB"), (1 << 20, "MiB"), (1 << 10, "KiB")];
    let (step, unit) = units.into_iter().find(|(step, _)| size >= *step).unwrap_or((1, "bytes"));
    format!("{} {unit}", digits(size as f64 / step as f64))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_figure_gets_the_unit_that_suits_it() {
        let times = [0.0, 0.25, 70.04, 999.7, 12_345.0, 4e9].map(|micros| Unit::Micros.show(micros));
        assert_eq!(times, ["0", "250 ns", "70 µs", "1 ms", "12.3 ms", "4,000 s"]);
        assert_eq!(
            [Unit::Share.show(1.234e-5), Unit::Plain.show(1234567.0), bytes(1536)],
            ["0.00123%", "1,234,567", "1.5 KiB"]
        );
    }
}
