mod controller;
mod faults;
mod limits;
mod service;
mod timing;

use super::testing::{drive, request, run};
use crate::drive::ftl::Scheme;
use crate::drive::profile::DriveProfile;
use crate::drive::results::RunResult;
use crate::drive::trace::Request;
use crate::drive::trace::RequestKind::{Read, Write};

/// The page size of the `tiny` die.
const PAGE: u32 = 2048;

fn page_ftl() -> &'static Scheme {
    Scheme::named("page").unwrap()
}

/// One empty die of one plane with equal layers, and no feature in use unless `overrides` asks.
fn plain(overrides: &str) -> DriveProfile {
    let base = "drive.channels=1 drive.chips=1 drive.fill=0.0 drive.precondition=fill die.planes=1 die.layer_ratio=1.0 \
        controller.fsp=false controller.cache=false controller.copyback=false controller.suspend=false";
    drive("tiny", &format!("{base} {overrides}"))
}

fn read(arrival_ns: u64, page: u32, pages: u32) -> Request {
    request(Read, arrival_ns, (page * PAGE).into(), pages * PAGE)
}

fn write(arrival_ns: u64, page: u32, pages: u32) -> Request {
    request(Write, arrival_ns, (page * PAGE).into(), pages * PAGE)
}

/// Runs `page`, which must pass the data check.
#[track_caller]
fn play(profile: &DriveProfile, requests: Vec<Request>) -> RunResult {
    let result = run(profile, page_ftl(), requests);
    assert!(result.failure().is_none(), "{}", result.failure().unwrap());
    result
}

fn nanos(micros: f64) -> u64 {
    (micros * 1e3).round() as u64
}
