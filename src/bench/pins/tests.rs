//! The tests of conformance on the reference die, which has every feature that they cover.

use super::host::Host;
use super::suite::Point;
use super::wire::Wire;
use super::{DiePins, HostPins};
use crate::base::units::Cycles;
use crate::bench::{self, Cause, Lockstep};
use crate::die::signals::Outputs;
use crate::profile::DieProfile;

/// The reference die. It takes the opcode `deaf_to` for one that does nothing.
struct Reference {
    host: bench::Host,
    start: u64,
    deaf_to: Option<u8>,
    outputs: Outputs,
}

impl Reference {
    fn new(die: &DieProfile, deaf_to: Option<u8>) -> Self {
        let mut host = bench::Host::new(Lockstep::new(die).unwrap()).unwrap();
        Self { start: host.lockstep().cycle().0, outputs: host.lockstep().outputs().clone(), host, deaf_to }
    }
}

impl Wire for Reference {
    fn run(&mut self, pins: &HostPins, until_ps: u64) -> Result<u64, (Cause, u64)> {
        let lockstep = self.host.lockstep();
        let (clock_ps, was_ready) = (u64::from(lockstep.die().clock_ps), lockstep.outputs().rb_n);
        let inputs = lockstep.inputs();
        (inputs.ce_n, inputs.cle, inputs.ale, inputs.we_n, inputs.re_n, inputs.wp_n) =
            (pins.ce_n, pins.cle, pins.ale, pins.we_n, pins.re_n, pins.wp_n);
        inputs.dq = if pins.cle && Some(pins.dq) == self.deaf_to { 0x99 } else { pins.dq };
        let cycles = Cycles(self.start + until_ps / clock_ps - lockstep.cycle().0);
        let changed = lockstep
            .run_until(cycles, |outputs| outputs.rb_n != was_ready)
            .map_err(|failure| (failure.cause, 0))?;
        self.outputs.clone_from(lockstep.outputs());
        Ok(if changed { (lockstep.cycle().0 - self.start) * clock_ps } else { until_ps })
    }

    fn pins(&self) -> DiePins {
        let outputs = &self.outputs;
        DiePins { rb_n: outputs.rb_n, dq: outputs.dq, dq_oe: outputs.dq_oe, ..DiePins::default() }
    }

    fn shows_drive(&self) -> bool {
        true
    }
}

/// The points that apply and fail.
fn failures(overrides: &[&str]) -> Vec<(&'static str, String)> {
    let overrides: Vec<String> = overrides.iter().map(|&text| text.into()).collect();
    let die = DieProfile::load("tiny", &overrides).unwrap();
    let failure = |point: &'static Point| {
        let mut wire = Reference::new(&die, None);
        let mut host = Host::new(&mut wire, die.clock_ps);
        let failure = point.run(&mut host).err()?;
        point.excuse(&host.part, true).is_none().then(|| (point.name, failure.to_string()))
    };
    Point::all().filter_map(failure).collect()
}

#[test]
fn the_reference_die_conforms() {
    assert_eq!(failures(&[]), []);
    assert_eq!(failures(&["die.features.any_page_order=false", "die.subpages=1"]), []);
}

#[test]
fn a_die_that_lacks_a_command_fails_the_point_for_it() {
    for (opcode, point) in [
        (0x05, "change-read-column"),
        (0x06, "change-read-column-enhanced"),
        (0x11, "multi-plane-write"),
        (0xD1, "multi-plane-write"),
        (0x32, "multi-plane-read"),
        (0x15, "cache-program"),
        (0x3F, "cache-read"),
        (0xEF, "timing-modes"),
        (0x78, "status-enhanced"),
        (0x35, "copyback"),
        (0xED, "unique-id"),
    ] {
        let die = DieProfile::load("tiny", &[]).unwrap();
        let mut wire = Reference::new(&die, Some(opcode));
        let point = Point::all().find(|known| known.name == point).unwrap();
        assert!(point.run(&mut Host::new(&mut wire, die.clock_ps)).is_err(), "{opcode:02x}");
    }
}
