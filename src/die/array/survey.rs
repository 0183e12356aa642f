//! What the cells hold, in a form that two arrays, or two moments, can be compared in.

use std::collections::BTreeMap;
use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::Array;
use super::rules::SegmentMask;
use crate::base::units::Nanos;

/// One layer of one block.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct LayerSurvey {
    pub erases: u32,
    /// It has felt an erase pulse, and is not yet erased.
    pub is_half_erased: bool,
    /// By place in the layer, each programmed page: its segments, and a hash of what a read would give.
    pub pages: BTreeMap<u32, (SegmentMask, u64)>,
}

/// The layers of each block that was ever used, by its plane and number.
pub type Survey = BTreeMap<(usize, u32), Vec<LayerSurvey>>;

impl Array {
    pub(crate) fn survey(&self, now: Nanos) -> Survey {
        let (mut survey, in_layer) = (Survey::new(), self.die.pages_per_layer());
        for (plane, blocks) in self.planes.iter().map(|plane| &plane.blocks).enumerate() {
            for (&number, block) in blocks {
                let layer = |layer: u32| LayerSurvey {
                    erases: block.condition.erases(layer),
                    is_half_erased: block.half_erased >> layer & 1 == 1,
                    pages: (block.pages.range(layer * in_layer..(layer + 1) * in_layer))
                        .map(|(&page, held)| {
                            let data = FxBuildHasher.hash_one(&block.read(&self.die, page, now).chunks);
                            (page % in_layer, (held.condition.programmed(), data))
                        })
                        .collect(),
                };
                survey.insert((plane, number), (0..self.die.layers).map(layer).collect());
            }
        }
        survey
    }
}
