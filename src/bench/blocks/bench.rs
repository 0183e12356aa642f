//! Clocks a user's block and its model together, and compares each valid output.

use std::collections::VecDeque;
use std::path::Path;

use super::Reset;
use crate::base::error::Result;
use crate::base::port::{PortSet, Ports};
use crate::base::units::Cycles;
use crate::bench::dut::{Config, Instance, Leeway, PowerUp, Wiring};
use crate::bench::gates::WrongGates;
use crate::bench::waves::{CYCLES_AFTER_DIVERGENCE, Waves};
use crate::bench::{Cause, Checked, Failure, Mismatch};
use crate::die::model::blocks::Block;
use crate::profile::DieProfile;

/// A reset lasts this long, and as long again as the block's latency, which flushes a pipeline that has no reset.
const RESET_CYCLES: usize = 2;

/// A piece of stimulus. Its inputs are wishes: the bench applies the nearest legal ones, so any list of steps is a test.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step<I> {
    Reset,
    /// This many cycles.
    Cycles(I, u32),
}

/// A user's module, ready to take stimulus.
pub struct Bench<'a, B: Block> {
    pub config: &'a Config,
    pub wiring: Wiring<Reset, B::Inputs, B::Outputs>,
}

pub struct Outcome {
    pub failure: Option<Box<Failure>>,
    /// The index of the last step that began.
    pub step: usize,
    pub cycles: u64,
    /// The outputs that were compared in some cycle.
    pub compared: PortSet,
}

struct Run<'a, B: Block> {
    die: &'a DieProfile,
    latency: usize,
    read: PortSet,
    dut: Instance<Reset, B::Inputs, B::Outputs>,
    model: B,
    /// The cycles whose outputs the block has yet to give: their inputs, and what is due.
    pending: VecDeque<(B::Inputs, B::Outputs, PortSet)>,
    /// What the waves show of the model.
    due: B::Outputs,
    differing: PortSet,
    waves: Option<Waves<B::Outputs>>,
    cycles: u64,
    compared: PortSet,
}

/// `name=value` for each port in `set`.
pub fn assignments<P: Ports>(bundle: &P, set: PortSet) -> Vec<String> {
    let ports =
        (0..).zip(P::ports().into_iter().zip(bundle.values())).filter(|(index, _)| set >> index & 1 == 1);
    let show = |(_, (port, value)): (u32, (crate::base::port::Port, Vec<u8>))| {
        let text = port.show(&value);
        let short = text.trim_start_matches('0');
        format!("{}={}", port.name, if short.is_empty() { "0" } else { short })
    };
    ports.map(show).collect()
}

impl<'a, B: Block> Bench<'a, B> {
    pub fn new(config: &'a Config, counts_coverage: bool) -> Result<Self> {
        let leeway = Leeway { optional: Vec::new(), ignored: &config.ignore, allows_more: true };
        Ok(Self { config, wiring: Wiring::new(config.build(counts_coverage)?, &leeway)? })
    }

    /// Resets the block, and runs the steps up to the first failure.
    pub fn run(
        &self,
        die: &DieProfile,
        steps: &[Step<B::Inputs>],
        power_up: &PowerUp,
        vcd: Option<&Path>,
    ) -> Result<Outcome> {
        let mut run = Run {
            die,
            latency: self.config.latency,
            read: B::Outputs::those(|_| true) & !self.wiring.unread,
            dut: Instance::new(&self.wiring, power_up),
            model: B::new(die),
            pending: VecDeque::new(),
            due: B::Outputs::default(),
            differing: 0,
            waves: vcd
                .map(|path| Waves::create(path, &self.wiring.design().hash, true, B::Inputs::ports()))
                .transpose()?,
            cycles: 0,
            compared: 0,
        };
        let mut step = 0;
        let verdict = run.all(steps, &mut step);
        let (cycles, compared) = (run.cycles, run.compared);
        if let Err(failure) = &verdict {
            run.show_failure(failure, steps.get(step));
        }
        let end_ps = run.time_ps() + u64::from(die.clock_ps / 2);
        run.waves.take().map_or(Ok(()), |waves| waves.finish(end_ps))?;
        Ok(Outcome { failure: verdict.err(), step, cycles, compared })
    }
}

impl<B: Block> Run<'_, B> {
    fn all(&mut self, steps: &[Step<B::Inputs>], index: &mut usize) -> Checked {
        self.reset()?;
        for (now, step) in steps.iter().enumerate() {
            *index = now;
            match step {
                Step::Reset if now == 0 || steps[now - 1] == Step::Reset => {}
                Step::Reset => self.reset()?,
                Step::Cycles(wish, cycles) => (0..*cycles).try_for_each(|_| self.cycle(wish))?,
            }
        }
        self.drain()
    }

    /// Names the failure in any waves. After a divergence they get a few more cycles of the same inputs.
    fn show_failure(&mut self, failure: &Failure, step: Option<&Step<B::Inputs>>) {
        let now_ps = self.time_ps();
        let Some(waves) = &mut self.waves else { return };
        waves.fail(now_ps, failure);
        if let (Cause::Divergence(_), Some(Step::Cycles(wish, _))) = (&failure.cause, step) {
            for _ in 0..CYCLES_AFTER_DIVERGENCE {
                if self.edge(wish).is_err() {
                    return;
                }
                while self.cycle(wish).is_ok() {
                    if self.cycles > failure.cycle.0 + u64::from(CYCLES_AFTER_DIVERGENCE) {
                        return;
                    }
                }
            }
        }
    }

    /// Lets the last inputs come through the pipeline.
    fn drain(&mut self) -> Checked {
        let Some((last, ..)) = self.pending.back().cloned() else { return Ok(()) };
        (0..self.latency).try_for_each(|_| self.cycle(&last))
    }

    /// Nothing is compared, so a reset may be synchronous or not.
    fn reset(&mut self) -> Checked {
        self.drain()?;
        self.pending.clear();
        self.model = B::new(self.die);
        let mut inputs = B::Inputs::default();
        self.model.make_legal(&mut inputs);
        for cycle in 0..RESET_CYCLES + self.latency {
            self.dut.apply(false, &Reset { rst_n: false }, &inputs);
            self.sample_inputs(&inputs, 0);
            match self.edge(&inputs) {
                // Until its registers are reset, a block's assertions may see anything.
                Err(failure)
                    if cycle <= self.latency
                        && matches!(&failure.cause, Cause::Assertion(text) if text.contains("Assertion failed")) =>
                {
                    self.cycles += 1
                }
                other => other?,
            }
        }
        Ok(())
    }

    #[inline]
    fn cycle(&mut self, wish: &B::Inputs) -> Checked {
        let mut inputs = wish.clone();
        self.model.make_legal(&mut inputs);
        let (outputs, valid) = self.model.step(&inputs);
        let printed = self.dut.apply(false, &Reset { rst_n: true }, &inputs);
        self.pending.push_back((inputs.clone(), outputs, valid & self.read));
        let due = if self.pending.len() > self.latency { self.pending.pop_front() } else { None };
        let (mut differing, mut differs) = (0, None);
        if let Some((cause, outputs, valid)) = due {
            self.compared |= valid;
            differing = self.dut.outputs.differing(&outputs) & valid;
            differs = (differing != 0).then_some(cause);
            self.due = outputs;
        }
        self.sample_inputs(&inputs, differing);
        if printed && let Some(cause) = self.dut.take_error() {
            return Err(self.fail(cause, &inputs, 0));
        }
        match differs {
            Some(cause) => {
                let mismatches = Mismatch::between(&self.dut.outputs, &self.due, differing);
                let mut failure = self.fail(Cause::Divergence(mismatches), &cause, self.latency);
                failure.gates = WrongGates::between(&self.dut.outputs, &self.due, differing, self.die.layers);
                Err(failure)
            }
            None => self.edge(&inputs),
        }
    }

    fn edge(&mut self, inputs: &B::Inputs) -> Checked {
        let printed = self.dut.rise();
        self.sample(self.die.clock_ps / 2);
        if printed && let Some(cause) = self.dut.take_error() {
            return Err(self.fail(cause, inputs, 0));
        }
        self.cycles += 1;
        Ok(())
    }

    fn time_ps(&self) -> u64 {
        self.cycles * u64::from(self.die.clock_ps)
    }

    #[inline]
    fn sample_inputs(&mut self, inputs: &B::Inputs, differing: PortSet) {
        self.differing = differing;
        self.waves.iter_mut().for_each(|waves| waves.show_inputs(inputs));
        self.sample(0);
    }

    #[inline]
    fn sample(&mut self, offset_ps: u32) {
        let time_ps = self.time_ps() + u64::from(offset_ps);
        if let Some(waves) = &mut self.waves {
            waves.add_dump(&self.dut.dump());
            waves.sample(time_ps, &self.dut.outputs, &self.due, self.differing, false);
        }
    }

    /// `inputs` were applied `earlier` cycles ago.
    #[cold]
    fn fail(&self, cause: Cause, inputs: &B::Inputs, earlier: usize) -> Box<Failure> {
        let shown = inputs.differing(&B::Inputs::default()) & B::Inputs::those(|port| port.width <= 64);
        let mut text = assignments(inputs, shown).join(" ") + " (hex; the rest 0 or wide)";
        if earlier > 0 {
            text += &format!(", in cycle {}", self.cycles - earlier as u64);
        }
        let cycle = Cycles(self.cycles);
        Box::new(Failure {
            cause,
            cycle,
            time: self.die.nanos(cycle),
            in_flight: None,
            inputs: Some(text),
            gates: None,
        })
    }
}
