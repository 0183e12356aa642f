//! Several LUNs behind one CE#.

use super::{Chip, Host, NS};
use crate::die::protocol::Part;
use crate::profile::DieProfile;

impl Host {
    fn status_of(&mut self, row: u32) -> u8 {
        self.command(0x78).row(row).read(1)[0]
    }
}

#[test]
fn the_page_announces_them_and_each_keeps_its_own_data() {
    for (luns, mode) in [(2, 0), (4, 5)] {
        let mut host = Host::in_mode("onfi-slc", mode, luns);
        host.command(0xEC).address(&[0]).wait();
        let copies = host.read(512);
        assert_eq!((Part::from_parameter_page(&copies[256..]).unwrap().luns, copies[6] & 2), (luns, 2));
        for lun in 0..luns {
            host.load(lun << 17 | 0x41, &[lun as u8, 0xA5])
                .command(0x85)
                .address(&[2, 0])
                .write(&[7])
                .command(0x10)
                .pause(200);
        }
        // The programs overlap.
        assert!(host.wait() < 220_000 * NS);
        for lun in 0..luns {
            assert_eq!(host.read_page(lun << 17 | 0x41, 3), [lun as u8, 0xA5, 7]);
            assert_eq!(
                host.chip.read_page(host.chip.row(lun, 1, 1).unwrap()).unwrap()[..2],
                [lun as u8, 0xA5]
            );
        }
        assert_eq!(host.violations(), [""; 0]);
    }
}

#[test]
fn one_is_read_and_reset_while_another_erases() {
    let mut host = Host::in_mode("onfi-slc", 5, 2);
    host.chip.write_page(1 << 17, b"data").unwrap();
    host.command(0x60).row(0).command(0xD0).pause(100);
    host.command(0x00).address(&[0, 0]).row(1 << 17).command(0x30).pause(100);
    assert_eq!([host.status_of(0), host.status_of(1 << 17)], [0x80, 0x80]);
    host.pause(30_000);
    assert_eq!([host.status_of(0), host.status_of(1 << 17)], [0x80, 0xE0]);
    assert_eq!((host.command(0x00).read(4), host.pins().rb_n), (b"data".to_vec(), false));
    host.command(0xFA).row(1 << 17).pause(100);
    assert_eq!(host.status_of(1 << 17), 0x80);
    assert_eq!(host.wait(), 2_000_002_500);
    assert_eq!(host.violations(), [""; 0]);

    host.command(0x60).row(0).command(0xD0).pause(100).load(0, &[0]);
    assert!(host.violations()[0].starts_with("command_while_busy: 80h named LUN 0"));
}

#[test]
fn features_are_set_in_all_or_in_one() {
    let mut host = Host::in_mode("tiny", 5, 2);
    host.command(0xEF).address(&[0x89]).write(&[3, 0, 0, 0]).wait();
    host.command(0xD5).address(&[0, 0x89]).write(&[9, 0, 0, 0]).wait();
    for (lun, step) in [(0, 9), (1, 3)] {
        host.command(0xD4).address(&[lun, 0x89]).wait();
        assert_eq!(host.read(1), [step]);
    }
    assert_eq!(host.violations(), [""; 0]);
}

#[test]
fn a_prefix_follows_its_command_to_the_lun() {
    let mut host = Host::in_mode("tiny", 5, 2);
    let row = host.chip.row(1, 0, 0).unwrap();
    for (level, confirm) in [(1, 0x1A), (2, 0x1A), (3, 0x10)] {
        host.command(level).load(row, &[level]).command(confirm).wait();
    }
    assert_eq!([0, 1, 2].map(|page| host.read_page(row + page, 1)[0]), [1, 2, 3]);
}

#[test]
fn luns_that_cannot_be_addressed_are_refused() {
    let die = DieProfile::load("pen", &["die.blocks=8000".into()]).unwrap();
    assert!(Chip::new(&die, 2).err().unwrap().to_string().contains("cannot address 2 LUNs"));
    assert!(Chip::new(&die, 3).err().unwrap().to_string().contains("1, 2 or 4"));
}
