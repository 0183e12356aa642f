//! The back door, faults and images.

use super::Host;

#[test]
fn the_back_door_and_the_pins_see_the_same_cells() {
    let mut host = Host::in_mode("slc", 5, 1);
    host.chip.write_page(0x185, b"hello").unwrap();
    assert_eq!(host.read_page(0x185, 6), b"hello\xff");
    // The page counts as programmed, until it is written empty.
    for status in [0xE1, 0xE0] {
        host.load(0x184, &[1]).command(0x10).wait();
        assert_eq!(host.command(0x70).read(1), [status]);
        host.chip.write_page(0x185, &[]).unwrap();
    }
    assert_eq!(host.chip.read_page(0x184).unwrap()[..2], [1, 0xFF]);
    assert!(host.chip.read_page(1 << 19).is_err() && host.chip.write_page(0, &[0; 9000]).is_err());
    assert!(host.chip.row(0, 0, 128).is_err() && host.chip.row(1, 0, 0).is_err());
}

#[test]
fn a_fault_and_a_power_cut_show_at_the_pins() {
    let mut host = Host::in_mode("onfi-slc", 5, 1);
    host.chip.inject(0, "bad 1/2".parse().unwrap()).unwrap();
    host.command(0x60).row(5 << 6).command(0xD0).wait();
    assert_eq!(host.command(0x70).read(1), [0xE1]);
    assert!(host.chip.inject(0, "bad 2/0".parse().unwrap()).is_err());

    host.load(0, b"half").command(0x10).pause(60_000);
    host.chip.power_cycle(host.now);
    host.timing = crate::die::onfi::PinTiming::of_mode(0);
    host.command(0xFF).wait();
    assert!(![&b"half"[..], &[0xFF; 4]].contains(&&host.read_page(0, 4)[..]));
}

#[test]
fn an_image_comes_back_whole_and_a_bad_one_changes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("flash.img");
    let [mut saved, mut loaded] = [(); 2].map(|()| Host::new("tiny", &[], 2).chip);
    let rows = [saved.row(0, 3, 47).unwrap(), saved.row(1, 63, 0).unwrap()];
    rows.iter().for_each(|&row| saved.write_page(row, &row.to_le_bytes()).unwrap());
    saved.save_image(&path).unwrap();
    loaded.write_page(0, b"old").unwrap();
    loaded.load_image(&path).unwrap();
    assert_eq!(loaded.written_rows(), rows);
    assert_eq!(loaded.read_page(rows[1]).unwrap(), saved.read_page(rows[1]).unwrap());

    let image = std::fs::read(&path).unwrap();
    let edited = |from: &str, to: &str| [to.as_bytes(), &image[from.len()..]].concat();
    for (bytes, complaint) in [
        (image[..image.len() - 2116].to_vec(), "lists 2 pages and holds 1"),
        (edited("wordline-image 1", "wordline-image 2"), "version `2`"),
        (edited("wordline-image 1 luns=2", "wordline-image 1 luns=4"), "luns=4"),
        (vec![0; 2048], "whole number of pages"),
        (Vec::new(), "whole number of pages"),
        (vec![0xFF; 2112 * (2 * 64 * 48 + 1)], "no LUN 2"),
    ] {
        std::fs::write(&path, bytes).unwrap();
        let error = loaded.load_image(&path).unwrap_err().to_string();
        assert!(error.contains(complaint) && error.contains("flash.img"), "{error}");
        assert_eq!(loaded.written_rows(), rows);
    }

    // A raw dump's 49th page is the second block's first.
    std::fs::write(&path, [vec![0xFF; 2112 * 48], vec![7; 2112]].concat()).unwrap();
    loaded.load_image(&path).unwrap();
    assert_eq!(loaded.written_rows(), [64]);
}

#[test]
fn the_pins_have_bit_errors_that_differ_by_lun_and_the_back_door_has_none() {
    let mut host = Host::new("tiny", &["errors.enabled=true", "errors.floor=0.05"], 2);
    let [first, second] = [0, 1].map(|lun| {
        let row = host.chip.row(lun, 1, 2).unwrap();
        host.chip.write_page(row, &[0; 64]).unwrap();
        assert_eq!(host.chip.read_page(row).unwrap()[..64], [0; 64]);
        host.read_page(row, 64)
    });
    assert!(first != [0; 64] && second != [0; 64] && first != second);
}

#[test]
fn a_page_from_the_back_door_is_disturbed_as_any_other() {
    let mut host = Host::new("tiny", &["disturb_tolerance=0"], 1);
    host.chip.write_page(0, b"edge").unwrap();
    host.command(0x60).row(0).address(&[9]).command(0xD0).wait();
    host.load(6, &[0]).command(0x10).wait();
    assert_ne!(host.read_page(0, 4), b"edge");
}
