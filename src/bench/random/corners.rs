//! Dies at the limits of what a profile may ask for, as overrides of `tiny`, and a script for their far corner.

use super::episode::{Episode, Operation, Run, Style, Target};
use crate::base::units::Nanos;
use crate::die::PartialBlock;
use crate::profile::{DieProfile, SEGMENTS};

/// Each die's name, and its overrides. The row address cannot hold the most pages and the most blocks at once.
pub const CORNERS: [(&str, &str); 4] = [
    (
        "most-pages",
        "die.planes=4 die.blocks=1024 die.layers=128 die.strings=8 die.bits_per_cell=4 die.page_bytes=32768 \
         die.spare_bytes=16384 die.partial_erase_depth=7 die.layer_ratio=8.0 die.phases.read_sense_ns=500 \
         die.phases.program_verify_ns=400 die.phases.erase_pulse_ns=900 die.phases.program_loop_limit=63 \
         die.phases.erase_loop_limit=63",
    ),
    (
        "most-blocks",
        "die.planes=4 die.blocks=65535 die.layers=8 die.strings=2 die.bits_per_cell=4 die.subpages=2 \
         die.partial_erase_depth=3 die.phases.read_sense_ns=500 die.phases.program_verify_ns=400",
    ),
    (
        "longest-phases",
        "die.layers=2 die.partial_erase_depth=1 die.layer_ratio=8.0 die.endurance=10000000 die.phases.transfer_ns=83886075 \
         die.phases.read_sense_ns=83886075 die.phases.program_pulse_ns=83886075 die.phases.erase_pulse_ns=83886075",
    ),
    (
        "smallest",
        "die.planes=1 die.blocks=1 die.layers=1 die.strings=1 die.bits_per_cell=1 die.page_bytes=512 die.spare_bytes=4 \
         die.partial_erase_depth=0 die.layer_ratio=1.0 die.features.fsp=false die.features.partial_program=true die.phases.program_loops=1 \
         die.phases.program_loop_limit=1 die.phases.erase_loops=1 die.phases.erase_loop_limit=1",
    ),
];

pub const BASE: &str = "tiny";

/// Each command on the last columns of the last pages of the last block of every plane, and then on the first.
pub fn script(die: &DieProfile) -> String {
    let (pages, bits, last_segment) = (die.pages_per_block(), die.bits_per_cell, SEGMENTS as u32 - 1);
    let runs = [(0, 0), (last_segment, die.page_bytes - 1), (last_segment, die.columns() - 1)]
        .map(|(segment, column)| Run { segment, column, bytes: 1 });
    let styles = [
        (Style::Plain, 1, true),
        (Style::Prefixed, 1, true),
        (Style::Cache, 2, die.features.cache && pages > 1),
        (Style::FullSequence, bits, die.features.fsp),
    ];
    let mut episodes = Vec::new();
    for is_last in [true, false] {
        let at = |block: u32, count: u32| Target {
            blocks: (0..die.planes)
                .map(|plane| (plane, if is_last { die.blocks - 1 - block } else { block }))
                .collect(),
            page: if is_last { pages - count } else { 0 },
        };
        let deepest =
            PartialBlock((((1 + u32::from(is_last)) << die.partial_erase_depth) - u32::from(is_last)) as u8);
        for (style, count, _) in styles.into_iter().filter(|(.., has)| *has) {
            let program = Operation::Program { target: at(0, count), style, runs: runs.into(), data: count };
            let (style, count) =
                if style == Style::FullSequence { (Style::Plain, 1) } else { (style, count) };
            let read = Operation::Read { target: at(0, count), style, glance: runs[2] };
            let copy = Operation::Copyback { from: at(0, 1), to: at(die.blocks.min(2) - 1, 1) };
            let erase = |block, part| Operation::Erase { target: at(block, 1), part };
            let mut operations = vec![program, read.clone()];
            if die.features.copyback && die.blocks > 1 {
                operations.extend([
                    copy,
                    Operation::Read { target: at(1, 1), style: Style::Plain, glance: runs[2] },
                ]);
                operations.push(erase(1, PartialBlock::WHOLE));
            }
            operations.extend([erase(0, deepest), read, erase(0, PartialBlock::WHOLE)]);
            episodes.extend(operations.into_iter().map(|operation| Episode::Operate(operation, None)));
        }
        // The longest pulse, suspended at its start, leaves the most time to save.
        let p = &die.phases;
        let lead =
            [p.transfer_ns, p.program_check_ns, p.program_precharge_ns, p.program_pass_ns].map(u64::from);
        let pause = super::episode::Upset::Suspend(at(0, 1).pages(0).next().unwrap_or_default());
        let program =
            Operation::Program { target: at(0, 1), style: Style::Plain, runs: runs.into(), data: 9 };
        let slowness = if is_last { 1 } else { die.layer_ratio as u64 };
        let moment = Nanos(lead[0] + slowness * lead[1..].iter().sum::<u64>() + 100);
        episodes.push(Episode::Operate(program, Some((moment, pause))));
        episodes
            .push(Episode::Operate(Operation::Erase { target: at(0, 1), part: PartialBlock::WHOLE }, None));
    }
    episodes.push(Episode::Registers("cmd ec; addr 00; wait; read 256; cmd 90; addr 00; read 5".into()));
    super::script(die, &episodes.into_iter().map(|episode| (episode, 0)).collect::<Vec<_>>())
}
