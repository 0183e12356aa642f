//! Holds a block in each of its states for a long time. The die's regression skips such waits, so a block in place never sees them.

use std::collections::BTreeSet;

use super::{Exercise, Step};
use crate::bench::random::Dice;
use crate::profile::DieProfile;

/// Past the end of a counter of 16 bits.
const WAIT_CYCLES: u32 = 66_000;
const SEEDS: u64 = 12;

/// Random stimulus, with a wait at the first visit to each state.
pub fn waits<B: Exercise>(die: &DieProfile) -> Vec<Step<B::Inputs>> {
    let (mut model, mut seen, mut steps) = (B::new(die), BTreeSet::new(), Vec::new());
    for step in (0..SEEDS).flat_map(|seed| B::random(die, &mut Dice::new(seed))) {
        let Step::Cycles(mut inputs, 1) = step else {
            model = B::new(die);
            steps.push(Step::Reset);
            continue;
        };
        model.make_legal(&mut inputs);
        model.step(&inputs);
        let mut still = B::at_rest(inputs.clone());
        steps.push(Step::Cycles(inputs, 1));
        model.make_legal(&mut still);
        let (outputs, _) = model.clone().step(&still);
        if seen.insert(B::state(&still, &outputs)) {
            // A request that was under way takes effect in the first few cycles.
            for _ in 0..4 {
                model.make_legal(&mut still);
                model.step(&still);
                steps.push(Step::Cycles(still.clone(), 1));
            }
            steps.push(Step::Cycles(still, WAIT_CYCLES));
        }
    }
    steps
}
