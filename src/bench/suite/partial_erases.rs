//! A script for any die with partial erase: every index, and the pages on both sides of its edges.

use std::fmt::Write;

use crate::die::PartialBlock;
use crate::profile::DieProfile;

pub const NAME: &str = "every-partial-erase";

/// `None` for a die without partial erase.
pub fn script(die: &DieProfile) -> Option<String> {
    let pages = die.pages_per_block();
    let mut text = String::from("start\n");
    for index in (1..=u8::MAX).take((2 << die.partial_erase_depth) - 1) {
        let part = PartialBlock(index).span(pages);
        let mut edges = vec![
            0,
            part.start.saturating_sub(1),
            part.start,
            part.end - 1,
            part.end.min(pages - 1),
            pages - 1,
        ];
        edges.dedup();
        let block =
            format!("{}/{}", u32::from(index) % die.planes, u32::from(index) / die.planes % die.blocks);
        let _ = writeln!(text, "erase {block}");
        for page in &edges {
            let _ = writeln!(text, "program {block}/{page} r{page}*2");
        }
        let _ = writeln!(text, "erase {block} {index}\nstatus = e0");
        for page in &edges {
            let data = if part.contains(page) { "ff".to_owned() } else { format!("r{page}") };
            let _ = writeln!(text, "read-page {block}/{page} 2 = {data}*2");
        }
    }
    (die.partial_erase_depth > 0).then_some(text)
}
