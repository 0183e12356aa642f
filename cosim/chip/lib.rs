//! The chip behind a C interface. `wordline.h` documents each function, and what its pointers must be.
#![allow(clippy::missing_safety_doc, reason = "the header says it")]

use std::cell::RefCell;
use std::collections::VecDeque;
use std::ffi::{CStr, CString, c_char, c_int};
use std::ops::Range;
use std::path::Path;

use wordline::chip::{Chip, HostPins, log_line};
use wordline::error::{Error, Result};
use wordline::profile::DieProfile;

/// A chip, with the lines that its caller has yet to take.
pub struct Handle {
    chip: Chip,
    violations: VecDeque<String>,
    transactions: VecDeque<String>,
    line: CString,
}

thread_local! {
    static ERROR: RefCell<CString> = RefCell::default();
}

fn c_string(text: String) -> CString {
    CString::new(text.replace('\0', " ")).unwrap_or_default()
}

fn or_report<T>(failed: T, work: impl FnOnce() -> Result<T>) -> T {
    work().unwrap_or_else(|error| {
        ERROR.set(c_string(error.to_string()));
        failed
    })
}

/// Runs `work` on a chip that may be null, and gives 0 or -1.
fn attempt(handle: Option<&mut Handle>, work: impl FnOnce(&mut Chip) -> Result<()>) -> c_int {
    or_report(-1, || work(opened(handle)?).map(|()| 0))
}

fn opened(handle: Option<&mut Handle>) -> Result<&mut Chip> {
    handle.map(|handle| &mut handle.chip).ok_or_else(|| Error::input("the chip is null"))
}

/// Null is taken as empty.
unsafe fn text<'a>(pointer: *const c_char) -> Result<&'a str> {
    if pointer.is_null() {
        return Ok("");
    }
    unsafe { CStr::from_ptr(pointer) }.to_str().map_err(|_| Error::input("a string is not UTF-8"))
}

fn whole(number: c_int) -> Result<u32> {
    number.try_into().map_err(|_| Error::input(format!("{number} is negative")))
}

/// The columns that a buffer stands for, if the page has them.
fn span(chip: &Chip, column: c_int, bytes: *const u8, count: c_int) -> Result<Range<usize>> {
    let (first, end, columns) = (whole(column)?, whole(column)? + whole(count)?, chip.die().columns());
    if end > columns {
        return Err(Error::input(format!(
            "{count} bytes from column {first} do not fit a page of {columns}"
        )));
    }
    if bytes.is_null() { Err(Error::input("the buffer is null")) } else { Ok(first as usize..end as usize) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn wordline_open(
    die: *const c_char,
    settings: *const c_char,
    luns: c_int,
) -> Option<Box<Handle>> {
    or_report(None, || {
        let (die, settings) = unsafe { (text(die)?, text(settings)?) };
        let settings: Vec<String> = settings.split_whitespace().map(str::to_owned).collect();
        let chip = Chip::new(&DieProfile::load(die, &settings)?, whole(luns)?)?;
        let (violations, transactions, line) = Default::default();
        Ok(Some(Box::new(Handle { chip, violations, transactions, line })))
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn wordline_close(_handle: Option<Box<Handle>>) {}

#[unsafe(no_mangle)]
pub extern "C" fn wordline_error() -> *const c_char {
    ERROR.with_borrow(|error| error.as_ptr())
}

#[unsafe(no_mangle)]
pub extern "C" fn wordline_drive(
    handle: Option<&mut Handle>,
    time_ps: u64,
    levels: u32,
    unknown: u32,
    wake_ps: &mut u64,
) -> u32 {
    *wake_ps = u64::MAX;
    let Some(Handle { chip, violations, transactions, .. }) = handle else { return 0 };
    let pins = chip.drive(time_ps, HostPins::new(levels, unknown));
    *wake_ps = chip.next_wake().unwrap_or(u64::MAX);
    let flags = [
        pins.dqs == Some(true),
        pins.dq.is_some(),
        pins.dqs.is_some(),
        !pins.rb_n,
        chip.has_violations() || !violations.is_empty(),
        chip.has_transactions() || !transactions.is_empty(),
    ];
    (8..).zip(flags).fold(pins.dq.unwrap_or(0).into(), |word, (bit, flag)| word | u32::from(flag) << bit)
}

fn next_line(handle: Option<&mut Handle>, next: impl FnOnce(&mut Handle) -> Option<String>) -> *const c_char {
    let Some(handle) = handle else { return c"".as_ptr() };
    handle.line = c_string(next(handle).unwrap_or_default());
    handle.line.as_ptr()
}

#[unsafe(no_mangle)]
pub extern "C" fn wordline_next_violation(handle: Option<&mut Handle>) -> *const c_char {
    next_line(handle, |Handle { chip, violations, .. }| {
        violations.extend(
            chip.take_violations()
                .iter()
                .map(|found| log_line(found.time_ps, format_args!("VIOLATION {found}"))),
        );
        violations.pop_front()
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn wordline_next_transaction(handle: Option<&mut Handle>) -> *const c_char {
    next_line(handle, |Handle { chip, transactions, .. }| {
        transactions.extend(chip.take_transactions().iter().map(|done| log_line(done.start_ps, done)));
        transactions.pop_front()
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn wordline_finish(handle: Option<&mut Handle>) {
    handle.into_iter().for_each(|handle| handle.chip.finish());
}

#[unsafe(no_mangle)]
pub extern "C" fn wordline_power_cycle(handle: Option<&mut Handle>, time_ps: u64) {
    handle.into_iter().for_each(|handle| handle.chip.power_cycle(time_ps));
}

#[unsafe(no_mangle)]
pub extern "C" fn wordline_columns(handle: Option<&mut Handle>) -> c_int {
    or_report(-1, || Ok(opened(handle)?.die().columns() as c_int))
}

#[unsafe(no_mangle)]
pub extern "C" fn wordline_row(handle: Option<&mut Handle>, lun: c_int, block: c_int, page: c_int) -> c_int {
    or_report(-1, || Ok(opened(handle)?.row(whole(lun)?, whole(block)?, whole(page)?)? as c_int))
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn wordline_read(
    handle: Option<&mut Handle>,
    row: c_int,
    column: c_int,
    bytes: *mut u8,
    count: c_int,
) -> c_int {
    attempt(handle, |chip| {
        let (span, page) = (span(chip, column, bytes, count)?, chip.read_page(whole(row)?)?);
        unsafe { bytes.copy_from_nonoverlapping(page[span.clone()].as_ptr(), span.len()) };
        Ok(())
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn wordline_write(
    handle: Option<&mut Handle>,
    row: c_int,
    column: c_int,
    bytes: *const u8,
    count: c_int,
) -> c_int {
    attempt(handle, |chip| {
        let (span, mut page) = (span(chip, column, bytes, count)?, chip.read_page(whole(row)?)?);
        page[span.clone()].copy_from_slice(unsafe { std::slice::from_raw_parts(bytes, span.len()) });
        chip.write_page(whole(row)?, &page)
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn wordline_load_image(handle: Option<&mut Handle>, path: *const c_char) -> c_int {
    attempt(handle, |chip| chip.load_image(Path::new(unsafe { text(path) }?)))
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn wordline_save_image(handle: Option<&mut Handle>, path: *const c_char) -> c_int {
    attempt(handle, |chip| chip.save_image(Path::new(unsafe { text(path) }?)))
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn wordline_fault(
    handle: Option<&mut Handle>,
    lun: c_int,
    fault: *const c_char,
) -> c_int {
    attempt(handle, |chip| chip.inject(whole(lun)?, unsafe { text(fault) }?.parse()?))
}
