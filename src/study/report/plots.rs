//! Line plots as inline SVG.

use plotters::prelude::*;

use super::metrics::number;
use crate::base::error::{Error, Result};

/// Okabe and Ito's colours, which stay apart for colour-blind readers.
const COLOURS: [(u8, u8, u8); 7] =
    [(0, 114, 178), (213, 94, 0), (0, 158, 115), (204, 121, 167), (230, 159, 0), (86, 180, 233), (0, 0, 0)];

fn colour(index: usize) -> RGBColor {
    let (red, green, blue) = COLOURS[index % COLOURS.len()];
    RGBColor(red, green, blue)
}

pub fn css_colour(index: usize) -> String {
    let RGBColor(red, green, blue) = colour(index);
    format!("#{red:02x}{green:02x}{blue:02x}")
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scale {
    /// From 0.
    Linear,
    /// From 0, with whole numbers.
    Counted,
    Logarithmic,
}

pub struct Axis<'a>(pub &'a str, pub Scale);

#[derive(Default)]
pub struct Line {
    pub name: String,
    /// The run that it belongs to, which gives its colour.
    pub run: usize,
    pub points: Vec<(f64, f64)>,
    /// Places along x, marked in a row under the lines.
    pub marks: Vec<f64>,
}

impl Axis<'_> {
    fn place(&self, value: f64) -> f64 {
        if self.1 == Scale::Logarithmic { value.log10() } else { value }
    }

    fn span(&self, places: impl Iterator<Item = f64> + Clone) -> std::ops::Range<f64> {
        let (least, most) = (places.clone().fold(f64::MAX, f64::min), places.fold(f64::MIN, f64::max));
        match self.1 {
            Scale::Logarithmic => least.floor()..most.ceil().max(least.floor() + 1.0),
            Scale::Counted => 0.0..most.max(1.0),
            Scale::Linear => 0.0..if most > 0.0 { most * 1.05 } else { 1.0 },
        }
    }

    fn label(&self, place: f64) -> String {
        let is_whole = (place - place.round()).abs() < 1e-6;
        match self.1 {
            Scale::Linear if place.abs() >= 1e-3 => ((place * 1e4).round() / 1e4).to_string(),
            Scale::Linear => number(place),
            _ if !is_whole => String::new(),
            Scale::Counted => number(place.round()),
            Scale::Logarithmic => format!("1e{}", place.round()).parse::<f64>().unwrap_or(0.0).to_string(),
        }
    }
}

/// `None` if there is no point to draw.
pub fn lines(title: &str, x: &Axis, y: &Axis, lines: &[Line]) -> Result<Option<String>> {
    let place = |line: &Line| {
        let places = line.points.iter().map(|&(across, up)| (x.place(across), y.place(up)));
        places.filter(|(across, up)| across.is_finite() && up.is_finite()).collect::<Vec<_>>()
    };
    let places: Vec<_> = lines.iter().map(place).collect();
    if places.iter().all(Vec::is_empty) {
        return Ok(None);
    }
    let (across, up) =
        (x.span(places.iter().flatten().map(|it| it.0)), y.span(places.iter().flatten().map(|it| it.1)));
    let row_height =
        if lines.iter().all(|line| line.marks.is_empty()) { 0.0 } else { (up.end - up.start) / 25.0 };
    let legend_height = 20 * lines.len().div_ceil(4) as u32 + 6;
    let mut svg = String::new();
    let mut draw = || -> Result<(), Box<dyn std::error::Error>> {
        let area = SVGBackend::with_string(&mut svg, (560, 320 + legend_height)).into_drawing_area();
        area.fill(&WHITE)?;
        let (plot, legend) = area.split_vertically(320);
        let mut chart = ChartBuilder::on(&plot)
            .caption(title, ("sans-serif", 19))
            .margin(8)
            .margin_right(28)
            .x_label_area_size(44)
            .y_label_area_size(74)
            .build_cartesian_2d(across.clone(), up.start - row_height * (lines.len() + 1) as f64..up.end)?;
        chart
            .configure_mesh()
            .x_desc(x.0)
            .y_desc(y.0)
            .label_style(("sans-serif", 15))
            .max_light_lines(0)
            .bold_line_style(BLACK.mix(0.1))
            .x_labels(8)
            .y_labels(9)
            .x_label_formatter(&|&place| x.label(place))
            .y_label_formatter(&|&place| if place < up.start { String::new() } else { y.label(place) })
            .draw()?;
        for ((index, line), places) in (0..).zip(lines).zip(&places) {
            let (pen, row) = (colour(line.run).stroke_width(2), up.start - row_height * f64::from(index + 1));
            chart.draw_series(
                LineSeries::new(places.iter().copied(), pen).point_size(if places.len() < 3 { 3 } else { 0 }),
            )?;
            let tick = |&at: &f64| {
                PathElement::new([(at, row - 0.4 * row_height), (at, row + 0.4 * row_height)], pen)
            };
            chart.draw_series(line.marks.iter().map(tick))?;
            let (left, top) = (30 + 132 * (index % 4), 10 + 20 * (index / 4));
            legend.draw(&PathElement::new([(left, top), (left + 22, top)], pen.stroke_width(3)))?;
            legend.draw(&Text::new(line.name.as_str(), (left + 28, top - 6), ("sans-serif", 15)))?;
        }
        Ok(area.present()?)
    };
    draw().map_err(|cause| Error::check(format!("cannot draw {title}: {cause}")))?;
    Ok(Some(svg))
}
