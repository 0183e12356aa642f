//! Some libraries report a damaged file by panicking.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

thread_local! {
    /// The code that runs is such a library's, so that a panic is the file's fault.
    static IN_READER: Cell<bool> = const { Cell::new(false) };
}

/// `None` if `read` panics, of which nothing is printed.
pub fn caught<T>(read: impl FnOnce() -> T) -> Option<T> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !IN_READER.get() {
                report(info)
            }
        }));
    });
    IN_READER.set(true);
    match (panic::catch_unwind(AssertUnwindSafe(read)), IN_READER.replace(false)) {
        (Ok(value), _) => Some(value),
        (Err(_), true) => None,
        (Err(own), false) => panic::resume_unwind(own),
    }
}

/// For a callback within [`caught`]: a panic in our own code stays one.
pub fn uncaught<T>(own: impl FnOnce() -> T) -> T {
    IN_READER.set(false);
    let value = own();
    IN_READER.set(true);
    value
}
