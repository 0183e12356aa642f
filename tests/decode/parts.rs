//! With no `--die`, the part is what its parameter page says.

use crate::common::{Run, Sandbox};
use crate::{Plant, Session};

/// A page of ONFI 1.0: 1024 blocks of 64 pages on two planes, four address cycles, and a tBERS of 3 µs.
fn small_part() -> Vec<u8> {
    let mut page = vec![0; 254];
    let fields: [(usize, &[u8]); 7] = [
        (0, b"ONFI\x02\x00\x08"),
        (32, b"ACME        N1G08               "),
        (80, &[0, 8, 0, 0, 64]),
        (92, &[64, 0, 0, 0, 0, 4, 0, 0, 1, 0x22, 1]),
        (113, &[1]),
        (129, &[1]),
        (133, &[0xBC, 2, 3, 0, 25, 0, 100]),
    ];
    for (at, bytes) in fields {
        page[at..at + bytes.len()].copy_from_slice(bytes);
    }
    const CRC: crc::Crc<u16> = crc::Crc::<u16>::new(&crc::Algorithm { init: 0x4F4E, ..crc::CRC_16_UMTS });
    page.extend(CRC.checksum(&page).to_le_bytes());
    page
}

impl Session {
    fn command(&mut self, opcode: u8, address: &[u8]) -> &mut Self {
        address.iter().fold(self.write("10", opcode, 50), |session, &byte| session.write("01", byte, 50))
    }

    fn busy(&mut self, nanoseconds: u64) -> &mut Self {
        self.set(0, 'y', "0").set(nanoseconds, 'y', "z")
    }
}

fn decode(vcd: &str, flags: &str) -> Run {
    Sandbox::new().pipe(&format!("decode - {flags}"), vcd)
}

fn two_plane_work(erase_ns: u64) -> String {
    let mut session = Session::new(Plant::Nothing);
    session.set(100, 'c', "0").command(0xEC, &[0]).busy(1000);
    for byte in small_part() {
        session.read(byte);
    }
    session.command(0x80, &[0, 0, 0x83, 0]).write("00", 1, 50).command(0x11, &[]).busy(500);
    session.command(0x81, &[0, 0, 0xC3, 0]).write("00", 2, 50).command(0x10, &[]).busy(1000);
    session.command(0x60, &[0x80, 0]).command(0x60, &[0xC0, 0]).command(0xD0, &[]).busy(erase_ns);
    session.vcd()
}

#[test]
fn another_makers_part_is_decoded_and_held_to_its_own_page() {
    let run = decode(&two_plane_work(3000), "");
    run.fails(
        0,
        &[
            "the part is ACME N1G08",
            "program (80h 11h) plane 0 block 1 page 3",
            "program (81h 10h) plane 1 block 1 page 3",
            "erase (60h D0h) plane 1 block 1",
        ],
    );
    assert!(!run.stderr.contains("note:"), "{}", run.stderr);
    decode(&two_plane_work(3001), "").fails(1, &["busy_limit", "3001 ns", "1 violation"]);
    decode(&two_plane_work(3000), "--die tiny").fails(1, &["address_cycles", "unknown_opcode"]);
}

#[test]
fn with_no_page_no_place_is_guessed_and_that_is_said() {
    let vcd = Session::new(Plant::Nothing).vcd();
    decode(&vcd, "").fails(0, &["erase (60h D0h) address 40 02 00", "no sound parameter page"]);
    decode(&Session::new(Plant::ShortPulse).vcd(), "").fails(1, &["tWP"]);
    decode(&Session::new(Plant::NoReset).vcd(), "--timing-mode 0").ok();
    for flags in ["--set die.blocks=8", "--timing-mode 0 --ddr"] {
        decode(&vcd, flags).fails(2, &["--die"]);
    }
}

#[test]
fn this_dies_own_waves_decode_as_they_do_with_its_profile() {
    let script = "cmd ff\nwait\ncmd ec\naddr 00\nwait\nread 256\ncmd ef\naddr 01\nwrite 24 00 00 00\nwait\n\
                  erase 1/2\nprogram 1/2/0 de ad be ef\nread-page 1/2/0 4 = de ad be ef\n";
    let sandbox = Sandbox::new();
    sandbox.write("own.wl", script).run("verify own.wl --die tiny --vcd own.vcd").ok();
    let learnt = sandbox.run("decode own.vcd").ok();
    assert!(
        learnt.contains("plane 1 block 2 page 0") && learnt.contains("4 bytes out: de ad be ef"),
        "{learnt}"
    );
    let after_the_page = |listing: &str| listing.lines().skip(2).map(str::to_owned).collect::<Vec<_>>();
    assert_eq!(after_the_page(&learnt), after_the_page(&sandbox.run("decode own.vcd --die tiny").ok()));
}
