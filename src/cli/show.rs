//! `wordline show`.

use super::common::print;
use crate::base::error::{Error, Result, choose_from};
use crate::profile::Kind;

#[derive(clap::Args)]
pub struct Args {
    /// A die or a drive preset. Without one, list them
    name: Option<String>,
    /// Print the die, where a drive has the same name
    #[arg(long)]
    die: bool,
}

pub fn run(args: &Args) -> Result<()> {
    let Some(name) = &args.name else {
        return print(format_args!(
            "dies:   {}\ndrives: {}",
            Kind::Die.names().join(" "),
            Kind::Drive.names().join(" ")
        ));
    };
    let drive = Kind::Drive.text(name).filter(|_| !args.die).map(with_dies_written_out);
    let Some(text) = drive.or_else(|| Kind::Die.text(name).map(str::to_owned)) else {
        let mut names = [Kind::Die.names(), if args.die { Vec::new() } else { Kind::Drive.names() }].concat();
        names.sort_unstable();
        names.dedup();
        return Err(Error::input(format!("`{name}` is not a preset")).mend(choose_from(name, names)));
    };
    print(text.trim_end())
}

/// A drive's text, with each die table that names a preset replaced by all of that die's keys. The file then
/// serves as `--die` too, and shows everything that can be changed.
fn with_dies_written_out(drive: &str) -> String {
    let tables = split_tables(drive);
    let mut text = String::new();
    for (name, lines) in &tables {
        let preset = lines
            .iter()
            .find_map(|line| Kind::Die.text(line.strip_prefix("preset = \"")?.split('"').next()?));
        match preset {
            Some(die) if name.starts_with("die") => text += &die_over(die, name, &tables),
            _ if name.starts_with("die") && text.contains(&format!("[{name}]")) => {}
            _ => text.extend(lines.iter().flat_map(|line| [line, "\n"])),
        }
    }
    text
}

/// The die preset's tables under the name `root`, with the drive's own lines in place of those they override.
fn die_over(die: &str, root: &str, drive: &[(&str, Vec<&str>)]) -> String {
    fn key_of(line: &str) -> Option<&str> {
        line.split_once('=').filter(|_| !line.starts_with('#')).map(|(key, _)| key.trim())
    }
    let mut text = format!("{}\n", die.lines().next().unwrap_or_default());
    for (name, lines) in split_tables(die).into_iter().skip(1) {
        let name = name.replacen("die", root, 1);
        text += &format!("[{name}]\n");
        for line in &lines[1..] {
            let mut own = drive.iter().filter(|(table, _)| *table == name).flat_map(|(_, lines)| lines);
            text.extend([
                *own.find(|own| key_of(own).is_some() && key_of(own) == key_of(line)).unwrap_or(line),
                "\n",
            ]);
        }
    }
    text + "\n"
}

/// Each table's name and lines, its header first. The lines before any table come first, with no name.
fn split_tables(text: &str) -> Vec<(&str, Vec<&str>)> {
    let mut tables = vec![("", Vec::new())];
    for line in text.lines() {
        match line.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
            Some((name, _)) => tables.push((name, vec![line])),
            None => tables.last_mut().into_iter().for_each(|(_, lines)| lines.push(line)),
        }
    }
    tables
}
