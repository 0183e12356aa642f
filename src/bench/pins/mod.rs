//! Conformance of any ONFI die or model, at its pins alone. The tests know of it only what its parameter page says.

mod host;
mod mandatory;
mod optional;
mod part;
mod suite;
#[cfg(test)]
mod tests;
mod wire;

pub use suite::PinSuite;

use crate::base::port::ports;

ports! {
    HostPins {
        ce_n: bool = 1 in "pins",
        cle: bool = 1 in "pins",
        ale: bool = 1 in "pins",
        we_n: bool = 1 in "pins",
        re_n: bool = 1 in "pins",
        wp_n: bool = 1 in "pins",
        dq: u8 = 8 in "pins",
        /// The host drives DQ.
        dq_oe: bool = 1 in "pins",
        dqs: bool = 1 in "pins",
    }
}

ports! {
    DiePins {
        rb_n: bool = 1 in "pins",
        dq: u8 = 8 in "pins",
        dq_oe: bool = 1 in "pins",
        dqs: bool = 1 in "pins",
        dqs_oe: bool = 1 in "pins",
    }
}
