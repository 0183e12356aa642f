//! The regression of a whole die.

use std::path::Path;

use rayon::prelude::*;

use super::{Entry, LeftOut, Options, Ran, Selection, Suite, Summary, Test, Tests, diagnosis, pictures};
use crate::base::error::Result;
use crate::base::port::Ports;
use crate::bench::coverage::Bins;
use crate::bench::dut::{Config, Design, Device, Level};
use crate::bench::lockstep::Side;
use crate::bench::page::Stack;
use crate::bench::script::Step;
use crate::bench::timing::{Moved, TimingTable, moved};
use crate::die::signals::Outputs;
use crate::profile::DieProfile;

/// The preset whose timing is quick to measure on a die that steps through its waits.
const QUICK_DIE: &str = "tiny";

pub struct DieSuite<'a> {
    selection: &'a Selection,
    tests: Tests<'a>,
    options: Options<'a>,
}

impl<'a> DieSuite<'a> {
    pub fn new(selection: &'a Selection, no_skip: bool) -> Result<Self> {
        Ok(Self {
            selection,
            tests: selection.tests()?,
            options: Options { no_skip, ..Options::on(Device::chosen()?) },
        })
    }

    fn has_model(&self) -> bool {
        self.options.device.level == Level::Lockstep
    }

    /// Why the die cannot take this test, if it cannot.
    fn obstacle(&self, test: &Test) -> Result<Option<String>> {
        let device = self.options.device;
        let unread = if self.has_model() { Vec::new() } else { Outputs::output_names(device.unread(false)) };
        let awaited = test.script.lines.iter().find_map(|line| match &line.step {
            Step::Until(level) => unread.iter().find(|name| name.strip_suffix("_o") == Some(level.signal)),
            _ => None,
        });
        if let Some(name) = awaited {
            return Ok(Some(format!("it waits for {name}, which the die does not have")));
        }
        if device.can_skip(self.has_model()) {
            return Ok(None);
        }
        let most = Config::max_cycles(device.config.as_ref());
        let cycles =
            test.run(Options { alone: Some(Side::Model), ..Options::on(Device::reference()?) })?.busy_cycles;
        Ok((cycles > most)
            .then(|| format!("it takes over {most} cycles (`max_cycles`) on a die that cannot skip waits")))
    }

    /// The times that differ from the reference die's, on each die that the run was for.
    fn moved(&self) -> Result<(Vec<Moved>, Vec<String>)> {
        let (device, mut dies) = (self.options.device, self.selection.every_die());
        if !device.can_skip(false) && dies.len() > 1 && self.selection.built_for.is_empty() {
            dies = vec![QUICK_DIE];
        }
        let compare = |name: &&str| {
            let die = DieProfile::load(name, &self.selection.overrides)?;
            Ok(moved(
                name,
                &TimingTable::measure_on(Device::reference()?, &die)?,
                &TimingTable::measure_on(device, &die)?,
            ))
        };
        let moved = dies.par_iter().map(compare).collect::<Result<Vec<_>>>()?.concat();
        Ok((moved, dies.into_iter().map(str::to_owned).collect()))
    }
}

impl Suite for DieSuite<'_> {
    fn design(&self) -> &'static Design {
        self.options.device.wiring.design()
    }

    fn len(&self) -> usize {
        self.tests.len()
    }

    fn fingerprint(&self) -> String {
        self.tests.fingerprint()
    }

    fn run(&self, index: usize, cover: bool) -> Result<Ran> {
        let test = self.tests.get(index)?;
        if let Some(reason) = self.obstacle(&test)? {
            return Ok(Ran::LeftOut(LeftOut { name: test.name, reason }));
        }
        let outcome = test.run(Options { cover, ..self.options })?;
        let class = if self.tests.is_script(index) { "script" } else { "random" };
        let failure = outcome.failure.map(|failure| (failure, vec![("line", test.line(outcome.line))]));
        let entry =
            Entry { passed_over: outcome.passed_over, ..Entry::new(&test.name, class, outcome.counts) };
        Ok(Ran::Test { entry, failure, arguments: test.arguments, bins: outcome.bins })
    }

    fn steer(&self, next: usize, bins: &Bins) {
        self.tests.steer(next, bins);
    }

    fn look_into(&self, index: usize, vcd: Option<&Path>) -> Result<String> {
        diagnosis::details(&self.tests.get(index)?, self.options, vcd)
    }

    fn record(&self, index: usize, vcd: &Path) -> Result<()> {
        self.tests.get(index)?.run(Options { waves: Some((vcd, 0)), ..self.options }).map(drop)
    }

    fn replay(&self, index: usize, vcd: &Path) -> Result<Vec<Stack>> {
        pictures::replay(&self.tests.get(index)?, self.options, vcd)
    }

    fn conclude(&self, summary: &mut Summary) -> Result<()> {
        let device = self.options.device;
        summary.not_compared =
            device.wiring.gaps(device.config.as_ref().map_or(&[], |config| &config.ignore));
        summary.leave_out_for_other_dies(&self.tests.for_other_dies);
        if !self.has_model() {
            summary.level = Some(Level::Contract);
            if summary.failed == 0 && summary.shard.takes(0) {
                (summary.moved, summary.timed_on) = self.moved()?;
            }
        }
        Ok(())
    }
}
