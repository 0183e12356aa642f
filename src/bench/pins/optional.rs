//! What a die must do if its parameter page says that it can.

use super::host::{Host, Limit};
use super::mandatory::{ERASED, FEW, data, fresh};
use super::part::{Part, Row};
use super::suite::Point;
use crate::bench::Checked;
use crate::die::onfi::PinTiming;

const FEATURES: Limit = ("tFEAT", 1000);

pub const POINTS: [Point; 11] = [
    Point::claimed("any-page-order", "a block's pages, from the last to the first", (6, 2), any_page_order),
    Point::claimed("multi-plane-write", "80h 11h and 60h D1h", (6, 3), multi_plane_write),
    Point::claimed("multi-plane-read", "00h 32h, then 06h E0h", (6, 6), multi_plane_read),
    Point::claimed("cache-program", "80h 15h", (8, 0), cache_program),
    Point::claimed("cache-read", "31h and 3Fh", (8, 1), cache_read),
    Point::claimed(
        "timing-modes",
        "EFh and EEh select each SDR mode, whose tREA and tWB hold",
        (8, 2),
        timing_modes,
    ),
    Point::claimed("status-enhanced", "78h", (8, 3), status_enhanced),
    Point::claimed("copyback", "00h 35h, then 85h 10h with new bytes", (8, 4), copyback),
    Point::claimed("unique-id", "EDh gives 16 bytes and their complements", (8, 5), unique_id),
    Point::claimed("change-read-column-enhanced", "06h E0h", (8, 6), change_read_column_enhanced),
    Point::always("partial-program", "a second program of a page keeps the first", partial_program),
];

/// The claims of bytes 6 to 9 that no point takes, and faster modes that nothing can select.
pub fn untested(part: &Part) -> Vec<String> {
    let named =
        [((6, 1), "multi-lun-operations"), ((6, 5), "nv-ddr"), ((6, 10), "nv-ddr2"), ((6, 13), "nv-ddr3")];
    let claims = [6, 8].into_iter().flat_map(|byte| (0..16).map(move |bit| (byte, bit)));
    let left =
        claims.filter(|&claim| part.claims(claim) && POINTS.iter().all(|point| point.claim != Some(claim)));
    let name = |(byte, bit): (usize, u32)| match named.iter().find(|(claim, _)| *claim == (byte, bit)) {
        Some((_, name)) => (*name).to_owned(),
        None => format!("byte {}, bit {}", byte + bit as usize / 8, bit % 8),
    };
    let has_modes_alone = part.field(129, 2) > 1 && !part.claims((8, 2));
    left.map(name).chain(has_modes_alone.then(|| "modes above 0, with no EFh".into())).collect()
}

fn first_pages(host: &Host, count: u32) -> Vec<Row> {
    (0..count.min(host.part.pages())).map(|page| Row::at(0, page)).collect()
}

fn read_all(host: &mut Host, rows: &[Row]) -> Checked<String> {
    rows.iter()
        .try_for_each(|&row| host.read_back(row, 0, &data(row, 0..FEW)).map(drop))
        .map(|()| String::new())
}

fn any_page_order(host: &mut Host) -> Checked<String> {
    let rows = first_pages(host, 4);
    host.erase(rows[0])?;
    rows.iter().rev().try_for_each(|&row| host.program(row, 0, &data(row, 0..FEW)).map(drop))?;
    read_all(host, &rows)
}

/// The first page of each plane.
fn planes(host: &Host) -> Vec<Row> {
    (0..host.part.planes().min(host.part.blocks())).map(|plane| Row::at(plane, 0)).collect()
}

fn multi_plane_write(host: &mut Host) -> Checked<String> {
    let rows = planes(host);
    rows.iter().try_for_each(|&row| host.erase(row).map(drop))?;
    let is_last = |row: &Row| rows.last() == Some(row);
    for row in &rows {
        host.load(*row, 0, &data(*row, 0..FEW), if is_last(row) { 0x10 } else { 0x11 })?;
        host.wait(host.limit("tPROG"), is_last(row))?;
    }
    read_all(host, &rows)?;
    host.doing = "multi-plane erase (60h D1h, 60h D0h)".into();
    for row in &rows {
        host.open(0x60, &host.part.row(*row))?;
        host.command(if is_last(row) { 0xD0 } else { 0xD1 })?;
        host.wait(host.limit("tBERS"), is_last(row))?;
    }
    rows.iter().try_for_each(|&row| host.read_back(row, 0, &ERASED).map(drop))?;
    Ok(format!("{} planes", rows.len()))
}

fn select(host: &mut Host, row: Row, column: u32) -> Checked {
    host.doing = format!("change read column (06h E0h) to {row}, column {column}");
    host.open_page(0x06, row, column)?;
    host.command(0xE0)?;
    host.expect(&data(row, column..FEW))
}

fn multi_plane_read(host: &mut Host) -> Checked<String> {
    let rows = planes(host);
    rows.iter().try_for_each(|&row| fresh(host, row, FEW).map(drop))?;
    for row in &rows {
        host.sense(*row, 0, if rows.last() == Some(row) { 0x30 } else { 0x32 })?;
    }
    rows.iter().try_for_each(|&row| select(host, row, 0)).map(|()| String::new())
}

/// A cache operation may wait for the one before it too.
fn twice((name, most_ns): Limit) -> Limit {
    (name, 2 * most_ns)
}

fn cache_program(host: &mut Host) -> Checked<String> {
    let rows = first_pages(host, 3);
    host.erase(rows[0])?;
    for row in &rows {
        host.load(*row, 0, &data(*row, 0..FEW), if rows.last() == Some(row) { 0x10 } else { 0x15 })?;
        host.wait(twice(host.limit("tPROG")), true)?;
    }
    host.expect_status(0xE3, 0xE0, "ready, with the array idle and no FAIL or FAILC")?;
    read_all(host, &rows)
}

fn cache_read(host: &mut Host) -> Checked<String> {
    let rows = first_pages(host, 3);
    host.erase(rows[0])?;
    rows.iter().try_for_each(|&row| host.program(row, 0, &data(row, 0..FEW)).map(drop))?;
    host.sense(rows[0], 0, 0x30)?;
    for row in &rows {
        let opcode = if rows.last() == Some(row) { 0x3F } else { 0x31 };
        host.doing = format!("cache read ({opcode:02X}h) of {row}");
        host.command(opcode)?;
        host.wait(twice(host.limit("tR")), true)?;
        host.expect(&data(*row, 0..FEW))?;
    }
    Ok(String::new())
}

fn timing_modes(host: &mut Host) -> Checked<String> {
    let modes: Vec<u8> = (0..6).filter(|&mode| host.part.claims((129, mode.into()))).collect();
    for &mode in &modes {
        host.doing = format!("set and get features (EFh, EEh) of timing mode {mode}");
        host.open(0xEF, &[0x01])?;
        host.write(&[mode, 0, 0, 0])?;
        host.wait(FEATURES, false)?;
        host.timing = PinTiming::of_mode(mode);
        host.pause()?;
        host.open(0xEE, &[0x01])?;
        host.wait(FEATURES, false)?;
        host.expect(&[mode, 0, 0, 0])?;
        let bytes = fresh(host, Row::default(), 4 * FEW)?;
        host.read_back(Row::default(), 0, &bytes)?;
    }
    Ok(format!("modes {}", modes.iter().map(u8::to_string).collect::<Vec<_>>().join(", ")))
}

fn status_enhanced(host: &mut Host) -> Checked<String> {
    host.erase(Row::default())?;
    host.read_back(Row::default(), 0, &ERASED)?;
    host.doing = "read status enhanced (78h)".into();
    host.open(0x78, &host.part.row(Row::default()))?;
    let status = host.read(1)?[0];
    host.require(status & 0xC1 == 0xC0, || {
        format!("dq_o gives the status {status:02x}, which should say writable, ready and no FAIL")
    })?;
    Ok(String::new())
}

fn copyback(host: &mut Host) -> Checked<String> {
    // Both pages are even, and in one plane.
    let (from, planes) = (Row::default(), host.part.planes());
    let to = if planes < host.part.blocks() { Row::at(planes, 0) } else { Row::at(0, 2) };
    host.erase(to)?;
    let mut bytes = fresh(host, from, host.part.columns())?;
    if to.page > 0 {
        host.program(Row::at(0, 1), 0, &[0xFF])?;
    }
    host.sense(from, 0, 0x35)?;
    host.doing = format!("copyback (85h 10h) to {to}");
    host.open_page(0x85, to, 2)?;
    bytes[2] = !bytes[2];
    host.write(&bytes[2..3])?;
    host.command(0x10)?;
    host.finish(host.limit("tPROG"))?;
    host.read_back(to, 0, &bytes).map(|_| String::new())
}

fn unique_id(host: &mut Host) -> Checked<String> {
    host.doing = "read unique ID (EDh)".into();
    host.open(0xED, &[0x00])?;
    host.wait(host.limit("tR"), true)?;
    let id = host.read(16)?;
    let complement: Vec<u8> = id.iter().map(|byte| !byte).collect();
    host.expect(&[complement.clone(), id, complement].concat()).map(|()| String::new())
}

fn change_read_column_enhanced(host: &mut Host) -> Checked<String> {
    let bytes = fresh(host, Row::default(), FEW)?;
    host.read_back(Row::default(), 0, &bytes)?;
    select(host, Row::default(), 3).map(|()| String::new())
}

fn partial_program(host: &mut Host) -> Checked<String> {
    let (row, programs) = (Row::default(), host.part.field(110, 1).min(4));
    let size = Some(host.part.field(86, 4)).filter(|&size| size >= FEW).unwrap_or(host.part.data_bytes() / 4);
    // Where each partial page has its own spare bytes after it, the next starts later.
    let stride = size + if host.part.claims((111, 4)) { host.part.field(90, 2) } else { 0 };
    let columns: Vec<u32> = (0..programs)
        .filter_map(|part| part.checked_mul(stride))
        .filter(|column| *column < host.part.data_bytes() - FEW)
        .collect();
    host.erase(row)?;
    columns
        .iter()
        .try_for_each(|&column| host.program(row, column, &data(row, column..column + FEW)).map(drop))?;
    columns
        .iter()
        .try_for_each(|&column| host.read_back(row, column, &data(row, column..column + FEW)).map(drop))?;
    Ok(format!("{} programs", columns.len()))
}
