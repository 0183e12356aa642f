//! Reads, writes and faults that take no bus cycle and no time.

use super::Chip;
use crate::base::error::{Error, Result};
use crate::base::units::Nanos;
use crate::die::array::{Fault, PageData};
use crate::die::onfi::PageAddress;

impl Chip {
    /// The row that a host sends for a page. `block` counts through all the planes of a LUN, as a host's does.
    pub fn row(&self, lun: u32, block: u32, page: u32) -> Result<u32> {
        let at = PageAddress { plane: block % self.die().planes, block: block / self.die().planes, page };
        if !self.has(lun, at) {
            return Err(self.lacks(&format!("LUN {lun} block {block} page {page}")));
        }
        Ok(self.monitor.part().row(lun, at))
    }

    /// What a read of the page would give, less its random bit errors: its data, and then its spare bytes.
    pub fn read_page(&self, row: u32) -> Result<Vec<u8>> {
        let (lun, at) = self.locate(row)?;
        let data = self.luns[lun].array.peek(at, Nanos(self.now_ps / 1000));
        Ok((0..self.die().columns()).map(|column| data.get(column)).collect())
    }

    /// Replaces the page with `bytes`, and `FFh` after them. With no other byte it counts as erased.
    pub fn write_page(&mut self, row: u32, bytes: &[u8]) -> Result<()> {
        let ((lun, at), columns) = (self.locate(row)?, self.die().columns());
        if bytes.len() > columns as usize {
            return Err(Error::input(format!("{} bytes do not fit a page of {columns}", bytes.len())));
        }
        let mut data = PageData::default();
        (0..)
            .zip(bytes)
            .filter(|(_, byte)| **byte != 0xFF)
            .for_each(|(column, &byte)| data.set(column, byte));
        self.luns[lun].array.poke(at, data, Nanos(self.now_ps / 1000));
        Ok(())
    }

    /// Plants a fault in a LUN's cells.
    pub fn inject(&mut self, lun: u32, fault: Fault) -> Result<()> {
        if lun >= self.luns() {
            return Err(self.lacks(&format!("LUN {lun}")));
        }
        if let Some(misfit) = fault.misfit(self.die()) {
            return Err(Error::input(misfit));
        }
        self.luns[lun as usize].array.inject(fault);
        Ok(())
    }

    /// The rows of the pages that hold data or a bad block's mark, rising.
    pub(super) fn written_rows(&self) -> Vec<u32> {
        let rows = self.luns.iter().flat_map(|lun| {
            lun.array.written_pages().into_iter().map(|at| self.monitor.part().row(lun.number, at))
        });
        let mut rows: Vec<u32> = rows.collect();
        rows.sort_unstable();
        rows
    }

    pub(super) fn locate(&self, row: u32) -> Result<(usize, PageAddress)> {
        let (lun, at) = self.monitor.part().place(row);
        if self.has(lun, at) { Ok((lun as usize, at)) } else { Err(self.lacks(&format!("row {row:X}h"))) }
    }

    fn has(&self, lun: u32, at: PageAddress) -> bool {
        lun < self.luns() && at.block < self.die().blocks && at.page < self.die().pages_per_block()
    }

    fn lacks(&self, place: &str) -> Error {
        let (die, luns) = (self.die(), self.luns());
        let (blocks, pages) = (die.blocks * die.planes, die.pages_per_block());
        Error::input(format!("the chip has no {place}"))
            .mend(format!("it has LUNs 0 to {}, each with {blocks} blocks of {pages} pages", luns - 1))
    }
}
