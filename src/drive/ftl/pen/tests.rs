use super::*;
use crate::drive::results::RunResult;
use crate::drive::testing::{check_properties, drive, request, run};
use crate::drive::trace::{Request, RequestKind};

const ANY_ORDER: &str = "die.features.any_page_order=true";
const ONE_PLANE: &str =
    "drive.channels=1 drive.chips=1 drive.dies=1 die.planes=1 die.blocks=20 drive.spare=0.2 drive.fill=1";

fn total(results: &[RunResult], figure: &str) -> u64 {
    results.iter().map(|result| result.scheme.0[figure].as_u64().unwrap()).sum()
}

/// A request a second for each page in turn.
fn pages(kind: RequestKind, pages: impl Iterator<Item = u64>) -> Vec<Request> {
    (0..)
        .zip(pages)
        .map(|(second, page)| request(kind, second * 1_000_000_000, page << 14, 1 << 14))
        .collect()
}

#[test]
fn nftl_keeps_the_controllers_properties_in_one_go_and_in_steps() {
    for steps in [false, true] {
        let results = check_properties(&NFTL, &format!("{ANY_ORDER} nftl.bounded_steps={steps}"));
        assert!(
            total(&results, "merges_for_a_full_update_block") > 0
                && total(&results, "merges_for_a_free_block") > 0
        );
    }
}

#[test]
fn nftl_pen_keeps_them_at_any_tolerance() {
    for keys in ["", "die.disturb_tolerance=0 nftl.bounded_steps=true", "die.disturb_tolerance=2 pen.depth=2"]
    {
        let results = check_properties(&NFTL_PEN, &format!("{ANY_ORDER} die.strings=2 {keys}"));
        assert!(total(&results, "m_merges") > 0 && total(&results, "plain_merges") > 0, "{keys}");
    }
}

#[test]
fn superblock_keeps_them_with_and_without_pen() {
    for physical in [5, 8] {
        let keys = format!("superblock.physical={physical}");
        let results = check_properties(&SUPERBLOCK, &keys);
        assert!(
            total(&results, "merges_inside_a_superblock") > 0
                && total(&results, "merges_for_a_free_block") > 0
        );
        let results = check_properties(&SUPERBLOCK_PEN, &format!("{keys} {ANY_ORDER}"));
        assert!(total(&results, "m_merges") > 0 && total(&results, "plain_merges") > 0);
    }
}

/// Partial block 9 of the first block, over and over. Every 576 writes fill the update block.
fn hammered(scheme: &'static Scheme, keys: &str, merges: usize) -> RunResult {
    run(
        &drive("pen", &format!("{ONE_PLANE} {keys}")),
        scheme,
        pages(RequestKind::Write, (72..144).cycle().take(576 * merges + 1)),
    )
}

#[test]
fn figure_11_holds_through_the_ftl() {
    let copies = [1, 2, 3, 4].map(|merges| hammered(&NFTL_PEN, "", merges).gc.copied_pages);
    // The neighbours' pages go out and come back, through room that a partial erase makes in the update block.
    assert_eq!(copies, [72, 72 + 108, 180 + 72, 252 + 144]);
    let result = hammered(&NFTL_PEN, "", 4);
    assert_eq!(
        (result.check.unwrap().mismatches, &result.scheme.0["update_block_partial_erases"]),
        (0, &2.into())
    );
    assert_eq!(hammered(&NFTL, "", 4).gc.copied_pages, 4 * 576);
}

#[test]
fn the_wear_limit_forces_a_plain_merge() {
    let result = [hammered(&NFTL_PEN, "pen.wear_limit=2", 6)];
    assert_eq!([total(&result, "m_merges"), total(&result, "plain_merges")], [4, 2]);
}

#[test]
fn ignored_disturbance_corrupts_pages() {
    let failure = hammered(&NFTL_PEN, "pen.handle_disturbance=false", 3).failure().unwrap().to_string();
    assert!(failure.contains("corrupted by"), "{failure}");
    // Two superblocks take turns at one spare block.
    let writes =
        pages(RequestKind::Write, (0..8).flat_map(|turn| (72..144).map(move |page| turn % 2 * 2304 + page)));
    let profile = |keys: &str| {
        drive("pen", &format!("{ONE_PLANE} die.blocks=11 drive.spare=0.2728 gc.threshold=0.15 {keys}"))
    };
    assert!(run(&profile(""), &SUPERBLOCK_PEN, writes.clone()).failure().is_none());
    let failure =
        run(&profile("pen.handle_disturbance=false"), &SUPERBLOCK_PEN, writes).failure().unwrap().to_string();
    assert!(failure.contains("corrupted by"), "{failure}");
}

#[test]
fn a_read_searches_the_update_block_from_its_newest_page() {
    let mut requests = pages(RequestKind::Write, 10..15);
    requests.extend([11, 20].map(|page| request(RequestKind::Read, 9_000_000_000, page << 14, 1 << 14)));
    let flash = run(&drive("pen", ONE_PLANE), &NFTL, requests).flash;
    assert_eq!((flash.spare_reads, flash.reads), (3, 5));
}

#[test]
fn bounded_steps_shorten_the_longest_write() {
    let [whole, stepped] = [false, true].map(|steps| {
        hammered(&NFTL, &format!("gc.yields=false nftl.bounded_steps={steps}"), 2).latency_us.write.max
    });
    assert!(stepped < whole / 5.0, "{stepped} against {whole}");
}

#[test]
fn striping_lets_a_large_write_use_every_channel() {
    for scheme in [&NFTL, &SUPERBLOCK] {
        let [striped, packed] = [0, 1].map(|planes| {
            let keys = format!(
                "drive.chips=1 die.blocks=20 drive.spare=0.3 drive.fill=0 pen.stripe_planes={planes}"
            );
            run(&drive("pen", &keys), scheme, vec![request(RequestKind::Write, 0, 0, 8 << 20)]).duration_s
        });
        assert!(striped < packed / 4.0, "{striped} s against {packed}");
    }
}

#[test]
fn a_roomy_drive_collects_from_the_start_of_its_steady_state() {
    let profile =
        drive("pen", &format!("{ONE_PLANE} die.blocks=40 drive.spare=0.6 drive.precondition=steady"));
    for scheme in [&NFTL, &SUPERBLOCK] {
        let writes = pages(RequestKind::Write, (0..1500).map(|n| n * 7919 % (16 * 576)));
        assert!(run(&profile, scheme, writes).gc.runs > 0, "{}", scheme.name);
    }
}
