//! The flipped bits that a host reads from the RTL, in lockstep.

use wordline::onfi::PageAddress;
use wordline::profile::DieProfile;
use wordline::units::PartialBlock;
use wordline::verify::{Host, Lockstep};

use crate::common::Sandbox;

const PAGE: usize = 16384;
const SUBPAGE: usize = PAGE / 4;

struct Cells(Host);

fn page(block: u32, page: u32) -> PageAddress {
    PageAddress { plane: 0, block, page }
}

impl Cells {
    fn new(die: &str, keys: &str) -> Self {
        let keys = keys.split_whitespace().chain(["errors.enabled=true"]).map(|key| format!("die.{key}"));
        let die = DieProfile::load(die, &keys.collect::<Vec<_>>()).unwrap();
        let mut host = Host::new(Lockstep::new(&die).unwrap()).unwrap();
        host.start().unwrap();
        Self(host)
    }

    fn fault(&mut self, text: &str) {
        self.0.lockstep().arrays().iter_mut().for_each(|array| array.inject(text.parse().unwrap()));
    }

    fn program(&mut self, at: PageAddress, column: usize, bytes: usize) {
        self.0.program(at, column as u16, &vec![0x5A; bytes]).unwrap();
    }

    /// The wrong bits of each byte.
    fn wrong(&mut self, at: PageAddress, column: usize, bytes: usize) -> Vec<u8> {
        self.0.sense(at, column as u16).unwrap();
        self.0.read(bytes).unwrap().into_iter().map(|byte| byte.unwrap() ^ 0x5A).collect()
    }

    fn errors(&mut self, at: PageAddress) -> f64 {
        count(&self.wrong(at, 0, PAGE))
    }
}

fn count(wrong: &[u8]) -> f64 {
    wrong.iter().map(|bits| f64::from(bits.count_ones())).sum()
}

/// Kim, Choi and Min's fit of a 72-layer TLC chip.
fn formula(erases: f64, days: f64, reads: f64) -> f64 {
    1.48e-3
        + 3.90e-10 * erases.powf(2.05)
        + 6.28e-5 * erases.powf(0.14) * days.powf(0.54)
        + 3.73e-9 * erases.powf(0.33) * reads.powf(1.71)
}

/// Within three standard deviations.
#[track_caller]
fn assert_rate(name: &str, errors: f64, pages: u32, rate: f64) {
    let bits = f64::from(pages) * 8.0 * PAGE as f64;
    let deviations = (errors - bits * rate) / (bits * rate * (1.0 - rate)).sqrt();
    println!("{name}: read {:.3e}, formula {rate:.3e}, {deviations:+.1} deviations", errors / bits);
    assert!(deviations.abs() < 3.0, "{name}");
}

#[test]
fn the_rate_at_the_pins_is_the_formulas() {
    let mut cells = Cells::new("esp", "errors.layer_spread=0");
    let points = [(1, 0, 0), (1000, 0, 0), (1, 365, 0), (1000, 90, 0), (3000, 365, 0), (1000, 0, 1000)];
    for (block, (erases, days, reads)) in (0..).zip(points) {
        cells.fault(&format!("wear 0/{block} {erases}"));
        (0..6).for_each(|number| cells.program(page(block, number), 0, PAGE));
        cells.fault(&format!("age 0/{block} {days}d"));
        cells.fault(&format!("reads 0/{block} {reads}"));
        let errors = (0..6).map(|number| cells.errors(page(block, number))).sum();
        let name = format!("{erases} erases, {days} days, {reads} reads");
        assert_rate(&name, errors, 6, formula(erases.into(), days.into(), reads.into()));
    }
}

#[test]
fn real_reads_the_layer_and_a_partial_blocks_edge_add_errors() {
    let floor = formula(1.0, 0.0, 0.0);
    let mut cells = Cells::new("pen", "errors.layer_spread=1 errors.read_disturb=0");
    [0, 575].into_iter().for_each(|number| cells.program(page(0, number), 0, PAGE));
    assert_rate("first layer", cells.errors(page(0, 0)), 1, 0.5 * floor);
    assert_rate("last layer", cells.errors(page(0, 575)), 1, 1.5 * floor);
    cells.0.erase(page(0, 0), PartialBlock(65)).unwrap();
    cells.program(page(0, 9), 0, 1);
    assert_rate("beside the edge", cells.errors(page(0, 0)), 1, 0.5 * floor + 1e-3);

    let mut cells =
        Cells::new("pen", "errors.layer_spread=0 errors.read_disturb=1e-4 errors.read_disturb_power=1");
    for _ in 0..2 {
        cells.program(page(0, 0), 0, PAGE);
        (0..20).for_each(|_| _ = cells.0.sense(page(0, 100), 0).unwrap());
        assert_rate("20 reads since the erase", cells.errors(page(0, 0)), 1, floor + 2e-3);
        cells.0.erase(page(0, 0), PartialBlock::WHOLE).unwrap();
    }
}

#[test]
fn errors_fall_to_the_best_step_and_rise_beyond_it() {
    let mut cells = Cells::new("esp", "");
    cells.fault("wear 0/0 2000");
    cells.program(page(0, 0), 0, PAGE);
    cells.fault("age 0/0 365d");
    let by_step = Vec::from_iter((0..9).map(|step| {
        cells.0.set_feature(0x89, step).unwrap();
        cells.errors(page(0, 0))
    }));
    assert!(
        by_step[..=4].is_sorted_by(|a, b| a > b) && by_step[4..].is_sorted_by(|a, b| a < b),
        "{by_step:?}"
    );
}

#[test]
fn a_seed_gives_the_same_cells_and_another_seed_others() {
    let [first, again, other] = [1, 1, 2].map(|seed| {
        let mut cells = Cells::new("tiny", &format!("errors.seed={seed}"));
        cells.program(page(0, 0), 0, 2048);
        cells.wrong(page(0, 0), 0, 2048)
    });
    assert!(first == again && first != other);
}

/// ESP, section 3.3, under an ECC that corrects 72 bits in 1 KiB.
#[test]
fn a_fourth_subpage_has_41_percent_more_errors_and_lasts_one_month_but_not_two() {
    const PAGES: u32 = 64;
    let mut cells = Cells::new("esp", "");
    let [first, fourth] = [0, 3].map(|earlier: u32| {
        cells.fault(&format!("wear 0/{earlier} 1000"));
        let errors = (0..PAGES).map(|number| {
            let at = page(earlier, 3 * number);
            (0..earlier as usize).for_each(|subpage| cells.program(at, subpage * SUBPAGE, 1));
            cells.program(at, 3 * SUBPAGE, SUBPAGE);
            count(&cells.wrong(at, 3 * SUBPAGE, SUBPAGE))
        });
        errors.sum::<f64>()
    });
    let deviation = 1.41 * (1.0 / first + 1.0 / fourth).sqrt();
    println!("{fourth} errors against {first}: {:.3} ± {deviation:.3}", fourth / first);
    assert!((fourth / first - 1.41).abs() < 3.0 * deviation);

    // The drift is under two steps, so no later one could do better.
    let correctable = |cells: &mut Cells| {
        let pages = (0..PAGES).step_by(4).filter(|number| {
            (0..4).any(|step| {
                cells.0.set_feature(0x89, step).unwrap();
                let wrong = cells.wrong(page(3, 3 * number), 3 * SUBPAGE, SUBPAGE);
                wrong.chunks(1024).all(|codeword| count(codeword) <= 72.0)
            })
        });
        pages.count()
    };
    for expected in [16, 0] {
        cells.fault("age 0/3 30d");
        assert_eq!(correctable(&mut cells), expected);
    }
}

#[test]
fn a_fault_or_a_key_that_cannot_work_is_refused() {
    let sandbox = Sandbox::new();
    for (line, complaint) in [
        ("fault age 0/3 90", "not a fault"),
        ("fault flip 0/3/1+2 8", "not a fault"),
        ("fault flip 0/3/48 0", "no page 48"),
        ("fault flip 0/3/0+2112 0", "column 2112"),
        ("fault reads 0/3 10", "die.errors.enabled"),
    ] {
        sandbox
            .write("mine.wl", format!("start\n{line}\n"))
            .run("verify mine.wl")
            .fails(2, &["mine.wl:2", complaint]);
    }
    for (key, complaint) in [
        ("errors.floor=nan", "from 0 to 0.5"),
        ("errors.retension=1", "did you mean `retention`"),
        ("currents.volts=0", "from 0.1 to 30"),
        ("currents.phase_ma.erase_puls=5", "did you mean `erase_pulse`"),
    ] {
        sandbox.run(&format!("timing --die tiny --set die.{key}")).fails(2, &[complaint]);
    }
}
