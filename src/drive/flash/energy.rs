//! The energy that the dies take, and the most current that their arrays draw at once.

use super::die::Die;
use super::scheduler::Scheduler;
use super::turn::Turn;
use crate::bench::timing::Energies;
use crate::drive::media::{DieKind, OpKind};
use crate::drive::stats::figures::EnergyResult;

/// What an array does, and to which page of its blocks or at which depth.
#[derive(Clone, Copy)]
pub(super) enum Work {
    Read(u32),
    Program(OpKind, u32),
    /// The program of a copy, which is of one whole page.
    Copy(u32),
    Erase(u32),
}

/// The energy of an operation, and its mean current over its busy time.
#[derive(Clone, Copy, Debug)]
struct Load {
    picojoules: f64,
    busy: u64,
    microamperes: u32,
}

impl Load {
    #[inline(always)]
    fn new(picojoules: f64, busy: u64, scale: f64) -> Self {
        Self { picojoules, busy, microamperes: (picojoules * scale / busy.max(1) as f64 + 0.5) as u32 }
    }
}

/// One kind's energies, for one plane.
#[derive(Debug)]
pub(super) struct Rates {
    table: Energies,
    /// A read's and a program's, by page.
    pages: Vec<[Load; 2]>,
    /// Turns picojoules in a nanosecond into microamperes.
    scale: f64,
}

impl Rates {
    /// None unless the die has its currents.
    pub fn new(kind: &DieKind) -> Option<Self> {
        let (die, table) = (&kind.profile, kind.timing.energy.as_ref()?);
        let (busy, scale) = (&kind.timing.busy, 1e3 / die.currents.as_ref()?.volts);
        let of_page = |page: u32| {
            let (layer, level) =
                ((page / die.pages_per_layer()) as usize, (page % die.bits_per_cell) as usize);
            [(&table.read_pj, &busy.read_ns), (&table.program_pj, &busy.program_ns)].map(
                |(energies, times)| Load::new(energies[layer][level] as f64, times[layer][level].0, scale),
            )
        };
        let pages = (0..die.pages_per_block()).map(of_page).collect();
        Some(Self { table: table.clone(), pages, scale })
    }
}

/// The mean current of a die's last operation, until its end has come.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Draw {
    start: u64,
    end: u64,
    microamperes: u64,
    /// That of a suspended operation.
    paused: u64,
}

impl Draw {
    pub fn suspend(&mut self, stopped: u64) {
        (self.end, self.paused) = (stopped, self.microamperes);
    }
}

#[derive(Default)]
pub(super) struct Meter {
    /// The sum of the dies' draws, some of which have yet to start.
    booked: u64,
    peak: u64,
    /// Of reads, programs and erases.
    picojoules: [f64; 3],
}

impl Meter {
    #[inline(always)]
    fn book(&mut self, draw: &mut Draw, start: u64, end: u64, microamperes: u64) {
        self.booked = self.booked + microamperes - draw.microamperes;
        (draw.start, draw.end, draw.microamperes) = (start, end, microamperes);
    }

    /// The die has an event. The peak lies just before some operation's end, and by then all that overlap it are booked.
    #[inline(always)]
    pub fn pass(&mut self, dies: &mut [Die], index: usize, now: u64) {
        let Draw { end, microamperes, .. } = dies[index].draw;
        if self.may_peak() && end <= now && microamperes > 0 {
            self.seek_peak(dies, end);
        }
        self.lapse(&mut dies[index].draw, now);
    }

    #[inline(always)]
    pub fn may_peak(&self) -> bool {
        self.booked > self.peak
    }

    /// All that [`Self::pass`] does unless [`Self::may_peak`].
    #[inline(always)]
    pub fn lapse(&mut self, draw: &mut Draw, now: u64) {
        if draw.end <= now {
            self.booked -= std::mem::take(&mut draw.microamperes);
        }
    }

    #[cold]
    fn seek_peak(&mut self, dies: &[Die], time: u64) {
        let running = dies.iter().map(|die| &die.draw).filter(|draw| draw.start < time && time <= draw.end);
        self.peak = self.peak.max(running.map(|draw| draw.microamperes).sum());
    }

    pub fn resume(&mut self, draw: &mut Draw, start: u64, end: u64) {
        self.book(draw, start, end, draw.paused);
    }
}

impl Turn<'_> {
    /// The die's array works on its batch from `start` on, for `busy`.
    #[inline(always)]
    pub fn draw(&mut self, work: Work, start: u64, busy: u64) {
        let (times, batch) = (self.times, &self.die.batch);
        let Some(rates) = &times.rates else { return };
        let (table, scale) = (&rates.table, rates.scale);
        let (account, of_plane) = match work {
            Work::Read(page) => (0, rates.pages[page as usize][0]),
            Work::Program(kind, page) if batch.levels > 1 || times.is_part_of_page(kind) => {
                let energies = if batch.levels > 1 { &table.fsp_pj } else { &table.subpage_program_pj };
                (1, Load::new(energies[(page / times.pages_per_layer) as usize] as f64, busy, scale))
            }
            Work::Program(_, page) | Work::Copy(page) => (1, rates.pages[page as usize][1]),
            Work::Erase(depth) => (2, Load::new(table.erase_pj[depth as usize] as f64, busy, scale)),
        };
        // Most operations are of one page, which spares them the division.
        let Load { picojoules, microamperes, .. } = if batch.planes == 1 && busy == of_plane.busy {
            of_plane
        } else {
            Load::new(of_plane.picojoules * f64::from(batch.planes), busy, scale)
        };
        self.meter.picojoules[account] += picojoules;
        self.meter.book(&mut self.die.draw, start, start + busy, microamperes.into());
    }
}

impl Scheduler {
    /// From the start of the run until the flash fell idle. None unless every kind of die has its currents.
    pub(super) fn energy(&self) -> Option<EnergyResult> {
        let meter = self.times.iter().all(|times| times.rates.is_some()).then_some(&self.meter)?;
        let [read_j, program_j, erase_j] = meter.picojoules.map(|sum| sum * 1e-12);
        let mut result = EnergyResult {
            read_j,
            program_j,
            erase_j,
            peak_ma: meter.peak as f64 / 1e3,
            ..EnergyResult::default()
        };
        let mut bus_mw = vec![0.0; self.channels.len()];
        for die in &self.dies {
            let currents = self.geometry.kinds[die.kind].profile.currents.as_ref()?;
            result.standby_j += currents.volts * currents.standby_ma * self.now as f64 * 1e-12;
            result.peak_ma += currents.standby_ma;
            bus_mw[die.channel] = f64::max(bus_mw[die.channel], currents.volts * currents.bus_ma);
        }
        result.bus_j =
            self.channels.iter().zip(bus_mw).map(|(channel, mw)| channel.busy as f64 * mw * 1e-12).sum();
        Some(result)
    }
}
