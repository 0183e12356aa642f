//! When the chip's pins move, and how seldom it must be woken.

use super::{Host, NS, P};
use crate::die::onfi::nv_ddr2;

#[test]
fn every_sdr_mode_carries_data_on_every_clock_with_no_violation_by_either_side() {
    let data: Vec<u8> = (0..40).map(|index| index * 5 + 1).collect();
    for (die, mode) in
        ["tiny", "onfi-slc", "onfi-tlc"].into_iter().flat_map(|die| (0..6).map(move |mode| (die, mode)))
    {
        let mut host = Host::in_mode(die, mode, 1);
        host.load(3, &data).command(0x10).wait();
        assert_eq!(host.read_page(3, data.len()), data, "{die} in mode {mode}");
        assert_eq!(host.violations(), [""; 0], "{die} in mode {mode}");
    }
}

#[test]
fn outputs_come_as_late_and_leave_as_early_as_the_mode_allows() {
    for (mode, rea, rhoh, wb) in [(0, 40, 0, 200), (1, 30, 15, 100), (5, 16, 15, 100)] {
        let mut host = Host::in_mode("tiny", mode, 1);
        let fall = host.command(0x70).pause(200).set(P::RE_N, false).now;
        let rise = host.pause(100).set(P::RE_N, true).now;
        host.pause(300).command(0x60).row(0);
        let confirm = host.now + u64::from(host.timing.wp.max(host.timing.cls)) * NS;
        host.command(0xD0).pause(300);
        let times: Vec<u64> = host.seen.iter().map(|change| change.0).filter(|&time| time > fall).collect();
        assert_eq!(times, [fall + rea * NS - 1, rise + rhoh * NS + 1, confirm + wb * NS - 1]);
    }
}

#[test]
fn a_ten_millisecond_erase_takes_a_few_wakes() {
    let mut host = Host::in_mode("pen", 5, 1);
    host.command(0x60).row(0).command(0xD0).wakes = 0;
    assert_eq!(host.wait(), 10_000_005 * NS);
    assert!(host.wakes < 30, "{}", host.wakes);
    assert_eq!(host.chip.next_wake(), None);
}

#[test]
fn a_host_that_trusts_rb_inside_twb_sees_it_high_and_is_told_once() {
    let mut host = Host::in_mode("tiny", 5, 1);
    assert!(host.command(0x60).row(0).command(0xD0).pause(30).pins().rb_n);
    host.command(0x70).set(P::CLE, false);
    let found = host.chip.take_violations();
    assert_eq!(
        found[0].to_string(),
        "tWB: the wait from a confirm to the next cycle was 40 ns; the minimum is 100 ns"
    );
    host.wait();
    host.timing.wp = 5;
    host.timing.cls = 5;
    host.load(0, &[0; 50]);
    assert_eq!(host.chip.take_violations().iter().filter(|found| found.rule.name() == "tWP").count(), 1);
    assert_eq!(host.write(&[0; 50]).chip.take_violations(), []);
}

#[test]
fn an_unknown_level_on_a_selected_chip_is_a_violation() {
    let mut host = Host::in_mode("tiny", 5, 1);
    host.chip.drive(host.now, P::new(host.levels, P::WE_N | P::DQ));
    assert_eq!(host.chip.take_violations()[0].to_string(), "unknown_level: WE# is neither 0 nor 1");
}

/// DQ changes half way between the edges of DQS, as a real host's does.
#[test]
fn nv_ddr2_carries_data_at_each_modes_full_rate() {
    let data: Vec<u8> = (0..64).map(|index| index * 3 + 7).collect();
    for (mode, luns) in (0..9).flat_map(|mode| [(mode, 1), (mode, 2)]) {
        let (mut host, cycle) =
            (Host::in_mode("onfi-tlc", 0x20 | mode, luns), nv_ddr2::CYCLE_PS[usize::from(mode)]);
        let row = host.chip.row(luns - 1, 5, 0).unwrap();
        host.set(P::CLE, true)
            .set(P::DQS, true)
            .command(0x80)
            .address(&[0, 0])
            .row(row)
            .pause(100)
            .set(P::DQS, false)
            .pause(15);
        for (index, &byte) in data.iter().enumerate() {
            host.set(P::DQ, false)
                .set(byte.into(), true)
                .sleep(cycle / 2 - cycle / 4)
                .set(P::DQS, index % 2 == 0)
                .sleep(cycle / 4);
        }
        host.pause(7).set(P::CLE, true).pause(25).set(P::DQS, true).command(0x10).wait();
        host.command(0x00).address(&[0, 0]).row(row).command(0x30).wait();
        let first = host.pause(20).seen.len();
        host.set(P::RE_N, false).pause(15);
        for index in 0..data.len() {
            host.set(P::RE_N, index % 2 == 0).sleep(cycle / 2);
        }
        host.pause(25).set(P::CE_N, true).pause(15).set(P::RE_N, true).pause(50);
        let shown: Vec<_> = host.seen[first..].iter().map(|(_, pins)| pins.dqs.zip(pins.dq)).collect();
        let expected: Vec<_> =
            data.iter().enumerate().map(|(index, &byte)| Some((index % 2 == 0, byte))).collect();
        assert_eq!(shown[1..], [&expected[..], &[None]].concat(), "mode {mode}");
        assert_eq!(host.violations(), [""; 0], "mode {mode}");
    }
}

/// A host with no R/B# polls in the new mode while the change is still under way.
#[test]
fn the_status_can_be_read_while_the_chip_leaves_nv_ddr2() {
    let mut host = Host::in_mode("onfi-tlc", 0x26, 1);
    host.command(0xFF).pause(200);
    host.timing = crate::die::onfi::PinTiming::of_mode(4);
    assert_eq!(host.command(0x70).read(2), [0x80; 2]);
}
