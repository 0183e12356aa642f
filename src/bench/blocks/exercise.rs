//! Stimulus for each block alone. It may wish for anything, as the bench makes each cycle legal.

use super::Step;
use crate::base::port::{Port, Ports};
use crate::bench::random::Dice;
use crate::die::model::blocks::{Block, command_decoder, page_decoder, partial_block, sbpi, sequencer};
use crate::die::onfi::Opcode;
use crate::die::signals::{BusEvent, Job, Phase};
use crate::profile::{DieProfile, SEGMENTS};

const RANDOM_CYCLES: usize = 2000;

type Steps<B> = Vec<Step<<B as Block>::Inputs>>;

pub trait Exercise: Block {
    /// Walks through each value of each input that has too many for chance to find.
    fn sweep(die: &DieProfile, dice: &mut Dice) -> Steps<Self>;

    /// Adds a few cycles to random stimulus. `rare` is how seldom this test interrupts or ends what is going on.
    fn add_random(_die: &DieProfile, noise: &mut Noise, _rare: u32, steps: &mut Steps<Self>) {
        steps.push(once(noise.any()));
    }

    /// The same inputs, less whatever would move the block on.
    fn at_rest(inputs: Self::Inputs) -> Self::Inputs {
        inputs
    }

    /// Tells apart the states in which it can wait.
    fn state(_inputs: &Self::Inputs, _outputs: &Self::Outputs) -> u8 {
        0
    }

    fn random(die: &DieProfile, dice: &mut Dice) -> Steps<Self> {
        let (rare, mut steps) = (dice.spread(8..=600), Vec::new());
        let mut noise = Noise::new::<Self::Inputs>(dice);
        while steps.len() < RANDOM_CYCLES {
            Self::add_random(die, &mut noise, rare, &mut steps);
            steps.extend(noise.dice.one_in(4 * rare).then_some(Step::Reset));
        }
        steps
    }
}

fn once<I>(inputs: I) -> Step<I> {
    Step::Cycles(inputs, 1)
}

/// Random values for a struct's ports.
pub struct Noise<'a> {
    dice: &'a mut Dice,
    ports: Vec<Port>,
    bytes: Vec<u8>,
}

impl<'a> Noise<'a> {
    fn new<I: Ports>(dice: &'a mut Dice) -> Self {
        Self { dice, ports: I::ports(), bytes: Vec::new() }
    }

    /// A wide port is often all zeros or all ones, or one bit away from that.
    fn any<I: Ports + Default>(&mut self) -> I {
        let (mut inputs, Self { dice, ports, bytes }) = (I::default(), self);
        for (index, port) in ports.iter().enumerate() {
            let style = if port.width > 8 { dice.below(8) } else { 7 };
            bytes.clear();
            bytes.resize(port.size, if style % 2 == 0 { 0 } else { 0xFF });
            match style {
                0 | 1 => {}
                2 | 3 => bytes[dice.below(port.width as u32) as usize / 8] ^= 1 << dice.below(8),
                _ => dice.fill(bytes),
            }
            for (place, byte) in bytes.iter_mut().enumerate().skip(port.width / 8) {
                *byte &= !u8::MAX.unbounded_shl(port.width.saturating_sub(8 * place) as u32);
            }
            inputs.set(index, bytes);
        }
        inputs
    }
}

impl Exercise for partial_block::Model {
    /// Each index after each other, for a block with a pipeline.
    fn sweep(die: &DieProfile, _: &mut Dice) -> Steps<Self> {
        let indices = || (1..2_u32 << die.partial_erase_depth).map(|index| index as u8);
        let pairs = indices().flat_map(|first| {
            indices().filter(move |second| *second >= first).flat_map(move |second| [first, second])
        });
        pairs.map(|index| once(partial_block::Inputs { index, layers: 0 })).collect()
    }
}

impl Exercise for page_decoder::Model {
    fn state(inputs: &Self::Inputs, _: &Self::Outputs) -> u8 {
        inputs.phase.0
    }

    fn sweep(die: &DieProfile, dice: &mut Dice) -> Steps<Self> {
        let (mut noise, mut steps) = (Noise::new::<Self::Inputs>(dice), Vec::new());
        for (&(phase, _), flags) in
            Phase::NAMES.iter().flat_map(|phase| (0..4).map(move |flags| (phase, flags)))
        {
            for turn in 0..die.pages_per_block().max(2 << die.partial_erase_depth) {
                let mut inputs =
                    Self::Inputs { phase: Phase(phase), partial_block: turn as u8, ..noise.any() };
                // `erasing` matters only in a resume, where `full_sequence` then goes with it.
                (inputs.writable, inputs.full_sequence, inputs.erasing) =
                    (flags & 1 == 1, flags & 2 == 2, flags & 2 == 2);
                inputs.set_page([
                    turn / die.pages_per_layer() % die.layers,
                    turn / die.bits_per_cell % die.strings,
                    turn % die.bits_per_cell,
                ]);
                steps.push(once(inputs));
            }
        }
        for phase in [Phase::READ_SENSE, Phase::PROGRAM_PULSE, Phase::ERASE_PULSE] {
            let blocks = (0..die.blocks)
                .map(|block| std::array::from_fn(|plane| ((block + plane as u32) % die.blocks) as u16));
            steps.extend(blocks.map(|blocks| {
                once(Self::Inputs { phase, planes: 0xF, blocks, writable: true, ..noise.any() })
            }));
        }
        steps
    }
}

impl Exercise for sbpi::Model {
    fn at_rest(inputs: Self::Inputs) -> Self::Inputs {
        let (latch_capture, latch_fetch, latch_store) = (0, 0, 0);
        Self::Inputs {
            latch_clear: false,
            latch_write: false,
            latch_capture,
            latch_fetch,
            latch_store,
            verify: false,
            ..inputs
        }
    }

    fn state(inputs: &Self::Inputs, outputs: &Self::Outputs) -> u8 {
        u8::from(inputs.bit_lines_driven && outputs.inhibit.as_flattened().iter().any(|lines| !lines != 0))
    }

    /// Each column is written alone and stored, which shows its subpage. Then each bit line is the last to verify.
    fn sweep(die: &DieProfile, dice: &mut Dice) -> Steps<Self> {
        let (rest, mut steps) =
            (Self::Inputs { plane_select: 0xF, level_select: 1, ..Default::default() }, Vec::new());
        let store = Self::Inputs { latch_store: 0xF, ..rest.clone() };
        for column in 0..die.columns() as u16 {
            let at = Self::Inputs {
                column,
                data_plane: dice.below(4) as u8,
                bus_byte: dice.below(255) as u8,
                ..rest.clone()
            };
            steps.push(once(Self::Inputs { latch_clear: true, bit_lines_driven: true, ..at.clone() }));
            steps.extend([Self::Inputs { latch_write: true, ..at }, store.clone()].map(once));
        }
        steps.extend(
            (die.columns()..=u16::MAX.into())
                .step_by(7)
                .map(|column| once(Self::Inputs { column: column as u16, ..rest.clone() })),
        );
        for line in 0..64 * SEGMENTS {
            let all_but_one =
                [std::array::from_fn(|segment| !(u64::from(segment == line / 64) << (line % 64))); 4];
            let verify = Self::Inputs { verify: true, sensed: all_but_one, ..rest.clone() };
            let cycles = [
                Self::Inputs { latch_capture: 0xF, ..rest.clone() },
                Self::Inputs { latch_fetch: 0xF, ..rest.clone() },
                store.clone(),
                verify.clone(),
                Self::Inputs { bit_lines_driven: true, ..rest.clone() },
                Self::Inputs { sensed: all_but_one.map(|plane| plane.map(|segment| !segment)), ..verify },
            ];
            steps.extend(cycles.map(once));
        }
        steps
    }

    fn add_random(die: &DieProfile, noise: &mut Noise, _: u32, steps: &mut Steps<Self>) {
        let mut inputs: Self::Inputs = noise.any();
        let dice = &mut *noise.dice;
        let (segment, spare) = (dice.below(SEGMENTS as u32), die.spare_bytes / SEGMENTS as u32);
        inputs.column = match dice.below(6) {
            0 => inputs.column,
            1 => (die.page_bytes + (segment + dice.below(2)) * spare - dice.below(2)) as u16,
            _ => (segment * die.page_bytes / SEGMENTS as u32 + dice.below(10)) as u16,
        };
        inputs.latch_clear &= dice.one_in(6);
        inputs.verify &= dice.one_in(2);
        for strobe in [&mut inputs.latch_capture, &mut inputs.latch_fetch, &mut inputs.latch_store] {
            *strobe *= u8::from(dice.one_in(8));
        }
        if dice.one_in(4) {
            inputs.level_select = 0xF;
        }
        steps.push(once(inputs));
    }
}

impl Exercise for sequencer::Model {
    fn at_rest(inputs: Self::Inputs) -> Self::Inputs {
        Self::Inputs { job: Job::NONE, suspend_command: false, writable: true, last_cycle: false, ..inputs }
    }

    fn state(_: &Self::Inputs, outputs: &Self::Outputs) -> u8 {
        let is_paused = outputs.suspended && outputs.phase == Phase::IDLE;
        if outputs.enter { 0 } else { outputs.phase.0 + 32 * u8::from(is_paused) }
    }

    /// Each write, with no plane passing, meets each interruption in each cycle of each loop.
    fn sweep(die: &DieProfile, _: &mut Dice) -> Steps<Self> {
        let run = Self::Inputs {
            writable: true,
            last_cycle: true,
            job_planes: 0xF,
            phase_planes: 0xF,
            ..Default::default()
        };
        let ask = |job| once(Self::Inputs { job, array_pass: 0xF, ..run.clone() });
        // A phase takes two cycles, and a loop has four. Only the order check passes.
        let writes = [(Job::PROGRAM, 4), (Job::CACHE_PROGRAM, 4), (Job::ERASE, 0)];
        let mut steps = Vec::new();
        for (job, lead) in writes {
            let limit =
                if job == Job::ERASE { die.phases.erase_loop_limit } else { die.phases.program_loop_limit };
            let start = [ask(job), Step::Cycles(Self::Inputs { array_pass: 0xF, ..run.clone() }, lead)];
            for moment in 0..8 * limit + 2 {
                let suspend = [
                    once(Self::Inputs { suspend_command: true, last_cycle: false, ..run.clone() }),
                    Step::Cycles(run.clone(), 6),
                    ask(Job::RESUME),
                    Step::Cycles(run.clone(), 20),
                ];
                let protect = [Step::Cycles(Self::Inputs { writable: false, ..run.clone() }, 4)];
                for interruption in [&suspend[..], &protect, &[]] {
                    steps.extend(
                        start
                            .iter()
                            .cloned()
                            .chain([Step::Cycles(run.clone(), moment)])
                            .chain(interruption.iter().cloned()),
                    );
                    steps.extend([ask(Job::RESET), Step::Cycles(run.clone(), 4)]);
                }
            }
        }
        steps.retain(|step| !matches!(step, Step::Cycles(_, 0)));
        steps
    }

    fn add_random(_: &DieProfile, noise: &mut Noise, rare: u32, steps: &mut Steps<Self>) {
        let mut inputs: Self::Inputs = noise.any();
        let dice = &mut *noise.dice;
        if inputs.job == Job::RESET && !dice.one_in(rare / 4) {
            inputs.job = Job::NONE;
        }
        inputs.suspend_command = dice.one_in(rare.min(40));
        inputs.writable = !dice.one_in(2 * rare);
        if dice.one_in(2) {
            (inputs.array_pass, inputs.slice_pass) =
                (0xF, inputs.slice_pass * u8::from(dice.one_in(rare / 8)));
        }
        steps.push(once(inputs));
    }
}

/// Commands with their address cycles and data bytes, which lead into every state and every job.
const SEQUENCES: [(u8, u32, u32, &[u8]); 17] = [
    (0x00, 5, 0, &[0x30, 0x31, 0x32, 0x35]),
    (0x05, 2, 0, &[0xE0]),
    (0x06, 5, 0, &[0xE0]),
    (0x80, 5, 2, &[0x10, 0x11, 0x15, 0x1A, 0x85]),
    (0x85, 5, 1, &[0x10, 0x11]),
    (0x60, 3, 0, &[0xD0, 0xD1]),
    (0x60, 4, 0, &[0xD0]),
    (0x78, 3, 0, &[0x00]),
    (0x90, 1, 0, &[0x70]),
    (0xEC, 1, 0, &[0x70]),
    (0xED, 1, 0, &[0x70]),
    (0xEE, 1, 0, &[0x70]),
    (0xEF, 1, 4, &[0x70]),
    (0xD4, 2, 0, &[0x70]),
    (0xD5, 2, 4, &[0x70]),
    (0xFA, 3, 0, &[0x70]),
    (0x01, 0, 0, &[0x31, 0x3F, 0xB0, 0xB1]),
];

fn bus(bus_event: BusEvent, bus_byte: u8) -> command_decoder::Inputs {
    command_decoder::Inputs { bus_event, bus_byte, ready: true, job_taken: true, ..Default::default() }
}

impl Exercise for command_decoder::Model {
    fn at_rest(inputs: Self::Inputs) -> Self::Inputs {
        Self::Inputs { bus_event: BusEvent::NONE, job_taken: false, ..inputs }
    }

    fn state(_: &Self::Inputs, outputs: &Self::Outputs) -> u8 {
        if outputs.job == Job::NONE { outputs.state.0 } else { u8::MAX }
    }

    /// Each byte, as a command and as an address, at each point of each sequence.
    fn sweep(_: &DieProfile, _: &mut Dice) -> Steps<Self> {
        let mut steps = Vec::new();
        for (opcode, addresses, data, _) in SEQUENCES {
            for (sent, byte) in
                (0..=addresses + data).flat_map(|sent| (0..=255).map(move |byte| (sent, byte)))
            {
                for event in
                    [BusEvent::COMMAND, BusEvent::ADDRESS].into_iter().take(if sent == 0 { 2 } else { 1 })
                {
                    steps.extend([
                        once(bus(BusEvent::COMMAND, opcode)),
                        Step::Cycles(bus(BusEvent::ADDRESS, 0), sent.min(addresses)),
                    ]);
                    steps.extend([
                        Step::Cycles(bus(BusEvent::DATA, 0), sent.saturating_sub(addresses)),
                        once(bus(event, byte)),
                    ]);
                    steps.push(once(bus(BusEvent::NONE, 0)));
                }
            }
        }
        // At power-on, and then busy, blocked and suspended.
        let each_command = |ready, blocked, suspended| {
            (0..=255).flat_map(move |byte| {
                [
                    Self::Inputs { ready, blocked, suspended, ..bus(BusEvent::COMMAND, byte) },
                    bus(BusEvent::NONE, 0),
                ]
            })
        };
        let mut all: Steps<Self> = each_command(true, false, false).map(once).collect();
        all.extend(
            [(false, false, false), (true, true, false), (true, true, true)]
                .into_iter()
                .flat_map(|(a, b, c)| each_command(a, b, c))
                .map(once),
        );
        all.extend(steps.into_iter().filter(|step| !matches!(step, Step::Cycles(_, 0))));
        all
    }

    fn add_random(_: &DieProfile, noise: &mut Noise, rare: u32, steps: &mut Steps<Self>) {
        let (opcode, addresses, data, confirms) = noise.dice.pick(&SEQUENCES);
        let mut events = vec![(BusEvent::COMMAND, opcode)];
        events.extend((0..addresses).map(|_| {
            (BusEvent::ADDRESS, noise.dice.pick(&[0, 0, 0, 0, 0, 0, 0, 0, 1, 2, 0x10, 0x20, 0x89]))
        }));
        events.extend((0..data).map(|_| (BusEvent::DATA, 0)));
        events.push((BusEvent::COMMAND, noise.dice.pick(confirms)));
        if steps.len() < 20 || noise.dice.one_in(8) {
            events.push((
                BusEvent::COMMAND,
                if noise.dice.one_in(2) { Opcode::RESET.0 } else { noise.dice.pick(Opcode::NAMES).0 },
            ));
        }
        let (blocked, suspended) = (noise.dice.one_in(8), noise.dice.one_in(8));
        for (bus_event, bus_byte) in events {
            let stray: Self::Inputs = noise.any();
            let ready = !noise.dice.one_in(rare);
            let meant = Self::Inputs { bus_event, bus_byte, ready, blocked, suspended, ..stray.clone() };
            steps.push(once(if noise.dice.one_in(rare) { stray } else { meant }));
            for _ in 0..noise.dice.below(4) {
                steps.push(once(Self::Inputs { bus_event: BusEvent::NONE, ..noise.any() }));
            }
        }
    }
}
