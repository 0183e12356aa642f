//! A block's layers as the RTL left them, beside the same as the model did.

use maud::{Markup, Render, html};
use serde::{Deserialize, Serialize};

use crate::bench::gates::{Gates, WrongGates};
use crate::die::array::{LayerSurvey, Survey};
use crate::profile::DieProfile;

/// Of the blocks that one operation changed.
const MOST_BLOCKS: usize = 2;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Stack {
    title: String,
    /// From layer 0 up.
    bands: Vec<Band>,
}

/// Adjacent layers that look alike.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Band {
    layers: [u32; 2],
    look: Look,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Look {
    /// The RTL's and the model's: runs of pages in one state.
    sides: [Vec<(String, u32)>; 2],
    differs: bool,
}

/// One side's cells before an operation, and after it.
pub struct Change {
    pub before: Survey,
    pub after: Survey,
}

impl Change {
    fn layer(&self, block: (usize, u32), layer: u32) -> [LayerSurvey; 2] {
        [&self.before, &self.after]
            .map(|survey| survey.get(&block).map(|layers| layers[layer as usize].clone()).unwrap_or_default())
    }
}

fn state([before, after]: &[LayerSurvey; 2], page: u32) -> &'static str {
    match (before.pages.get(&page), after.pages.get(&page)) {
        _ if after.is_half_erased => "half erased",
        (_, None) if after.erases > before.erases => "erased",
        (_, None) => "blank",
        (old, new) if old == new => "data",
        (Some((old, _)), Some((new, _))) if old == new => "corrupted",
        _ => "programmed",
    }
}

impl Stack {
    fn new(title: String, layers: u32, look: impl Fn(u32) -> Look) -> Self {
        let mut bands: Vec<Band> = Vec::new();
        for (layer, look) in (0..layers).map(|layer| (layer, look(layer))) {
            match bands.last_mut() {
                Some(band) if band.look == look => band.layers[1] = layer,
                _ => bands.push(Band { layers: [layer; 2], look }),
            }
        }
        Self { title, bands }
    }

    pub fn of_gates(gates: &WrongGates) -> Self {
        let layers = gates.layers.max(gates.rtl.height()).max(gates.model.height());
        Self::new("Gates, at the divergence".into(), layers, |layer| {
            let side = |gates: &Gates| match gates.at(layer)[..] {
                [] => vec![("floating".into(), 1)],
                ref biases => {
                    biases.iter().map(|bias| (bias.trim_start_matches("at the ").into(), 1)).collect()
                }
            };
            let sides = [&gates.rtl, &gates.model].map(side);
            Look { differs: sides[0] != sides[1], sides }
        })
    }

    /// The blocks that the two sides leave different, or else those that they changed.
    pub fn of_cells(die: &DieProfile, rtl: &Change, model: &Change) -> Vec<Self> {
        let mut blocks = Vec::from_iter(rtl.after.keys().chain(model.after.keys()).copied());
        blocks.sort();
        blocks.dedup();
        let any_layer = |block, holds: fn([LayerSurvey; 2], [LayerSurvey; 2]) -> bool| {
            (0..die.layers).any(|layer| holds(rtl.layer(block, layer), model.layer(block, layer)))
        };
        let differs = |&block: &(usize, u32)| any_layer(block, |rtl, model| rtl[1] != model[1]);
        if blocks.iter().any(differs) {
            blocks.retain(differs);
        } else {
            blocks.retain(|&block| any_layer(block, |[before, after], _| before != after));
        }
        let stack = |block: (usize, u32)| {
            let title = format!("Cells of block {}/{}, once each side has finished alone", block.0, block.1);
            Self::new(title, die.layers, |layer| {
                let sides = [rtl, model].map(|side| side.layer(block, layer));
                let runs = |side| {
                    let states = Vec::from_iter((0..die.pages_per_layer()).map(|page| state(side, page)));
                    states
                        .chunk_by(|one, next| one == next)
                        .map(|run| (run[0].into(), run.len() as u32))
                        .collect()
                };
                Look { differs: sides[0][1] != sides[1][1], sides: sides.each_ref().map(runs) }
            })
        };
        blocks.into_iter().take(MOST_BLOCKS).map(stack).collect()
    }
}

fn tone(state: &str) -> &str {
    match state {
        "half erased" | "corrupted" => "harmed",
        "pass voltage" => "pass-voltage",
        "program voltage" => "program",
        other => other,
    }
}

impl Render for Stack {
    fn render(&self) -> Markup {
        let mut states =
            Vec::from_iter(self.bands.iter().flat_map(|band| &band.look.sides).flatten().map(|run| &run.0));
        states.sort();
        states.dedup();
        html! {
            div {
                h4 { (self.title) }
                table.stack {
                    tr { th { "layer" } th { "RTL" } th { "model: what should be" } }
                    @for Band { layers: [first, last], look } in self.bands.iter().rev() {
                        @let height = format!("height:{}px", 19 + 2 * last.saturating_sub(*first).min(24));
                        tr.differs[look.differs] {
                            th { (first) @if last > first { "–" (last) } }
                            @for runs in &look.sides {
                                @let pages: u32 = runs.iter().map(|run| run.1).sum();
                                td { div style=(height) {
                                    @for (state, count) in runs {
                                        span class=(tone(state)) style={ "flex:" (count) } title=(state) {
                                            @if 3 * count >= pages { (state) }
                                        }
                                    }
                                } }
                            }
                            td { @if look.differs { "wrong" } }
                        }
                    }
                }
                (crate::base::page::key(&Vec::from_iter(states.iter().map(|state| (tone(state), state.as_str())))))
            }
        }
    }
}
