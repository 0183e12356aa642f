//! Expectations that follow from docs/die-internals.md, for `tiny`: 5 ns cycles, 8 layers of 2 strings of 3 levels, 4 planes.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::Die;
use crate::die::onfi::{Opcode, parameter_crc, trim_words};
use crate::die::signals::{ArrayResponse, Inputs, Outputs, Phase};
use crate::profile::DieProfile;

const READY: u8 = 0xE0;
const FAILED: u8 = 0xE1;

/// A host, and an array that passes everything until told otherwise.
struct Bench {
    die: Die,
    pins: Inputs,
    array: ArrayResponse,
    /// Each phase since the last `wait`, with its first cycle's outputs.
    seen: Vec<Outputs>,
}

impl Bench {
    fn untrimmed() -> Self {
        let array = ArrayResponse { pass: 0xF, sensed: [[u64::MAX; 4]; 4], latch_data: 0xA5 };
        Self { die: Die::new(), pins: Inputs { ce_n: false, ..Inputs::idle() }, array, seen: Vec::new() }
    }

    fn tiny() -> Self {
        let mut bench = Self::untrimmed();
        for (trim, trim_data) in trim_words(&DieProfile::load("tiny", &[]).unwrap()) {
            let pins = Inputs { trim_write: true, trim_address: trim.0, trim_data, ..Inputs::idle() };
            bench.die.step(&pins, &bench.array);
        }
        bench.send("cFF").wait();
        bench
    }

    /// Every cycle also checks that the short cuts for waits and data change nothing.
    fn run(&mut self, cycles: u32) {
        for _ in 0..cycles {
            let mut slow = self.die.clone();
            slow.step_every_block(&self.pins, &self.array);
            slow.drive_bias();
            self.die.step(&self.pins, &self.array);
            let now = self.die.outputs();
            assert_eq!(now, slow.outputs());
            if now.phase != Phase::IDLE && self.seen.last().is_none_or(|last| last.phase != now.phase) {
                self.seen.push(now.clone());
            }
        }
    }

    fn byte(&mut self, kind: &str, dq: u8) {
        self.pins = Inputs { cle: kind == "c", ale: kind == "a", dq, we_n: false, ..self.pins.clone() };
        self.run(1);
        self.pins.we_n = true;
        self.run(2);
    }

    /// Words such as `c80` for a command, `a0000` for two address cycles, and `dFF` for data.
    fn send(&mut self, script: &str) -> &mut Self {
        for (kind, hex) in script.split(' ').map(|word| word.split_at(1)) {
            for at in (0..hex.len()).step_by(2) {
                self.byte(kind, u8::from_str_radix(&hex[at..at + 2], 16).unwrap());
            }
        }
        self
    }

    fn until(&mut self, done: impl Fn(&Outputs) -> bool) {
        for _ in 0..20_000 {
            if done(self.die.outputs()) {
                return;
            }
            self.run(1);
        }
        panic!("stuck in {:?}", self.die.outputs().phase);
    }

    fn wait(&mut self) -> Vec<Outputs> {
        self.until(|die| die.rb_n);
        std::mem::take(&mut self.seen)
    }

    fn read(&mut self, count: usize) -> Vec<u8> {
        let one = |_| {
            self.pins.re_n = false;
            self.run(2);
            self.pins.re_n = true;
            self.run(1);
            self.die.outputs().dq
        };
        (0..count).map(one).collect()
    }

    fn status(&mut self) -> u8 {
        self.wait();
        self.send("c70").read(1)[0]
    }
}

fn lengths(phases: &[Outputs]) -> Vec<u32> {
    phases.iter().map(|first| first.timer).collect()
}

#[test]
fn identifies_itself() {
    let mut bench = Bench::tiny();
    assert_eq!(bench.send("c90 a00").read(9), [0x57, 0x4C, 3, 4, 8, 2, 0, 0, 0x57]);
    assert_eq!(lengths(&bench.send("cEC a00").wait()), [254]);
    let page = bench.read(256);
    assert_eq!(page[..9], *b"ONFI\xFE\x01\x4C\x04\x7F");
    assert_eq!(page[92..103], [48, 0, 0, 0, 64, 0, 0, 0, 1, 0x23, 3]);
    assert_eq!(page[254..], parameter_crc(&page[..254]).to_le_bytes());
}

#[test]
fn takes_only_features_that_it_offers() {
    let mut bench = Bench::tiny();
    for (asked, kept) in [("15", 0x15), ("06", 0x15), ("25", 0x15), ("31", 0x15), ("02", 0x02)] {
        bench.send(&format!("cEF a01 d{asked}000000")).wait();
        bench.send("cEE a01").wait();
        assert_eq!(bench.read(2), [kept, 0], "{asked}");
    }
}

#[test]
fn reads_slice_and_array_with_the_layers_stretch() {
    let mut bench = Bench::tiny();
    bench.array.sensed[1][0] = 0x1122 << 48;
    // Plane 1, block 2, page 10: layer 1, string 1, level 1, stretched by 6/7.
    let phases = bench.send("c00 a0600 a4A0200 c30").wait();
    assert_eq!(lengths(&phases), [2, 74, 222, 55, 20]);
    let bias = &phases[2].bias;
    assert_eq!((bias.gate_sense, bias.gate_pass, bias.string_select, bias.level_select), (2, 0xFD, 2, 2));
    assert_eq!(bias.block, [0, 2, 0, 0]);
    assert_eq!(bench.read(3), [0x22, 0x11, 0xA5]);
}

#[test]
fn subpage_program_locks_out_bit_lines_and_fails_at_the_limit() {
    let mut bench = Bench::tiny();
    bench.array.sensed[0][1] = 1;
    let phases = bench.send("c80 a0002 a2A0000 dFC c10").wait();
    assert_eq!(lengths(&phases[..6]), [20, 24, 36, 28, 160, 50]);
    assert_eq!((phases[4].bias.segment_enable, phases[4].bias.inhibit[0]), (2, [!0, !3, !0, !0]));
    assert_eq!(phases[8].bias.inhibit[0], [!0, !2, !0, !0]);
    assert_eq!((phases.len(), bench.status()), (2 + 5 * 4, FAILED));
}

#[test]
fn full_sequence_program_needs_its_levels_in_order() {
    for (levels, status) in [([1, 2, 3], READY), ([1, 3, 2], FAILED), ([2, 2, 3], FAILED)] {
        let mut bench = Bench::tiny();
        for (level, confirm) in levels.into_iter().zip(["1A", "1A", "10"]) {
            bench.send(&format!("c0{level} c80 a0000 a0E0000 d00 c{confirm}")).wait();
        }
        assert_eq!(bench.status(), status, "{levels:?}");
    }
}

#[test]
fn partial_erase_resumes_with_the_time_left() {
    let mut bench = Bench::tiny();
    bench.send("c60 a000000 a05 cD0").until(|die| die.phase == Phase::ERASE_PULSE && die.timer == 1000);
    let phases = bench.send("cB0").wait();
    assert_eq!((lengths(&phases), phases[1].bias.gate_ground), (vec![64, 1120, 56], 0b1100));
    assert_eq!(bench.status(), READY | 0x10);
    assert_eq!(lengths(&bench.send("cB1").wait()), [44, 996, 72, 96]);
}

#[test]
fn write_protect_stops_a_pulse_at_once() {
    let mut bench = Bench::tiny();
    bench.send("c60 a000000 cD0").until(|die| die.bias.well_erase);
    bench.pins.wp_n = false;
    bench.run(1);
    assert!(!bench.die.outputs().bias.well_erase);
    assert_eq!(bench.status(), FAILED & 0x7F);
}

#[test]
fn refuses_illegal_writes() {
    let mut bench = Bench::tiny();
    for script in [
        "c60 a000000 a10 cD0",
        "c60 a001000 cD0",
        "c60 a000000 cD1 c60 a000100 cD0",
        "c80 a0000 a300000 c10",
        "c80 a3F08 a000000 d0000 c10",
        "c85 a0000 a000000 c10",
    ] {
        let phases: Vec<_> = bench.send(script).wait().iter().map(|first| first.phase).collect();
        assert_eq!((phases, bench.status()), (vec![Phase::REFUSE], FAILED), "{script}");
    }
}

#[test]
fn survives_random_cycles() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for mut bench in [Bench::untrimmed(), Bench::tiny()] {
        for _ in 0..4000 {
            bench.pins.wp_n = random.random_ratio(49, 50);
            bench.array.pass = random.random_range(0..16);
            bench.byte("c", Opcode::NAMES[random.random_range(0..Opcode::NAMES.len())].0);
            bench.send(
                ["a0000", "c00 a0000000000", "c80 a0000400000 d00", "c60 a800000"][random.random_range(0..4)],
            );
            if random.random_ratio(1, 8) {
                bench.byte("a", random.random());
            }
            bench.read(1);
            bench.seen.clear();
        }
        bench.die.step(&Inputs::default(), &bench.array);
        assert_eq!(bench.die.outputs(), Die::new().outputs());
    }
}

#[test]
fn cache_program_reports_the_earlier_failure_in_failc() {
    let mut bench = Bench::tiny();
    bench.array.pass = 0;
    assert_eq!(bench.send("c80 a0000 a2A0000 d00 c15").status(), 0xC0);
    bench.send("c80 a0000 a2B0000 d00 c10").until(|die| die.phase == Phase::STORE);
    bench.array.pass = 0xF;
    assert_eq!(bench.status(), READY | 0x02);
}

#[test]
fn cache_read_stops_at_the_dies_last_page() {
    let mut bench = Bench::tiny();
    bench.send("c00 a0000 aEE0F00 c30").wait();
    assert_eq!(lengths(&bench.send("c31").wait()), [20, 40]);
    assert_eq!(lengths(&bench.send("c31").wait()[1..]), [140, 30, 20]);
    assert_eq!(bench.status(), READY);
    assert!(bench.send("c31").wait().is_empty());
}
