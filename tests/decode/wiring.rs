//! Pins that are bits of wider signals, or have a tool's own names.

use crate::{
    BUS, NAMES, Plant, Session, assert_clean, bit_variables, bus, decode, header, rules, single_bits, widened,
};

/// The session on chip 1 of 2, whose CE# and R/B# are vectors. The other chip is busy throughout.
fn two_chips(plant: Plant) -> String {
    let vcd =
        Session::new(plant).vcd().replace("1 c ce_n", "2 c ce_n [1:0]").replace("1 y rb_n", "2 y rb_n [1:0]");
    let changes = [("\n1c", "\nb11 c"), ("\n0c", "\nb01 c"), ("\nzy", "\nbz0 y"), ("\n0y", "\nb0 y")];
    changes.iter().fold(vcd, |vcd, (scalar, vector)| vcd.replace(scalar, vector))
}

#[test]
fn vectors_of_ce_and_rb_follow_the_chip_in_use() {
    let vcd = two_chips(Plant::Nothing);
    assert_clean(&vcd, "");
    assert_clean(&vcd, "--pin ce_n=ce_n[1]");
    let pins = &decode(&vcd, "--json").json()["pins"];
    assert_eq!([&pins["ce_n"], &pins["rb_n"]], ["tb.ce_n[1]", "tb.rb_n[1]"]);
    assert_eq!(rules(&decode(two_chips(Plant::CommandWhileBusy), "--json")), ["command_while_busy"]);
    let both = vcd.replace("#6760\n", "#6760\nb10 c\n");
    decode(both, "").fails(2, &["CE# has 2 bits", "--pin ce_n=tb.ce_n[0]", "erase (60h D0h)"]);
}

#[test]
fn a_chips_own_pins_win_over_the_boards_vectors() {
    let board =
        crate::scope("board", NAMES, BUS).replace("1 c ce_n", "16 k ce_n").replace("$upscope $end", "");
    let vcd = Session::new(Plant::Nothing).vcd().replace("$scope", &format!("{board}$scope"));
    assert_eq!(decode(vcd, "--json").json()["pins"]["ce_n"], "board.tb.ce_n");
}

#[test]
fn a_vector_that_cannot_be_matched_to_a_chip_is_not_dropped() {
    decode(two_chips(Plant::Nothing), "--pin ce_n=low")
        .fails(2, &["tb.rb_n has 2 bits", "--pin rb_n=tb.rb_n[0]"]);
    let vcd = Session::new(Plant::Nothing).vcd();
    decode(vcd.replace("1 p wp_n", "4 p wp_n"), "").fails(2, &["tb.wp_n has 4 bits"]);
    decode(vcd.replace("1 c ce_n", "16 c ce_n"), "")
        .fails(2, &["tb.ce_n has 16 bits", "--pin ce_n=tb.ce_n[0]"]);
}

#[test]
fn a_bus_of_sixteen_bits_gives_its_low_byte() {
    let session = Session::new(Plant::Nothing);
    let body = session.body(|ns| ns, |value| bus(&format!("zzzz1010{}", widened(value))));
    let vcd = header("1ns", NAMES, "$var wire 16 d dq [15:0] $end\n") + &body;
    assert_clean(&vcd, "");
    decode(&vcd, "").fails(0, &["DQ has 16 bits"]);
    let high = String::from_iter((8..16).map(|bit| format!("$var wire 1 d{bit} IO{bit} $end\n")));
    let bits = bit_variables(|bit| format!("IO{bit}")) + &high;
    assert_clean(header("1ns", NAMES, &bits) + &session.body(|ns| ns, single_bits), "");
}

#[test]
fn vivados_names_and_its_count_of_samples_are_read() {
    let session = Session::new(Plant::Nothing);
    let names =
        ["u_top/ce_n", "u_top/u_phy2/cle_1", "ALE_0", "we_n_OBUF", "u_top/dbg_re_n", "wp_n", "u_top/R/B#"];
    for name in [|n| format!("DQ{n}_0"), |n| format!("u_1/nand_0_dq_{n}"), |n| format!("u_top/dq[{n}]")] {
        let vcd = header("1ps", names, &bit_variables(name)) + &session.body(|ns| ns / 10, single_bits);
        assert_clean(&vcd, "--sample-period 10ns");
        assert_clean(&vcd, "--sample-period 100MHz --pin cle=cle_1");
    }
}

#[test]
fn channels_named_0_and_1_are_not_tied_pins() {
    let body = Session::new(Plant::Nothing).body(|ns| ns, bus);
    let vcd = header("1ns", ["1", "0", "2", "3", "4", "5", "6"], BUS) + &body;
    let map = "--pin ce_n=1 --pin cle=0 --pin ale=2 --pin we_n=3 --pin re_n=4 --pin rb_n=6";
    assert_clean(&vcd, map);
    assert_clean(&vcd, &format!("{map} --pin wp_n=high"));
    decode(&vcd, &format!("{map} --pin wp_n=1")).fails(2, &["`1` is a channel", "`high`"]);
}
