//! Layouts that make GTKWave and Surfer open one of the bench's waveforms on what matters.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use super::dump::Dump;
use super::view::{Format, Role, Row, View};
use crate::base::error::Result;
use crate::base::output;

/// Marks a layout as generated. One that a viewer has saved over lacks it, and is kept.
const MARK: &str = "Written by wordline layout.";
/// GTKWave's window, and the part of its width that names and values take.
const WINDOW: (u32, u32) = (1280, 760);
const NAMES_WIDTH: u32 = 470;
/// GTKWave names its markers A to Z.
const GTKWAVE_MARKERS: usize = 26;
/// Surfer has 255, and gives each a row.
const SURFER_MARKERS: usize = 250;

/// Writes `NAME.gtkw` for GTKWave and `NAME.sucl` for Surfer beside the waveform, and gives the files written.
pub fn write(waves: &Path) -> Result<Vec<PathBuf>> {
    let dump = Dump::read(waves)?;
    let (view, mut written) = (View::of(&dump), Vec::new());
    for (extension, text) in [("gtkw", gtkwave(waves, &view, dump.extent())), ("sucl", surfer(&view))] {
        let path = waves.with_extension(extension);
        let is_ours = |old: Vec<u8>| {
            old.split(|&byte| byte == b'\n').take(1).any(|line| line.ends_with(MARK.as_bytes()))
        };
        if std::fs::read(&path).ok().is_none_or(is_ours) {
            output::write(&path, text)?;
            written.push(path);
        }
    }
    Ok(written)
}

/// The same for a waveform that was just recorded, unless it went to a pipe or a device.
pub fn add(waves: &Path) -> Result<()> {
    let is_plain =
        waves.is_file() && !["/dev/stdout", "/dev/fd", "/proc"].iter().any(|it| waves.starts_with(it));
    if is_plain { write(waves).map(drop) } else { Ok(()) }
}

fn gtkwave(waves: &Path, view: &View, (start, end): (u64, u64)) -> String {
    let file = std::path::absolute(waves).unwrap_or_else(|_| waves.into());
    let mut text = format!("[*] {MARK}\n[dumpfile] \"{}\"\n", file.display());
    // GTKWave opens at the start of the file if its window would reach past the end.
    let length = view.to_ps - view.from_ps;
    let from = view.from_ps.min(end.saturating_sub(length + length / 25)).max(start);
    let _ = writeln!(text, "[timestart] {from}\n[size] {} {}", WINDOW.0, WINDOW.1);
    // At a zoom of -z, 200 pixels hold 2^z steps of time. Scroll bars and frames take 70 pixels.
    let zoom = -(length as f64 * 200.0 / f64::from(WINDOW.0 - NAMES_WIDTH - 70)).log2();
    let markers = view.markers(GTKWAVE_MARKERS);
    let times =
        (0..GTKWAVE_MARKERS).map(|index| markers.get(index).map_or("-1".into(), |it| it.0.to_string()));
    let _ = writeln!(text, "*{:.6} {} {}", zoom.min(0.0), view.cursor_ps, Vec::from_iter(times).join(" "));
    for (letter, (_, caption)) in ('A'..).zip(markers) {
        let _ = writeln!(text, "[markername] {letter}{caption}");
    }
    let _ = writeln!(text, "[sst_width] 1\n[signals_width] {NAMES_WIDTH}\n[sst_expanded] 0");
    for (name, rows) in &view.groups {
        // GTKWave's flags: 800200 opens a group and 1000200 ends it.
        let _ = writeln!(text, "@800200\n-{name}");
        for Row { variable, label, format, role } in rows {
            let flags = match format {
                Format::Text => "820",
                _ if variable.range.is_empty() => "28",
                Format::Hex => "22",
                Format::Decimal => "24",
            };
            let colour = match role {
                Role::Plain => "",
                Role::Wrong => "[color] 1\n",
                Role::Model => "[color] 3\n",
            };
            let path = variable.path.replace(".[", "[");
            let _ = writeln!(text, "@{flags}\n{colour}+{{{label}}} {path}{}", variable.range);
        }
        let _ = writeln!(text, "@1000200\n-{name}");
    }
    text
}

fn surfer(view: &View) -> String {
    let (mut text, mut index) = (format!("# {MARK}\n"), 0);
    for (name, rows) in &view.groups {
        let _ = writeln!(text, "divider_add {name}");
        index += 1;
        for Row { variable, label, format, role } in rows {
            // Surfer names a row by its index in hex, with the digits a to p.
            let digit = |hex: char| char::from(b'a' + hex.to_digit(16).unwrap_or(0) as u8);
            let place: String = format!("{index:x}").chars().map(digit).collect();
            let _ = writeln!(text, "variable_add {}\nitem_focus {place}\nitem_rename {label}", variable.path);
            text += match format {
                Format::Text => "item_set_format ASCII\n",
                Format::Decimal if !variable.range.is_empty() => "item_set_format Unsigned\n",
                _ => "",
            };
            text += match role {
                Role::Plain => "item_unfocus\n",
                Role::Wrong => "item_set_color Red\nitem_unfocus\n",
                Role::Model => "item_set_color Yellow\nitem_unfocus\n",
            };
            index += 1;
        }
    }
    text.extend(view.failure.map(|name| format!("marker_set {name} {}\n", view.cursor_ps)));
    for (number, (time, caption)) in (1..).zip(view.markers(SURFER_MARKERS)) {
        // A name is one word, and a second marker of that name would move the first.
        let name = caption.replace(|letter: char| !letter.is_ascii_alphanumeric() && letter != '/', "_");
        let _ = writeln!(text, "marker_set {number}_{name} {time}");
    }
    text + &format!("cursor_set {}\nzoom_to {} {}\n", view.cursor_ps, view.from_ps, view.to_ps)
}
