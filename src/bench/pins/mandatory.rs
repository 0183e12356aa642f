//! What every ONFI die must do. Each test gives what it measured, if anything.

use super::host::Host;
use super::part::Row;
use super::suite::Point;
use crate::bench::Checked;

/// Enough bytes to tell pages apart.
pub const FEW: u32 = 16;
pub const ERASED: [u8; FEW as usize] = [0xFF; FEW as usize];

pub const POINTS: [Point; 15] = [
    Point::always("reset", "FFh; R/B# falls within tWB", reset),
    Point::always("read-id", "90h 20h gives ONFI", read_id),
    Point::always(
        "parameter-page",
        "ECh; its CRC, three like copies, and the maker of 90h 00h",
        parameter_page,
    ),
    Point::always("status", "70h follows R/B# and WP#, and 00h returns to the data", status),
    Point::always("erase", "60h D0h clears one block, within tBERS", erase),
    Point::always("program", "80h 10h writes a whole page with its spare bytes, within tPROG", program),
    Point::always("read", "00h 30h reads from any column, within tR", read),
    Point::always("change-read-column", "05h E0h", change_read_column),
    Point::always("change-write-column", "85h; 80h clears the page register", change_write_column),
    Point::always("least-times", "a host that waits only tWHR, tRR, tRHW, tADL and tCCS", least_times),
    Point::always("addressing", "each bit of the row names another page", addressing),
    Point::always("write-protect", "WP# low blocks program and erase", write_protect),
    Point::always("chip-enable", "with CE# high the die ignores the bus", chip_enable),
    Point::always("reset-while-busy", "FFh ends an erase, and the die works on", reset_while_busy),
    Point::always("release", "DQ is free by tRHZ", release),
];

/// Bytes that differ by page and by column, and that repeat with no power of two.
pub fn data(row: Row, columns: std::ops::Range<u32>) -> Vec<u8> {
    let seed = row.lun.wrapping_mul(0x9E37)
        ^ row.block.wrapping_mul(0x0101_0047)
        ^ row.page.wrapping_mul(0x85EB_CA6B);
    columns
        .map(|column| {
            ((column + 1).wrapping_add(seed).wrapping_mul(0x9E37_79B1) >> 24) as u8 ^ (column % 251) as u8
        })
        .collect()
}

/// Erases the page's block, and programs the page's first columns.
pub fn fresh(host: &mut Host, row: Row, columns: u32) -> Checked<Vec<u8>> {
    host.erase(row)?;
    let bytes = data(row, 0..columns);
    host.program(row, 0, &bytes).map(|_| bytes)
}

fn reset(host: &mut Host) -> Checked<String> {
    let busy = host.reset()?;
    host.expect_status(0xC0, 0xC0, "writable and ready").map(|()| format!("tRST {busy}"))
}

fn read_id(host: &mut Host) -> Checked<String> {
    host.doing = "read ID (90h 20h)".into();
    host.open(0x90, &[0x20])?;
    host.expect(b"ONFI").map(|()| String::new())
}

fn parameter_page(host: &mut Host) -> Checked<String> {
    let page = host.part.0.clone();
    host.expect(&page.repeat(2))?;
    host.doing = "read ID (90h 00h), whose first byte is byte 64 of the parameter page".into();
    host.open(0x90, &[0x00])?;
    host.expect(&page[64..65]).map(|()| String::new())
}

fn status(host: &mut Host) -> Checked<String> {
    let (row, bytes) = (Row::default(), fresh(host, Row::default(), FEW)?);
    host.doing = "read status (70h) in an erase".into();
    host.open(0x60, &host.part.row(Row::at(host.part.blocks() - 1, 0)))?;
    host.command(0xD0)?;
    host.goes_busy()?;
    let early = host.status()?;
    host.require(host.is_ready() || early & 0x40 == 0, || {
        format!("dq_o gives the status {early:02x}, ready, while rb_n_o is low")
    })?;
    host.wait(host.limit("tBERS"), false)?;
    let late = host.read(1)?[0];
    host.require(late & 0x40 != 0, || {
        format!("dq_o still gives the status {late:02x}, busy, after rb_n_o rose")
    })?;
    if host.part.blocks() == 1 {
        host.program(row, 0, &bytes)?;
    }
    host.sense(row, 0, 0x30)?;
    host.doing = "read status (70h), then back to the data (00h)".into();
    host.expect_status(0x40, 0x40, "ready")?;
    host.command(0x00)?;
    host.expect(&bytes).map(|()| String::new())
}

/// A block's first two pages and its last, as far as it has them.
fn ends(host: &Host, block: u32) -> Vec<Row> {
    let mut pages = vec![0, 1.min(host.part.pages() - 1), host.part.pages() - 1];
    pages.dedup();
    pages.into_iter().map(|page| Row::at(block, page)).collect()
}

/// Programs the pages of one erased block. A die that wants its pages in order gets those between them too.
fn program_some(host: &mut Host, rows: &[Row]) -> Checked {
    let mut next = 0;
    for &row in rows {
        for page in (next..row.page).filter(|_| !host.part.claims((6, 2))).collect::<Vec<_>>() {
            host.program(Row { page, ..row }, 0, &[0xFF])?;
        }
        host.program(row, 0, &data(row, 0..FEW))?;
        next = row.page + 1;
    }
    Ok(())
}

fn erase(host: &mut Host) -> Checked<String> {
    let (block, last_column) = (1.min(host.part.blocks() - 1), host.part.columns() - FEW);
    let neighbours: Vec<Row> = [0, 2, 3]
        .into_iter()
        .filter(|&other| other != block && other < host.part.blocks())
        .map(|other| Row::at(other, 0))
        .collect();
    neighbours.iter().try_for_each(|&row| fresh(host, row, FEW).map(drop))?;
    fresh(host, Row::at(block, 0), host.part.columns())?;
    let rows = ends(host, block);
    host.erase(rows[0])?;
    host.read_back(rows[0], last_column, &ERASED)?;
    program_some(host, &rows)?;
    let busy = host.erase(rows[0])?;
    rows.iter().try_for_each(|&row| host.read_back(row, 0, &ERASED).map(drop))?;
    neighbours.iter().try_for_each(|&row| host.read_back(row, 0, &data(row, 0..FEW)).map(drop))?;
    Ok(format!("tBERS {busy}"))
}

fn program(host: &mut Host) -> Checked<String> {
    let (row, mut slowest) = (Row::default(), Default::default());
    // Each bit of each column is programmed in one of the two rounds.
    for flip in [0x00, 0xFF] {
        let bytes: Vec<u8> = data(row, 0..host.part.columns()).iter().map(|byte| byte ^ flip).collect();
        host.erase(row)?;
        slowest = host.program(row, 0, &bytes)?.max(slowest);
        host.read_back(row, 0, &bytes)?;
    }
    if host.part.pages() > 1 {
        host.read_back(Row::at(0, 1), 0, &ERASED)?;
    }
    Ok(format!("tPROG {slowest}"))
}

/// Column 0, and one for each bit of a column.
fn walking_columns(host: &Host) -> Vec<usize> {
    [0].into_iter()
        .chain((0..31).map(|bit| 1 << bit))
        .filter(|column| column + 2 <= host.part.columns() as usize)
        .collect()
}

fn read(host: &mut Host) -> Checked<String> {
    let (bytes, mut slowest) = (fresh(host, Row::default(), host.part.columns())?, Default::default());
    for column in walking_columns(host) {
        slowest = host.read_back(Row::default(), column as u32, &bytes[column..column + 2])?.max(slowest);
    }
    Ok(format!("tR {slowest}"))
}

fn change_read_column(host: &mut Host) -> Checked<String> {
    let bytes = fresh(host, Row::default(), host.part.columns())?;
    host.read_back(Row::default(), 0, &bytes[..2])?;
    for column in walking_columns(host).into_iter().rev() {
        host.doing = format!("change read column (05h E0h) to {column}");
        host.open(0x05, &host.part.column(column as u32))?;
        host.command(0xE0)?;
        host.expect(&bytes[column..column + 2])?;
    }
    Ok(String::new())
}

fn change_write_column(host: &mut Host) -> Checked<String> {
    let (row, far) = (Row::default(), host.part.data_bytes() - FEW);
    // The read leaves other data in the page register.
    let old = fresh(host, row, 4 * FEW)?;
    host.read_back(row, 0, &old)?;
    host.erase(row)?;
    host.doing = "program with a change of write column (80h 85h 10h)".into();
    host.open_page(0x80, row, far)?;
    host.write(&data(row, far..far + FEW))?;
    host.open(0x85, &host.part.column(FEW))?;
    host.write(&data(row, 0..FEW))?;
    host.command(0x10)?;
    host.finish(host.limit("tPROG"))?;
    host.read_back(row, 0, &[&ERASED, &data(row, 0..FEW)[..], &ERASED].concat())?;
    host.read_back(row, far, &data(row, far..far + FEW)).map(|_| String::new())
}

fn least_times(host: &mut Host) -> Checked<String> {
    host.hurries = true;
    change_read_column(host)?;
    change_write_column(host)
}

fn addressing(host: &mut Host) -> Checked<String> {
    let walk = |count: u32| {
        let mut values: Vec<u32> = [0]
            .into_iter()
            .chain((0..32).map(|bit| 1 << bit))
            .filter(|value| *value < count)
            .chain([count - 1])
            .collect();
        values.dedup();
        values
    };
    let pages: Vec<Row> = walk(host.part.pages()).into_iter().map(|page| Row::at(0, page)).collect();
    let mut others: Vec<Row> =
        walk(host.part.blocks()).into_iter().skip(1).map(|block| Row::at(block, 0)).collect();
    others.extend((1..host.part.luns()).map(|lun| Row { lun, ..Row::default() }));
    [&pages[..1], &others].concat().into_iter().try_for_each(|row| host.erase(row).map(drop))?;
    program_some(host, &pages)?;
    others.iter().try_for_each(|&row| program_some(host, &[row]))?;
    let rows = [pages, others].concat();
    rows.iter().try_for_each(|&row| host.read_back(row, 0, &data(row, 0..FEW)).map(drop))?;
    Ok(format!("{} pages", rows.len()))
}

fn write_protect(host: &mut Host) -> Checked<String> {
    let (written, empty) = (Row::default(), Row::at(0, 1.min(host.part.pages() - 1)));
    let bytes = fresh(host, written, FEW)?;
    host.pins.wp_n = false;
    host.pause()?;
    host.doing = "read status (70h) with WP# low".into();
    host.expect_status(0x80, 0x00, "protected")?;
    host.open(0x60, &host.part.row(written))?;
    host.command(0xD0)?;
    host.wait(host.limit("tBERS"), false)?;
    host.load(empty, 0, &[0; FEW as usize], 0x10)?;
    host.wait(host.limit("tPROG"), false)?;
    host.pins.wp_n = true;
    host.pause()?;
    host.read_back(written, 0, &bytes)?;
    host.read_back(empty, 0, if empty == written { &bytes } else { &ERASED }).map(|_| String::new())
}

fn chip_enable(host: &mut Host) -> Checked<String> {
    let (row, bytes) = (Row::default(), fresh(host, Row::default(), FEW)?);
    host.doing = "an erase and a read with CE# high".into();
    host.pause()?;
    host.pins.ce_n = true;
    host.pause()?;
    host.latch(true, false, 0x60)?;
    host.part.row(row).into_iter().try_for_each(|byte| host.latch(false, true, byte))?;
    host.latch(true, false, 0xD0)?;
    let fell = host.goes_busy()?;
    host.require(!fell, || "rb_n_o falls for a command that came with CE# high".into())?;
    (host.pins.cle, host.pins.dq_oe, host.pins.re_n) = (false, false, false);
    host.pause()?;
    host.require(host.is_driven() != Some(true), || "dq_oe_o is high with CE# high".into())?;
    host.pins.re_n = true;
    host.pause()?;
    host.read_back(row, 0, &bytes).map(|_| String::new())
}

fn reset_while_busy(host: &mut Host) -> Checked<String> {
    host.open(0x60, &host.part.row(Row::default()))?;
    host.command(0xD0)?;
    host.goes_busy()?;
    host.doing = "reset (FFh) in an erase".into();
    host.command(0xFF)?;
    host.wait(("tRST", 1_000_000), false)?;
    let bytes = fresh(host, Row::default(), FEW)?;
    host.read_back(Row::default(), 0, &bytes).map(|_| String::new())
}

fn release(host: &mut Host) -> Checked<String> {
    host.doing = "read status (70h)".into();
    host.status()?;
    // The read cycle has taken the first part of tRHZ.
    let t = host.timing;
    host.hold(t.rhz - (t.rc - t.wp))?;
    host.require(host.is_driven() != Some(true), || format!("dq_oe_o is still high at tRHZ, {} ns", t.rhz))
        .map(|()| String::new())
}
