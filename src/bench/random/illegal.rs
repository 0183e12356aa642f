//! Sequences that the datasheet says end in FAIL and change no cell. `; ` parts the lines.

use super::dice::Dice;
use super::episode::Target;
use crate::die::onfi::PageAddress;
use crate::profile::DieProfile;

pub fn sequence(die: &DieProfile, target: &Target, dice: &mut Dice) -> String {
    let at = target.pages(0).next().unwrap_or_default();
    let name = |at: PageAddress| format!("{}/{}/{}", at.plane, at.block, at.page);
    let load = |at: PageAddress| format!("cmd 80; page {}; write 00*9", name(at));
    let erase = format!("cmd 60; row {}", name(at));
    let word_line = PageAddress { page: at.page / die.bits_per_cell, ..at };
    let other_plane = PageAddress { plane: (at.plane + 1) % die.planes, ..at };

    let mut choices = vec![
        format!("{}; cmd 11; {}; cmd 10", load(at), load(at)),
        format!("{erase}; cmd d1; {erase}; cmd d0"),
        format!("{erase}; cmd d1; {}; cmd 10", load(other_plane)),
        format!("{erase}; addr 00; cmd d0"),
        format!("{erase}; addr 01 01; cmd d0"),
        format!("cmd 80; page {}+{}; write 00*2; cmd 10", name(at), die.columns() - 1),
        // A spoiled level fails the rest of its sequence too, up to the last confirm.
        format!("cmd 02; {}; cmd 1a; wait; status = e1; cmd 10", load(word_line)),
    ];
    if die.partial_erase_depth < 7 {
        choices
            .push(format!("{erase}; addr {:02x}; cmd d0", dice.spread(2 << die.partial_erase_depth..=255)));
    }
    if die.pages_per_block() > 1 {
        let page = (at.page ^ 1 << dice.below(die.page_bits())) % (1 << die.page_bits());
        choices.push(format!("{}; cmd 11; {}; cmd 10", load(at), load(PageAddress { page, ..other_plane })));
    }
    let last_block = ((1 << 24) >> die.page_bits()) / die.planes - 1;
    if die.blocks <= last_block {
        // A good block with one more bit set shows a comparison that ignores that bit.
        let near = at.block | 1 << dice.below(last_block.ilog2() + 1);
        let block = if near >= die.blocks { near } else { dice.spread(die.blocks..=last_block) };
        choices.push(format!("{}; cmd 10", load(PageAddress { block, ..at })));
    }
    if !die.pages_per_block().is_power_of_two() {
        let page = dice.spread(die.pages_per_block()..=(1 << die.page_bits()) - 1);
        choices.push(format!("{}; cmd 10", load(PageAddress { page, ..at })));
    }
    if die.features.fsp {
        // The first level is good. The second is in another block or word line, or is not the second.
        let stray = match dice.below(3) {
            0 if last_block > 0 => {
                PageAddress { block: word_line.block ^ 1 << dice.below(last_block.ilog2() + 1), ..word_line }
            }
            1 => PageAddress { page: word_line.page ^ 1 << dice.below(die.page_bits()), ..word_line },
            _ => word_line,
        };
        let level = if stray == word_line { 3 } else { 2 };
        let confirm = if die.bits_per_cell == 2 { "10" } else { "1a; wait; status = e1; cmd 10" };
        choices.push(format!(
            "cmd 01; {}; cmd 1a; wait; cmd 0{level}; {}; cmd {confirm}",
            load(word_line),
            load(stray)
        ));
        choices.push(format!("cmd 01; {0}; cmd 1a; wait; cmd 01; {0}; cmd 10", load(word_line)));
    }
    dice.pick(&choices)
}
