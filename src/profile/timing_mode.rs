//! ONFI's timing modes. SDR is from ONFI 1.0 (tables 12 and 13) and Linux's `nand_timings.c`; the datasheet
//! says which of NV-DDR2's figures no source confirmed.

/// tWW: from a change of WP# to the next command's WE# falling.
pub const WRITE_PROTECT_SETUP_NS: u32 = 100;
/// tCCS: from a change of column to the first data cycle. The parameter page gives the same.
pub const COLUMN_SETUP_NS: u32 = 100;
/// The tADL that the parameter page gives, which is that of the fastest modes.
pub const ADDRESS_TO_DATA_NS: u32 = 70;
/// The most that a get or set features may be busy for: tFEAT, and tITC.
pub const FEATURE_BUSY_NS: u32 = 1000;
/// The die puts out a burst's byte this many core cycles after its RE# edge, at most.
pub const BURST_LATENCY_CYCLES: u64 = 3;

/// The newest revision of ONFI that a part claims, as its bit in bytes 4-5 of the parameter page.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Revision(pub u32);

impl Revision {
    pub const V1_0: Self = Self(1);
    pub const V3_0: Self = Self(6);
    /// What this die claims.
    pub const V3_2: Self = Self(8);
    pub const V4_0: Self = Self(9);
}

/// NV-DDR2's limits around a burst, which are the same in each of its modes.
pub mod nv_ddr2 {
    /// In place of an SDR mode's number: the timing of commands and addresses in NV-DDR2.
    pub const COMMAND_MODE: u8 = 6;
    /// tRC and tDSC, by mode. A cycle moves two bytes.
    pub const CYCLE_PS: [u64; 11] =
        [30_000, 25_000, 15_000, 12_000, 10_000, 7500, 6000, 5000, 3750, 3000, 2500];
    /// The fastest mode of ONFI 3.2.
    pub const FASTEST_MODE: usize = 8;
    /// The shortest level of a strobe, in hundredths of its cycle.
    pub const LEVEL_PERCENT: u64 = 43;
    /// tWPRE and tRPRE.
    pub const PREAMBLE_PS: u64 = 15_000;
    /// tWPST.
    pub const WRITE_POSTAMBLE_PS: u64 = 6500;
    /// tWPSTH.
    pub const WRITE_POSTAMBLE_HOLD_PS: u64 = 25_000;
    /// tRPSTH.
    pub const READ_POSTAMBLE_HOLD_PS: u64 = 15_000;
    /// tDQSRE, at most.
    pub const STROBE_DELAY_PS: u64 = 25_000;
}

/// One mode's limits in nanoseconds: minima, but for those marked.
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
    /// CLE low to RE# low.
    pub clr: u32,
    /// ALE low to RE# low.
    pub ar: u32,
    /// CE# low to RE# low.
    pub cr: u32,
    /// CE# high.
    pub ceh: u32,
    /// The host's release of DQ to RE# low.
    pub ir: u32,
    /// CE# low to data valid, at most.
    pub cea: u32,
    /// CE# high to the end of the output's hold.
    pub coh: u32,
    /// CE# high to DQ released, at most.
    pub chz: u32,
    /// RE# low to the end of the previous byte's hold.
    pub rloh: u32,
}

impl PinTiming {
    /// This die's limits in SDR mode 0 to 5, or in [`nv_ddr2::COMMAND_MODE`].
    pub fn of_mode(mode: u8) -> Self {
        Self::of(Revision::V3_2, mode)
    }

    /// The same for a part of any revision.
    pub fn of(revision: Revision, mode: u8) -> Self {
        let of = |by_mode: [u32; 7]| by_mode[usize::from(mode.min(nv_ddr2::COMMAND_MODE))];
        let since = |first: Revision, limit: u32| if revision >= first { limit } else { 0 };
        Self {
            wc: of([100, 45, 35, 30, 25, 20, 25]),
            rc: of([100, 50, 35, 30, 25, 20, 0]),
            wp: of([50, 25, 17, 15, 12, 10, 11]),
            wh: of([30, 15, 15, 10, 10, 7, 11]),
            rea: of([40, 30, 25, 20, 20, 16, 25]),
            cls: of([50, 25, 15, 10, 10, 10, 15]),
            clh: of([20, 10, 10, 5, 5, 5, 5]),
            cs: of([70, 35, 25, 25, 20, 15, 20]),
            ds: of([40, 20, 15, 10, 10, 7, 5]),
            dh: of([20, 10, 5, 5, 5, 5, 5]),
            adl: of([200, 100, 100, 100, 70, 70, 70]).max(since(Revision::V4_0, 400)),
            wb: of([200, 100, 100, 100, 100, 100, 100]),
            whr: of([120, 80, 80, 60, 60, 60, 80]).max(since(Revision::V3_0, 80)),
            rr: of([40, 20, 20, 20, 20, 20, 20]),
            rhw: of([200, 100, 100, 100, 100, 100, 100]),
            rhoh: of([0, 15, 15, 15, 15, 15, 0]),
            rhz: of([200, 100, 100, 100, 100, 100, 100]),
            clr: of([20, 10, 10, 10, 10, 10, 10]),
            ar: of([25, 10, 10, 10, 10, 10, 10]),
            cr: since(Revision::V3_0, 10),
            ceh: 20,
            ir: of([10, 0, 0, 0, 0, 0, 0]),
            cea: of([100, 45, 30, 25, 25, 25, 25]),
            coh: of([0, 15, 15, 15, 15, 15, 0]),
            chz: of([100, 50, 50, 50, 30, 30, 50]),
            rloh: of([0, 0, 0, 0, 5, 5, 0]),
        }
    }
}
