//! Four levels of heat (PPB, sections 3.2 and 3.4): a size check, a two-level LRU and a frequency table.

use super::keys::Ppb;
use crate::drive::ftl::Lru;
use crate::drive::media::LogicalPage;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    /// Often written and read.
    IronHot,
    /// Often written.
    Hot,
    /// Written once, and read this many times the cut-off.
    Cold(u32),
    IcyCold,
}

/// A page's byte holds its list above its count of reads.
const IN_HOT: u8 = 0x40;
const IN_IRON_HOT: u8 = 0x80;
const READS: u8 = 0x3F;

pub struct Heat {
    pages: Vec<u8>,
    hot: Lru<LogicalPage, ()>,
    iron_hot: Lru<LogicalPage, ()>,
    list_length: usize,
    hot_bytes: u32,
    cold_reads: u32,
    reads_since_decay: usize,
}

impl Heat {
    pub fn new(keys: &Ppb, logical_pages: u32) -> Self {
        Self {
            pages: vec![0; logical_pages as usize],
            hot: Lru::default(),
            iron_hot: Lru::default(),
            list_length: (keys.list_share * f64::from(logical_pages)).ceil() as usize,
            hot_bytes: keys.hot_bytes,
            cold_reads: keys.cold_reads,
            reads_since_decay: 0,
        }
    }

    /// The table, and a page number and two links for each entry of the lists.
    pub fn bytes(&self) -> usize {
        self.pages.len() + 2 * self.list_length * 3 * size_of::<u32>()
    }

    #[inline]
    pub fn level(&self, page: LogicalPage) -> Level {
        match self.pages[page.index()] {
            IN_IRON_HOT.. => Level::IronHot,
            IN_HOT.. => Level::Hot,
            reads if u32::from(reads) >= self.cold_reads => Level::Cold(u32::from(reads) / self.cold_reads),
            _ => Level::IcyCold,
        }
    }

    #[inline]
    pub fn write(&mut self, page: LogicalPage, request_bytes: u32) {
        match self.level(page) {
            _ if request_bytes > self.hot_bytes => self.leave_lists(page),
            Level::IronHot => _ = self.iron_hot.insert(page, ()),
            _ => self.make_hot(page),
        }
    }

    #[inline]
    pub fn read(&mut self, page: LogicalPage) {
        let entry = &mut self.pages[page.index()];
        *entry += u8::from(*entry & READS < READS);
        if *entry >= IN_HOT {
            self.leave_lists(page);
            self.pages[page.index()] |= IN_IRON_HOT;
            self.iron_hot.insert(page, ());
            if self.iron_hot.len() > self.list_length {
                self.iron_hot.pop_front().into_iter().for_each(|(oldest, ())| self.make_hot(oldest));
            }
        }
        // Halving the counts lets data that is no longer read grow icy again.
        self.reads_since_decay += 1;
        if self.reads_since_decay == self.pages.len() {
            self.pages.iter_mut().for_each(|entry| *entry = *entry & !READS | (*entry & READS) >> 1);
            self.reads_since_decay = 0;
        }
    }

    pub fn forget(&mut self, page: LogicalPage) {
        self.leave_lists(page);
        self.pages[page.index()] = 0;
    }

    fn make_hot(&mut self, page: LogicalPage) {
        self.pages[page.index()] = self.pages[page.index()] & READS | IN_HOT;
        self.hot.insert(page, ());
        if self.hot.len() > self.list_length {
            self.hot.pop_front().into_iter().for_each(|(oldest, ())| self.pages[oldest.index()] &= READS);
        }
    }

    fn leave_lists(&mut self, page: LogicalPage) {
        match self.level(page) {
            Level::IronHot => self.iron_hot.remove(&page),
            Level::Hot => self.hot.remove(&page),
            _ => return,
        };
        self.pages[page.index()] &= READS;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pages_rise_with_reads_and_fall_through_the_lists() {
        let mut heat = Heat::new(&Ppb { list_share: 0.01, ..Ppb::default() }, 100);
        let [a, b, c] = [1, 2, 3].map(LogicalPage);
        heat.write(a, 4096);
        heat.write(c, 1 << 20);
        assert_eq!([a, c].map(|page| heat.level(page)), [Level::Hot, Level::IcyCold]);
        [a, c, c].into_iter().for_each(|page| heat.read(page));
        heat.write(a, 4096);
        assert_eq!([a, c].map(|page| heat.level(page)), [Level::IronHot, Level::Cold(1)]);
        heat.write(b, 4096);
        heat.read(b);
        assert_eq!([a, b].map(|page| heat.level(page)), [Level::Hot, Level::IronHot]);
        heat.write(c, 4096);
        assert_eq!([a, c].map(|page| heat.level(page)), [Level::IcyCold, Level::Hot]);
    }
}
