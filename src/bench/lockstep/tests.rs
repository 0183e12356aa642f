use super::*;
use crate::bench::Host;
use crate::bench::failure::Mismatch;
use crate::die::PartialBlock;
use crate::die::onfi::PageAddress;

fn started(overrides: &[&str]) -> Host {
    let overrides: Vec<String> = overrides.iter().map(|&text| text.into()).collect();
    let mut host = Host::new(Lockstep::new(&DieProfile::load("tiny", &overrides).unwrap()).unwrap()).unwrap();
    host.start().unwrap();
    host
}

#[test]
fn a_model_that_grounds_other_gates_diverges() {
    let mut host = started(&[]);
    host.lockstep().model = started(&["die.layers=16"]).lockstep().model.clone();
    let failure = host.erase(PageAddress::default(), PartialBlock(3)).unwrap_err();
    let gates = |hex: &str| format!("{hex:0>32}");
    let expected = Mismatch {
        signal: "gate_ground_o".into(),
        block: "page_decoder",
        rtl: gates("f0"),
        model: gates("ff00"),
    };
    assert_eq!(failure.cause, Cause::Divergence(vec![expected]));
    assert!(failure.in_flight.unwrap().contains("partial block 3"));
}

#[test]
fn a_failed_assertion_in_the_rtl_is_named() {
    let mut host = started(&[]);
    let lockstep = host.lockstep();
    lockstep.rtl.fall(&Inputs { skip: 1, ..Inputs::idle() }, lockstep.arrays[0].response());
    assert!(lockstep.rtl.rise());
    let Some(Cause::Assertion(text)) = lockstep.rtl.take_error() else { panic!() };
    assert!(text.contains("nand_assertions.sv") && text.contains("SkipStaysInsideAWait"), "{text}");
}
