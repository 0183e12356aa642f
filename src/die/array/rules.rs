//! What harms data, apart from how the data is stored. The die's array and the SSD model's shadow
//! array both apply these rules.

use std::ops::Range;

use crate::base::units::Nanos;
use crate::profile::SEGMENTS;

/// A set of a page's four segments, bit 0 for the first.
pub type SegmentMask = u8;
/// The mask of a whole page.
pub const ALL_SEGMENTS: SegmentMask = (1 << SEGMENTS) - 1;

#[derive(Clone, Copy, Debug, Default)]
struct LayerCondition {
    erases: u32,
    /// The block's reads at the last erase.
    reads_before: u32,
    disturbances: u8,
    holds_data: bool,
    /// The neighbours, below and above, that kept their data through this layer's last erase.
    will_disturb: [bool; 2],
}

/// Wear and disturbance of each layer of one block.
#[derive(Clone, Debug)]
pub struct BlockCondition {
    layers: Vec<LayerCondition>,
    reads: u32,
}

impl BlockCondition {
    /// A new, erased block.
    pub fn new(layers: u32) -> Self {
        Self { layers: vec![LayerCondition::default(); layers as usize], reads: 0 }
    }

    /// Records a completed erase of adjacent layers.
    pub fn erase(&mut self, layers: Range<u32>) {
        let (first, end) = (layers.start as usize, layers.end as usize);
        for layer in &mut self.layers[first..end] {
            let (erases, reads_before) = (layer.erases.saturating_add(1), self.reads);
            *layer = LayerCondition { erases, reads_before, ..LayerCondition::default() };
        }
        if first > 0 {
            self.layers[first - 1].will_disturb[1] = false;
            self.layers[first].will_disturb[0] = self.layers[first - 1].holds_data;
        }
        if end < self.layers.len() {
            self.layers[end].will_disturb[0] = false;
            self.layers[end - 1].will_disturb[1] = self.layers[end].holds_data;
        }
    }

    /// Records a program. The first after an erase disturbs each neighbour that was not erased with it
    /// (PEN, section 4.2).
    pub fn program(&mut self, layer: u32) {
        let index = layer as usize;
        self.layers[index].holds_data = true;
        let [below, above] = std::mem::take(&mut self.layers[index].will_disturb);
        for (disturbed, neighbour) in [(below, index.wrapping_sub(1)), (above, index + 1)] {
            if disturbed {
                let count = &mut self.layers[neighbour].disturbances;
                *count = count.saturating_add(1);
            }
        }
    }

    /// Records data that came with no pulse, and so disturbed nothing.
    pub fn hold_data(&mut self, layer: u32) {
        self.layers[layer as usize].holds_data = true;
    }

    /// Records reads of any of its pages, each of which puts the pass voltage on all the others.
    pub fn read(&mut self, count: u32) {
        self.reads = self.reads.saturating_add(count);
    }

    /// Reads of the block since the layer's erase.
    pub fn reads(&self, layer: u32) -> u32 {
        self.reads - self.layers[layer as usize].reads_before
    }

    /// Disturbances that the layer has taken since its erase. Its data is lost above the die's tolerance.
    pub fn disturbances(&self, layer: u32) -> u32 {
        self.layers[layer as usize].disturbances.into()
    }

    /// Completed erases of the layer. At the die's endurance it erases no more.
    pub fn erases(&self, layer: u32) -> u32 {
        self.layers[layer as usize].erases
    }

    /// Ages every layer, as if it had been erased `erases` more times.
    pub fn wear(&mut self, erases: u32) {
        for layer in &mut self.layers {
            layer.erases = layer.erases.saturating_add(erases);
        }
    }
}

/// Which segments of one page hold data since its erase, and whether that data is still good.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PageCondition {
    programmed: SegmentMask,
    destroyed: SegmentMask,
    /// Set by a subpage program, whose data does not last.
    subpage_written_at: Option<Nanos>,
}

impl PageCondition {
    /// Records a program. One that enables part of the page, or follows one that did, destroys what the
    /// page held before (ESP, section 3.2).
    pub fn program(&mut self, segments: SegmentMask, now: Nanos) {
        if segments != ALL_SEGMENTS || self.subpage_written_at.is_some() {
            self.destroyed |= self.programmed;
            self.subpage_written_at = Some(now);
        }
        self.programmed |= segments;
    }

    /// Records an ordinary partial program, which harms nothing and lasts.
    pub fn program_in_place(&mut self, segments: SegmentMask) {
        self.programmed |= segments;
    }

    /// The segments programmed since the erase.
    pub fn programmed(&self) -> SegmentMask {
        self.programmed
    }

    /// The segments whose data was destroyed by a later subpage, or has outlived `retention`.
    pub fn lost(&self, now: Nanos, retention: Nanos) -> SegmentMask {
        match self.subpage_written_at {
            Some(written) if now.0.saturating_sub(written.0) > retention.0 => self.programmed,
            _ => self.destroyed,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn restore(block: &mut BlockCondition, layers: Range<u32>) {
        block.erase(layers.clone());
        layers.for_each(|layer| block.program(layer));
    }

    fn disturbed(block: &BlockCondition) -> Vec<(u32, u32)> {
        (0..64).map(|layer| (layer, block.disturbances(layer))).filter(|&(_, count)| count > 0).collect()
    }

    #[test]
    fn a_restore_disturbs_each_edge_once() {
        let mut block = BlockCondition::new(64);
        restore(&mut block, 0..64);
        assert_eq!(disturbed(&block), []);
        restore(&mut block, 8..16);
        block.program(8);
        assert_eq!(disturbed(&block), [(7, 1), (16, 1)]);
        restore(&mut block, 7..17);
        restore(&mut block, 8..16);
        restore(&mut block, 8..16);
        assert_eq!(disturbed(&block), [(6, 1), (7, 2), (16, 2), (17, 1)]);
    }

    #[test]
    fn neighbours_erased_before_any_program_leave_each_other_alone() {
        let mut block = BlockCondition::new(64);
        restore(&mut block, 0..64);
        block.erase(0..8);
        block.erase(8..9);
        (0..9).for_each(|layer| block.program(layer));
        assert_eq!(disturbed(&block), [(9, 1)]);
        assert_eq!([8, 9].map(|layer| block.erases(layer)), [2, 1]);
    }

    #[test]
    fn a_subpage_destroys_the_earlier_ones_and_then_expires() {
        let (mut page, retention) = (PageCondition::default(), Nanos(100));
        page.program(0b0001, Nanos(0));
        page.program(0b0010, Nanos(50));
        assert_eq!(page.lost(Nanos(150), retention), 0b0001);
        assert_eq!(page.lost(Nanos(151), retention), 0b0011);
    }

    #[test]
    fn a_whole_page_does_not_expire() {
        let mut page = PageCondition::default();
        page.program(ALL_SEGMENTS, Nanos(0));
        assert_eq!(page.lost(Nanos(u64::MAX), Nanos(100)), 0);
    }
}
