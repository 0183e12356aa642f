//! Cuts a block's failing stimulus down to the few cycles and inputs that it needs.

use std::cell::Cell;

use super::Step;
use crate::base::port::Ports;
use crate::bench::suite::minimise;
use crate::die::model::blocks::Bundle;

/// The steps that all the trials together may take.
const BUDGET: usize = 4_000_000;
/// Shorter stimulus than this is simplified step by step.
const FEW_STEPS: usize = 40;

pub fn shrink<I: Bundle>(mut steps: Vec<Step<I>>, still_fails: impl Fn(&[Step<I>]) -> bool) -> Vec<Step<I>> {
    let spent = Cell::new(0);
    let fails =
        |steps: &[Step<I>]| spent.replace(spent.get() + steps.len() + 100) < BUDGET && still_fails(steps);
    let last_reset = steps.iter().rposition(|step| *step == Step::Reset).map_or(0, |index| index + 1);
    // The last step alone is enough for a block without state.
    for first in [steps.len().saturating_sub(1), steps.len().saturating_sub(FEW_STEPS), last_reset] {
        if fails(&steps[first..]) {
            steps.drain(..first);
            break;
        }
    }
    // Changes the steps of a range, and keeps that if the test still fails.
    let attempt =
        |steps: &mut Vec<Step<I>>, range: std::ops::Range<usize>, change: &dyn Fn(&mut I, &mut u32)| {
            let mut changed = steps.clone();
            for step in &mut changed[range] {
                if let Step::Cycles(inputs, cycles) = step {
                    change(inputs, cycles);
                }
            }
            if changed != *steps && fails(&changed) {
                *steps = changed;
            }
        };
    for most in [4, 1] {
        let all = 0..steps.len();
        attempt(&mut steps, all, &|_, cycles| *cycles = most.min(*cycles));
    }
    let mut steps = minimise(steps, fails);
    let each = (0..steps.len()).filter(|_| steps.len() <= FEW_STEPS).map(|index| index..index + 1);
    for range in std::iter::once(0..steps.len()).chain(each).collect::<Vec<_>>() {
        for port in 0..<I as Ports>::COUNT {
            attempt(&mut steps, range.clone(), &|inputs, _| inputs.take(1 << port, &I::default()));
        }
    }
    minimise(steps, fails)
}
