//! Dies at the limits of what a profile may ask for, as overrides of `tiny`.

/// Each die's name, and its overrides. The row address cannot hold the most pages and the most blocks at once.
pub const CORNERS: [(&str, &str); 3] = [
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
        "smallest",
        "die.planes=1 die.blocks=1 die.layers=1 die.strings=1 die.bits_per_cell=1 die.page_bytes=512 die.spare_bytes=4 \
         die.partial_erase_depth=0 die.layer_ratio=1.0 die.features.fsp=false die.phases.program_loops=1 \
         die.phases.program_loop_limit=1 die.phases.erase_loops=1 die.phases.erase_loop_limit=1",
    ),
];

pub const BASE: &str = "tiny";
