//! Line plots as inline SVG, whose points give their values on hover.

use maud::{Markup, html};

use super::units::Unit;

/// Okabe and Ito's colours, which stay apart for colour-blind readers.
const COLOURS: [&str; 7] = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];
const WIDTH: f64 = 580.0;
/// The edges of the area that holds the lines.
const LEFT: f64 = 84.0;
const RIGHT: f64 = WIDTH - 28.0;
const TOP: f64 = 32.0;
const BOTTOM: f64 = 270.0;
const MARK_HEIGHT: f64 = 7.0;
/// Of a plot's points, about this many can be pointed at.
const MOST_HOVERS: usize = 1500;

pub fn colour(run: usize) -> &'static str {
    COLOURS[run % COLOURS.len()]
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scale {
    /// From 0.
    Linear,
    /// From 0, with whole numbers.
    Counted,
    Logarithmic,
}

pub struct Axis<'a>(pub &'a str, pub Unit, pub Scale);

#[derive(Default)]
pub struct Line {
    pub name: String,
    /// Each with its text for a hover.
    pub points: Vec<(f64, f64, String)>,
    /// Places along x, marked in a row under the lines.
    pub marks: Vec<f64>,
}

impl Axis<'_> {
    fn place(&self, value: f64) -> f64 {
        if self.2 == Scale::Logarithmic { value.log10() } else { value }
    }

    /// Round values, from one that is at most the least of `values` to one that is at least the greatest.
    fn ticks(&self, values: impl Iterator<Item = f64> + Clone) -> Vec<f64> {
        let (least, most) = (values.clone().fold(f64::MAX, f64::min), values.fold(0.0, f64::max));
        if self.2 == Scale::Logarithmic {
            let (first, last) = (least.log10().floor() as i32, most.log10().ceil() as i32);
            let first = first.min(last - 1);
            return (first..=last).map(|power| 10_f64.powi(power)).collect();
        }
        let rough = if most > 0.0 { most / 6.0 } else { 1.0 };
        let decade = 10_f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0].into_iter().find(|times| times * decade >= rough).unwrap_or(10.0) * decade;
        let step = if self.2 == Scale::Counted { step.max(1.0) } else { step };
        (0..=((most / step).ceil() as u32).max(1)).map(|tick| f64::from(tick) * step).collect()
    }

    fn pixel(&self, ticks: &[f64], [from, to]: [f64; 2], value: f64) -> f64 {
        let [first, last, value] = [ticks[0], ticks[ticks.len() - 1], value].map(|value| self.place(value));
        ((from + (to - from) * (value - first) / (last - first)) * 10.0).round() / 10.0
    }
}

/// A line for each run, in the runs' order. `None` if there is no point to draw.
pub fn lines(title: &str, x: &Axis, y: &Axis, mut lines: Vec<Line>) -> Option<Markup> {
    for line in &mut lines {
        line.points.retain(|point| x.place(point.0).is_finite() && y.place(point.1).is_finite());
    }
    let points = lines.iter().flat_map(|line| &line.points);
    let hover_step = Some(points.clone().count().div_ceil(MOST_HOVERS)).filter(|&step| step > 0)?;
    let (across, up) = (x.ticks(points.clone().map(|point| point.0)), y.ticks(points.map(|point| point.1)));
    let (at_x, at_y) =
        (|value| x.pixel(&across, [LEFT, RIGHT], value), |value| y.pixel(&up, [BOTTOM, TOP], value));
    let marked = if lines.iter().all(|line| line.marks.is_empty()) { 0 } else { lines.len() };
    let under = BOTTOM + 4.0 + MARK_HEIGHT * marked as f64;
    let height = under + 44.0 + 18.0 * lines.len().div_ceil(4) as f64;
    Some(html! {
        svg.plot width=(WIDTH) viewBox={ "0 0 " (WIDTH) " " (height) } {
            text x=(LEFT) y="18" font-weight="bold" font-size="14" { (title) }
            @for &tick in &across {
                line.grid x1=(at_x(tick)) x2=(at_x(tick)) y1=(TOP) y2=(BOTTOM) {}
                text x=(at_x(tick)) y=(under + 14.0) text-anchor="middle" { (x.1.show(tick)) }
            }
            @for &tick in &up {
                line.grid x1=(LEFT) x2=(RIGHT) y1=(at_y(tick)) y2=(at_y(tick)) {}
                text x=(LEFT - 6.0) y=(at_y(tick) + 4.0) text-anchor="end" { (y.1.show(tick)) }
            }
            text x=(LEFT.midpoint(RIGHT)) y=(under + 32.0) text-anchor="middle" { (x.0) }
            text transform="rotate(-90)" x=(-TOP.midpoint(BOTTOM)) y="12" text-anchor="middle" { (y.0) }
            @for (run, line) in lines.iter().enumerate() {
                @let (left, top) = (LEFT + 120.0 * (run % 4) as f64, under + 48.0 + 18.0 * (run / 4) as f64);
                @let row = BOTTOM + 3.0 + MARK_HEIGHT * run as f64;
                path fill="none" stroke=(colour(run)) stroke-width="2" stroke-linejoin="round" d={
                    @for (index, point) in line.points.iter().enumerate() {
                        (if index == 0 { "M" } else { "L" }) (at_x(point.0)) " " (at_y(point.1))
                    }
                    @for &mark in &line.marks { "M" (at_x(mark).min(RIGHT)) " " (row) "v" (MARK_HEIGHT - 2.0) }
                    "M" (left) " " (top) "h18"
                } {}
                text x=(left + 23.0) y=(top + 4.0) { (line.name) }
                g fill=(colour(run)) {
                    @for (across, up, text) in line.points.iter().rev().step_by(hover_step) {
                        circle.point.alone[line.points.len() < 20] cx=(at_x(*across)) cy=(at_y(*up)) r="4" {
                            title { (line.name) ": " (text) }
                        }
                    }
                }
            }
        }
    })
}
