//! The ONFI pins at one instant.

use crate::die::signals::{Inputs, Outputs};

/// The level of every pin. `None` is a bus that is undriven or unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pins {
    /// CE#.
    pub ce_n: bool,
    /// CLE.
    pub cle: bool,
    /// ALE.
    pub ale: bool,
    /// WE#.
    pub we_n: bool,
    /// RE#.
    pub re_n: bool,
    /// WP#.
    pub wp_n: bool,
    /// R/B#.
    pub rb_n: bool,
    /// DQ, from the host.
    pub dq_in: Option<u8>,
    /// DQS, from the host.
    pub dqs_in: Option<bool>,
    /// DQ, from the die.
    pub dq_out: Option<u8>,
    /// DQS, from the die.
    pub dqs_out: Option<bool>,
}

impl Pins {
    /// A ready, writable die that is not selected.
    pub const IDLE: Self = Self {
        ce_n: true,
        cle: false,
        ale: false,
        we_n: true,
        re_n: true,
        wp_n: true,
        rb_n: true,
        dq_in: None,
        dqs_in: None,
        dq_out: None,
        dqs_out: None,
    };

    /// The die is selected, and the bus is for neither a command nor an address.
    #[inline]
    pub fn is_for_data(&self) -> bool {
        !(self.ce_n || self.cle || self.ale)
    }

    /// The pins among a die's ports.
    #[inline]
    pub fn of(inputs: &Inputs, outputs: &Outputs) -> Self {
        Self {
            ce_n: inputs.ce_n,
            cle: inputs.cle,
            ale: inputs.ale,
            we_n: inputs.we_n,
            re_n: inputs.re_n,
            wp_n: inputs.wp_n,
            rb_n: outputs.rb_n,
            dq_in: Some(inputs.dq),
            dqs_in: Some(inputs.dqs),
            dq_out: outputs.dq_oe.then_some(outputs.dq),
            dqs_out: outputs.dqs_oe.then_some(outputs.dqs),
        }
    }
}
