//! Reads a simulator's file list: `-f`, `-F`, `-y`, `-v`, `+incdir+`, `+define+`, variables and comments.

use std::path::{Path, PathBuf};

use super::toolchain::Sources;
use crate::base::error::{Error, Result};
use crate::base::text;

/// Flags that mean nothing to this bench, each with how many values follow it. `dut.toml` names the top.
const PASSED_OVER: [(&str, usize); 14] = [
    ("sv", 0),
    ("sverilog", 0),
    ("full64", 0),
    ("64bit", 0),
    ("Wall", 0),
    ("cc", 0),
    ("assert", 0),
    ("trace", 0),
    ("timing", 0),
    ("no-timing", 0),
    ("timescale", 1),
    ("top", 1),
    ("top-module", 1),
    ("work", 1),
];
const PLUS_PASSED_OVER: [&str; 7] =
    ["v2k", "sv", "librescan", "notimingchecks", "nospecify", "systemverilogext", "verilog2001ext"];
/// Lists that name each other twice over would otherwise multiply without end.
const MOST_LISTS: usize = 10_000;
const DEEPEST: usize = 32;

/// Adds what the list at `path` names. Its paths start at its own folder, or else at the current one.
pub fn read(path: &Path, sources: &mut Sources) -> Result<()> {
    let folder = path.with_file_name("");
    Reader { sources, open: Vec::new(), lists: 0 }.list(path, &[folder, PathBuf::new()])
}

/// Replaces `$NAME`, `${NAME}` and `$(NAME)` with the environment's values.
pub fn expand(word: &str) -> Result<String> {
    let (mut expanded, mut rest) = (String::new(), word);
    while let Some((before, after)) = rest.split_once('$') {
        expanded += before;
        let bracketed = [('{', '}'), ('(', ')')]
            .iter()
            .find_map(|(open, close)| after.strip_prefix(*open)?.split_once(*close));
        let end = after
            .find(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_')
            .unwrap_or(after.len());
        let name;
        (name, rest) = bracketed.unwrap_or(after.split_at(end));
        expanded += &match name {
            "" => "$".into(),
            _ => std::env::var(name).map_err(|_| {
                Error::input(format!("the variable `{name}` is not set"))
                    .mend(format!("set it, as in `export {name}=...`"))
            })?,
        };
    }
    Ok(expanded + rest)
}

/// Each word with its line. Quotes keep spaces in a word, and stay in it.
fn words(text: &str, name: &str) -> Result<Vec<(u64, String)>> {
    let (mut words, mut word, mut line, mut rest) = (Vec::new(), String::new(), 1, text);
    let unclosed = |what: &str, line| Error::input(format!("this {what} is not closed")).at_line(name, line);
    while let Some(letter) = rest.chars().next() {
        let is_remark = word.is_empty() && (letter == '#' || rest.starts_with("//"));
        let length = if is_remark {
            rest.find('\n').unwrap_or(rest.len())
        } else if word.is_empty() && rest.starts_with("/*") {
            rest[2..].find("*/").ok_or_else(|| unclosed("comment", line))? + 4
        } else if letter == '"' || (letter == '\'' && word.is_empty()) {
            let end = rest[1..].find([letter, '\n']).filter(|&end| rest[1 + end..].starts_with(letter));
            let end = end.ok_or_else(|| unclosed("quote", line))?;
            word += &format!("\"{}\"", &rest[1..=end]);
            end + 2
        } else if letter == '\\' && rest[1..].starts_with([' ', '"']) {
            word += &rest[1..2];
            2
        } else if letter.is_whitespace() || rest.starts_with("\\\n") {
            words.extend((!word.is_empty()).then(|| (line, std::mem::take(&mut word))));
            letter.len_utf8()
        } else {
            word.push(letter);
            letter.len_utf8()
        };
        line += rest[..length].matches('\n').count() as u64;
        rest = &rest[length..];
    }
    words.extend((!word.is_empty()).then_some((line, word)));
    Ok(words)
}

struct Reader<'a> {
    sources: &'a mut Sources,
    /// The lists that are being read, the outermost first.
    open: Vec<PathBuf>,
    lists: usize,
}

/// The first of `bases` that has the file or folder. A list from Windows may part its folders with `\`.
fn find(word: &str, bases: &[PathBuf], is_folder: bool) -> Result<PathBuf> {
    let name = expand(&word.replace('"', ""))?;
    let names = [name.clone(), name.replace('\\', "/")];
    let mut choices = names.iter().flat_map(|name| bases.iter().map(move |base| base.join(name)));
    choices.find(|path| if is_folder { path.is_dir() } else { path.is_file() }).ok_or_else(|| {
        let (kind, tried) = (if is_folder { "folder" } else { "file" }, bases[0].join(&name));
        Error::input(format!("there is no {kind} `{}`", tried.display()))
            .mend("a path starts at the folder of the outermost list, or of a list that -F names; quote one with spaces")
    })
}

/// `NAME` or `NAME=VALUE`. Quotes around all of it only kept its spaces.
fn assignment(word: &str) -> Result<String> {
    expand(word.strip_prefix('"').and_then(|word| word.strip_suffix('"')).unwrap_or(word))
}

/// The parts of a `+` flag. A `+` in quotes parts nothing.
fn parts(word: &str) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    let parts = word.split(move |letter| {
        is_quoted ^= letter == '"';
        letter == '+' && !is_quoted
    });
    parts.filter(|part| !part.is_empty())
}

fn add_once(paths: &mut Vec<PathBuf>, path: PathBuf) {
    let real = path.canonicalize().ok();
    if !paths.iter().any(|known| known.file_name() == path.file_name() && known.canonicalize().ok() == real) {
        paths.push(path);
    }
}

impl Reader<'_> {
    fn list(&mut self, path: &Path, bases: &[PathBuf]) -> Result<()> {
        let (name, real) = (path.display().to_string(), path.canonicalize().unwrap_or(path.into()));
        self.lists += 1;
        if self.open.contains(&real) || self.open.len() > DEEPEST || self.lists > MOST_LISTS {
            return Err(Error::input(format!("the lists name each other without end, through `{name}`"))
                .mend("remove this line"));
        }
        self.open.push(real);
        let mut words = words(&text::read_with_any_comments(path)?, &name)?.into_iter();
        while let Some((line, word)) = words.next() {
            let mut value = || {
                words
                    .next()
                    .map(|(_, value)| value)
                    .ok_or_else(|| Error::input(format!("`{word}` needs a value after it")))
            };
            self.word(&word, &mut value, path, bases).map_err(|error| error.at_line(&name, line))?;
        }
        self.open.pop();
        Ok(())
    }

    fn word(
        &mut self,
        word: &str,
        value: &mut dyn FnMut() -> Result<String>,
        list: &Path,
        bases: &[PathBuf],
    ) -> Result<()> {
        // Tools differ on where the paths of a `-f` list start, so its own folder is the last resort.
        let bases = &[bases, &[list.with_file_name("")]].concat();
        let word = word
            .strip_prefix("\"+")
            .and_then(|rest| Some(format!("+{}", rest.strip_suffix('"')?)))
            .unwrap_or(word.into());
        let unknown = || {
            Err(Error::input(format!("`{word}` is not a flag that Wordline knows"))
                .mend("it takes -f, -F, -y, -v, -I, -D, -G, -Wno-, +incdir+, +define+ and +libext+"))
        };
        if word.starts_with('+') {
            let mut parts = parts(&word);
            let flag = parts.next().unwrap_or_default();
            for part in parts.filter(|_| !PLUS_PASSED_OVER.contains(&flag)) {
                match flag {
                    "incdir" => add_once(&mut self.sources.include_folders, find(part, bases, true)?),
                    "define" => self.sources.defines.push(assignment(part)?),
                    "libext" => self.sources.extensions.push(part.into()),
                    _ => return unknown(),
                }
            }
            let is_known = PLUS_PASSED_OVER.contains(&flag) || ["incdir", "define", "libext"].contains(&flag);
            return if is_known { Ok(()) } else { unknown() };
        }
        let Some(flag) = word.strip_prefix("--").or(word.strip_prefix('-')) else {
            add_once(&mut self.sources.files, find(&word, bases, false)?);
            return Ok(());
        };
        let mut joined =
            |start: usize| if flag.len() > start { Ok(flag[start..].to_owned()) } else { value() };
        match flag {
            "f" => self.list(&find(&joined(1)?, bases, false)?, &bases[..bases.len() - 1])?,
            "F" => {
                let inner = find(&joined(1)?, bases, false)?;
                self.list(&inner, &[inner.with_file_name("")])?;
            }
            "y" => add_once(&mut self.sources.library_folders, find(&joined(1)?, bases, true)?),
            "v" => add_once(&mut self.sources.library_files, find(&joined(1)?, bases, false)?),
            "incdir" => add_once(&mut self.sources.include_folders, find(&joined(6)?, bases, true)?),
            "define" => self.sources.defines.push(assignment(&joined(6)?)?),
            _ if flag.starts_with('I') => {
                add_once(&mut self.sources.include_folders, find(&joined(1)?, bases, true)?)
            }
            _ if flag.starts_with('D') => self.sources.defines.push(assignment(&joined(1)?)?),
            _ if flag.starts_with('G') => self.sources.parameters.push(assignment(&joined(1)?)?),
            _ if flag.starts_with("Wno-") => self.sources.lint_flags.push(format!("-{flag}")),
            _ => match PASSED_OVER.iter().find(|(name, _)| flag.split('=').next() == Some(name)) {
                Some((_, 1)) if !flag.contains('=') => drop(value()?),
                Some(_) => {}
                None => return unknown(),
            },
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[expect(clippy::type_complexity, reason = "a test's helper")]
    fn sources_of(files: &[(&str, &str)]) -> Result<(Sources, impl Fn(&[PathBuf]) -> Vec<String> + use<>)> {
        let folder = tempfile::tempdir().unwrap();
        for (name, text) in files {
            crate::base::output::write(&folder.path().join(name), text).unwrap();
        }
        let mut sources = Sources::default();
        read(&folder.path().join(files[0].0), &mut sources)?;
        let relative = move |paths: &[PathBuf]| {
            paths.iter().map(|path| path.strip_prefix(folder.path()).unwrap().display().to_string()).collect()
        };
        Ok((sources, relative))
    }

    #[test]
    fn a_projects_list_gives_its_files_folders_and_defines() {
        let top = "// remark\r\n# another\r\n/* a.sv\n */ +incdir+inc+\"my inc\" +define+A+W=8'hff+S=\"x+y\" -DB=2 -GN=3\n\
                   -sverilog -timescale=1ns/1ps --top-module t +libext+.v+.vp -y inc \\\n -v inc/cells.v \"my inc/b.sv\" \
                   -F ip/ip.f -f ip/flat.f ${CARGO_PKG_NAME}/$(CARGO_PKG_NAME).sv ip\\c.sv my\\ inc/b.sv // b.sv";
        let empty =
            ["inc/cells.v", "my inc/b.sv", "ip/c.sv", "c.sv", "wordline/wordline.sv"].map(|name| (name, ""));
        let lists = [("top.f", top), ("ip/ip.f", "c.sv +incdir+."), ("ip/flat.f", "c.sv")];
        let (sources, relative) = sources_of(&[&lists[..], &empty].concat()).unwrap();
        assert_eq!(relative(&sources.files), ["my inc/b.sv", "ip/c.sv", "c.sv", "wordline/wordline.sv"]);
        assert_eq!(relative(&sources.include_folders), ["inc", "my inc", "ip"]);
        assert_eq!(
            relative(&[sources.library_folders, sources.library_files].concat()),
            ["inc", "inc/cells.v"]
        );
        assert_eq!(sources.defines, ["A", "W=8'hff", "S=\"x+y\"", "B=2"]);
        assert_eq!(
            (sources.parameters, sources.extensions),
            (vec!["N=3".into()], vec![".v".into(), ".vp".into()])
        );
    }

    #[test]
    fn a_fault_gets_its_line() {
        for (text, complaint) in [
            ("\n\nlost.sv", "a.f:3: there is no file"),
            ("\n$NO_SUCH_VARIABLE/a.sv", "a.f:2: the variable `NO_SUCH_VARIABLE` is not set"),
            ("-f a.f", "a.f:1: the lists name each other"),
            ("-y", "a.f:1: `-y` needs a value"),
            ("--exe", "`--exe` is not a flag"),
            ("+what", "`+what` is not a flag"),
            ("\n/*/", "a.f:2: this comment is not closed"),
            ("\"a\nb\"", "a.f:1: this quote is not closed"),
        ] {
            let error = sources_of(&[("a.f", text)]).err().unwrap().to_string();
            assert!(error.contains(complaint), "{error}");
        }
    }
}
