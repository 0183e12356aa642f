//! Chooses the tests that a die's parameter page calls for, and runs each on a die that has just been powered on.

use std::path::Path;

use super::host::Host;
use super::part::Part;
use super::wire::{Verilated, Wire};
use super::{DiePins, HostPins, mandatory, optional};
use crate::base::error::{Error, Result, choose_from};
use crate::bench::blocks::Reset;
use crate::bench::dut::{Config, Design, Leeway, Wiring};
use crate::bench::suite::{Entry, LeftOut, Ran, Suite, Summary, labelled, record};
use crate::bench::{Checked, CycleCounts};

const OPTIONAL_PORTS: [&str; 7] = ["clk_i", "rst_n_i", "dq_oe_i", "dqs_i", "dq_oe_o", "dqs_o", "dqs_oe_o"];

/// One row of the table of conformance.
pub struct Point {
    pub name: &'static str,
    checks: &'static str,
    /// The byte and the bit of the parameter page that claim it, unless every die must have it.
    pub claim: Option<(usize, u32)>,
    test: fn(&mut Host) -> Checked<String>,
}

impl Point {
    pub const fn always(
        name: &'static str,
        checks: &'static str,
        test: fn(&mut Host) -> Checked<String>,
    ) -> Self {
        Self { name, checks, claim: None, test }
    }

    pub const fn claimed(
        name: &'static str,
        checks: &'static str,
        claim: (usize, u32),
        test: fn(&mut Host) -> Checked<String>,
    ) -> Self {
        Self { name, checks, claim: Some(claim), test }
    }

    pub fn all() -> impl Iterator<Item = &'static Self> {
        static POINTS: (&[Point], &[Point]) = (&mandatory::POINTS, &optional::POINTS);
        POINTS.0.iter().chain(POINTS.1)
    }

    /// Why the point does not apply, if it does not.
    pub fn excuse(&self, part: &Part, shows_drive: bool) -> Option<&'static str> {
        match self.name {
            "release" if !shows_drive => Some("the wrapper has no dq_oe_o"),
            "partial-program" if part.field(110, 1) < 2 => Some("not claimed"),
            _ => self.claim.filter(|&claim| !part.claims(claim)).map(|_| "not claimed"),
        }
    }

    /// Gives what it measured. The first two points need no parameter page.
    pub fn run(&self, host: &mut Host) -> Checked<String> {
        if self.needs_page() { host.identify() } else { host.power_on().map(drop) }?;
        (self.test)(host)
    }

    fn needs_page(&self) -> bool {
        !["reset", "read-id"].contains(&self.name)
    }
}

pub struct PinSuite<'a> {
    config: &'a Config,
    wiring: Wiring<Reset, HostPins, DiePins>,
    points: Vec<&'static Point>,
    is_whole: bool,
    /// Absent if the parameter page cannot be read.
    part: Option<Part>,
    shows_drive: bool,
}

impl<'a> PinSuite<'a> {
    /// `names` picks points; none picks all.
    pub fn new(config: &'a Config, names: &[String], counts_coverage: bool) -> Result<Self> {
        if let Some(name) = names.iter().find(|name| Point::all().all(|point| point.name != *name)) {
            let error = Error::input(format!("`{name}` is not a test of a die at its pins"));
            return Err(error.mend(choose_from(name, Point::all().map(|point| point.name))));
        }
        if let Some(port) = config.ignore.iter().find(|port| !OPTIONAL_PORTS.contains(&port.as_str())) {
            return Err(Error::input(format!("no test can do without `{port}`"))
                .at(&config.name)
                .mend("take it out of `ignore`"));
        }
        let leeway = Leeway {
            optional: OPTIONAL_PORTS.map(str::to_owned).into(),
            ignored: &config.ignore,
            allows_more: true,
        };
        let wiring = Wiring::new(config.build(counts_coverage)?, &leeway)?;
        let mut wire = Verilated::new(&wiring, config.clock_ps, false, None)?;
        let mut host = Host::new(&mut wire, config.clock_ps);
        let part = host.identify().is_ok().then_some(host.part);
        let points = Point::all()
            .filter(|point| names.is_empty() || names.iter().any(|name| name == point.name))
            .collect();
        Ok(Self { config, wiring, points, is_whole: names.is_empty(), part, shows_drive: wire.shows_drive() })
    }

    /// Gives the verdict, and the cycles that it took.
    fn attempt(&self, point: &Point, cover: bool, vcd: Option<&Path>) -> Result<(Checked<String>, u64)> {
        let mut wire = Verilated::new(&self.wiring, self.config.clock_ps, cover, vcd)?;
        let mut host = Host::new(&mut wire, self.config.clock_ps);
        let (verdict, end_ps) = (point.run(&mut host), host.now_ps);
        if let (Some(waves), Err(failure)) = (&mut wire.waves, &verdict) {
            waves.fail(end_ps, failure);
        }
        wire.waves.take().map_or(Ok(()), |waves| waves.finish(end_ps + 100_000))?;
        Ok((verdict, end_ps / u64::from(self.config.clock_ps)))
    }
}

impl Suite for PinSuite<'_> {
    fn design(&self) -> &'static Design {
        self.wiring.design()
    }

    fn len(&self) -> usize {
        self.points.len()
    }

    fn fingerprint(&self) -> String {
        let names: Vec<&str> = self.points.iter().map(|point| point.name).collect();
        crate::base::output::short_hex(sha2::Digest::new_with_prefix(format!(
            "{names:?} {}",
            self.config.clock_ps
        )))
    }

    fn run(&self, index: usize, cover: bool) -> Result<Ran> {
        let point = self.points[index];
        let excuse = match &self.part {
            Some(part) => point.excuse(part, self.shows_drive),
            None => (self.is_whole && point.needs_page() && point.name != "parameter-page")
                .then_some("it needs the parameter page"),
        };
        if let Some(reason) = excuse {
            return Ok(Ran::LeftOut(LeftOut { name: point.name.into(), reason: reason.into() }));
        }
        let (verdict, compared) = self.attempt(point, cover, None)?;
        let measured = verdict.as_ref().ok().filter(|measured| !measured.is_empty());
        let remark =
            Some(measured.map_or(point.checks.into(), |measured| format!("{}: {measured}", point.checks)));
        let entry = Entry { remark, ..Entry::new(point.name, "pins", CycleCounts { compared, skipped: 0 }) };
        Ok(Ran::Test {
            entry,
            failure: verdict.err().map(|failure| (failure, Vec::new())),
            arguments: point.name.into(),
            bins: None,
        })
    }

    fn look_into(&self, index: usize, vcd: Option<&Path>) -> Result<String> {
        Ok(labelled(&[record(self.points[index].name, vcd, |path| self.record(index, path))]))
    }

    fn record(&self, index: usize, vcd: &Path) -> Result<()> {
        self.attempt(self.points[index], false, Some(vcd)).map(drop)
    }

    fn conclude(&self, summary: &mut Summary) -> Result<()> {
        summary.part = Some(
            self.part.as_ref().map_or("a die whose parameter page cannot be read".into(), Part::to_string),
        );
        let untested = self.part.iter().filter(|_| self.is_whole).flat_map(optional::untested);
        summary.left_out.extend(
            untested.map(|name| LeftOut { name, reason: "claimed, but the bench has no test".into() }),
        );
        summary.not_compared =
            self.wiring.unknown.iter().map(|name| format!("{name} (unknown to the bench)")).collect();
        summary.not_compared.extend(self.config.ignore.iter().map(|name| format!("{name} (ignored)")));
        Ok(())
    }
}
