//! A chip's pages in a file. `docs/chip.md` gives the format.

use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Read, Write};
use std::path::Path;

use super::Chip;
use crate::base::error::{Error, Result};
use crate::base::output;

const MAGIC: &str = "wordline-image ";
const VERSION: u32 = 1;
/// Longer than any first line.
const HEADER_BYTES: u64 = 200;

/// A row and its bytes.
type Page = (u32, Vec<u8>);

impl Chip {
    /// Saves the pages that hold data, as [`Self::read_page`] gives them. Age, wear and faults are not saved.
    pub fn save_image(&self, path: &Path) -> Result<()> {
        let rows = self.written_rows();
        output::stream(path, |file| {
            let unwritable = |cause| Error::file(path, "write", &cause);
            let mut out = BufWriter::new(file);
            writeln!(out, "{MAGIC}{VERSION} {} pages={}", self.shape(), rows.len()).map_err(unwritable)?;
            for &row in &rows {
                out.write_all(&[&row.to_le_bytes()[..], &self.read_page(row)?].concat())
                    .map_err(unwritable)?;
            }
            out.flush().map_err(unwritable)
        })
    }

    /// Replaces every page with those of a saved image, or of a raw dump: whole pages with their spare bytes, from
    /// the first on. A file that is refused changes nothing.
    pub fn load_image(&mut self, path: &Path) -> Result<()> {
        let pages = self.read_image(path).map_err(|error| error.at(path.display()))?;
        self.written_rows().into_iter().try_for_each(|row| self.write_page(row, &[]))?;
        pages.into_iter().try_for_each(|(row, bytes)| self.write_page(row, &bytes))
    }

    fn shape(&self) -> String {
        let (die, luns) = (self.die(), self.luns());
        let (blocks, pages) = (die.blocks * die.planes, die.pages_per_block());
        format!(
            "luns={luns} blocks={blocks} block_pages={pages} page_bytes={}+{}",
            die.page_bytes, die.spare_bytes
        )
    }

    fn read_image(&self, path: &Path) -> Result<Vec<Page>> {
        let unreadable = |cause| Error::file(path, "read", &cause);
        let mut input = BufReader::new(File::open(path).map_err(unreadable)?);
        let mut count = None;
        if input.fill_buf().map_err(unreadable)?.starts_with(MAGIC.as_bytes()) {
            let mut header = Vec::new();
            input.by_ref().take(HEADER_BYTES).read_until(b'\n', &mut header).map_err(unreadable)?;
            count = Some(self.pages_of(&String::from_utf8_lossy(&header))?);
        }
        let (columns, row_bytes) = (self.die().columns() as usize, count.map_or(0, |_| 4));
        let (mut pages, mut found) = (Vec::new(), 0);
        loop {
            let mut record = Vec::with_capacity(row_bytes + columns);
            input.by_ref().take((row_bytes + columns) as u64).read_to_end(&mut record).map_err(unreadable)?;
            match (record.len() == row_bytes + columns, count) {
                (true, _) => {}
                (false, Some(count)) if record.is_empty() && found == count => return Ok(pages),
                (false, Some(count)) => {
                    return Err(Error::input(format!(
                        "the image is damaged: it lists {count} pages and holds {found}"
                    )));
                }
                (false, None) if record.is_empty() && found > 0 => return Ok(pages),
                (false, None) => {
                    let mend = format!(
                        "a raw dump has pages of {columns} bytes: the data, and then the spare bytes"
                    );
                    return Err(
                        Error::input("this is neither a saved image nor a whole number of pages").mend(mend)
                    );
                }
            }
            let bytes = record.split_off(row_bytes);
            let row = match record.try_into() {
                Ok(row) => u32::from_le_bytes(row),
                Err(_) => self.nth_row(found)?,
            };
            self.locate(row)?;
            found += 1;
            if bytes.iter().any(|&byte| byte != 0xFF) {
                pages.push((row, bytes));
            }
        }
    }

    fn nth_row(&self, number: u32) -> Result<u32> {
        let (pages, blocks) = (self.die().pages_per_block(), self.die().blocks * self.die().planes);
        self.row(number / pages / blocks, number / pages % blocks, number % pages)
    }

    /// How many pages follow this first line.
    fn pages_of(&self, header: &str) -> Result<u32> {
        let (version, rest) = header[MAGIC.len()..].trim_end().split_once(' ').unwrap_or_default();
        if version != VERSION.to_string() {
            let cause =
                format!("the image has version `{version}`, and this release reads version {VERSION}");
            return Err(Error::input(cause).mend("use a later Wordline"));
        }
        let (shape, count) = rest.rsplit_once(" pages=").unwrap_or((rest, ""));
        if shape != self.shape() {
            let cause = format!("the image is of a chip with {shape}, and this one has {}", self.shape());
            return Err(Error::input(cause).mend("give the chip the die and the LUNs that it was saved from"));
        }
        count.parse().map_err(|_| Error::input("the image is damaged: its first line has no count of pages"))
    }
}
