//! ONFI 1.0's SDR timing modes (tables 12 and 13).

/// tWW: from a change of WP# to the next command's WE# falling.
pub const WRITE_PROTECT_SETUP_NS: u32 = 100;
/// tCCS: from a change of column to the first data cycle. The parameter page gives the same.
pub const COLUMN_SETUP_NS: u32 = 100;

/// One mode's limits in nanoseconds: minima, but for the three marked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PinTiming {
    /// Write cycle.
    pub wc: u32,
    /// Read cycle.
    pub rc: u32,
    /// WE# low; RE# low (tRP) is the same.
    pub wp: u32,
    /// WE# high; RE# high (tREH) is the same.
    pub wh: u32,
    /// RE# low to data valid, at most.
    pub rea: u32,
    /// CLE set-up; ALE's (tALS) is the same.
    pub cls: u32,
    /// CLE hold; ALE's (tALH) and CE#'s (tCH) are the same.
    pub clh: u32,
    /// CE# set-up.
    pub cs: u32,
    /// Data set-up.
    pub ds: u32,
    /// Data hold.
    pub dh: u32,
    /// Last address cycle to first data cycle, rising edge to rising edge.
    pub adl: u32,
    /// WE# high to R/B# low, at most.
    pub wb: u32,
    /// WE# high to RE# low.
    pub whr: u32,
    /// R/B# high to RE# low.
    pub rr: u32,
    /// RE# high to WE# low.
    pub rhw: u32,
    /// RE# high to the end of the output's hold.
    pub rhoh: u32,
    /// RE# high to DQ released, at most.
    pub rhz: u32,
}

impl PinTiming {
    /// The limits of mode 0 to 5. A higher number gives mode 5's.
    pub fn of_mode(mode: u8) -> Self {
        let of = |by_mode: [u32; 6]| by_mode[usize::from(mode.min(5))];
        Self {
            wc: of([100, 45, 35, 30, 25, 20]),
            rc: of([100, 50, 35, 30, 25, 20]),
            wp: of([50, 25, 17, 15, 12, 10]),
            wh: of([30, 15, 15, 10, 10, 7]),
            rea: of([40, 30, 25, 20, 20, 16]),
            cls: of([50, 25, 15, 10, 10, 10]),
            clh: of([20, 10, 10, 5, 5, 5]),
            cs: of([70, 35, 25, 25, 20, 15]),
            ds: of([40, 20, 15, 10, 10, 7]),
            dh: of([20, 10, 5, 5, 5, 5]),
            adl: of([200, 100, 100, 100, 70, 70]),
            wb: of([200, 100, 100, 100, 100, 100]),
            whr: of([120, 80, 80, 60, 60, 60]),
            rr: of([40, 20, 20, 20, 20, 20]),
            rhw: of([200, 100, 100, 100, 100, 100]),
            rhoh: of([0, 15, 15, 15, 15, 15]),
            rhz: of([200, 100, 100, 100, 100, 100]),
        }
    }
}
