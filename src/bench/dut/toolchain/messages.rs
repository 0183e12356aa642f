//! Reads what Verilator prints, so that a user gets places and causes, and no log.

use crate::base::error::Error;

/// Later errors mostly follow from these.
const ERRORS_SHOWN: usize = 3;

#[derive(Debug, Default)]
pub struct Messages {
    errors: Vec<Message>,
    /// One line each.
    pub warnings: Vec<String>,
    /// What stands in for an error if Verilator stops without one.
    last_line: String,
}

#[derive(Debug)]
struct Message {
    /// The file, and the line in it.
    place: Option<(String, u64)>,
    cause: String,
    /// The source line, with its marker, and Verilator's suggestions.
    excerpt: Vec<String>,
}

pub fn parse(text: &str) -> Messages {
    let mut messages = Messages {
        last_line: text.lines().last().unwrap_or("it gave no reason").into(),
        ..Messages::default()
    };
    let mut in_error = false;
    for line in text.lines() {
        if let Some((kind, rest)) = line.strip_prefix('%').and_then(|line| line.split_once(": ")) {
            let message = Message::parse(rest);
            let is_noise = ["Exiting due to", "Command Failed", "This may be because"];
            in_error =
                kind.starts_with("Error") && !is_noise.iter().any(|start| message.cause.starts_with(start));
            if in_error {
                messages.errors.push(message);
            } else if let Some(code) = kind.strip_prefix("Warning-") {
                messages.warnings.push(format!("{} ({code})", message.headline()));
            }
        } else if let Some(error) = messages.errors.last_mut().filter(|_| in_error) {
            let is_source = line
                .trim_start()
                .trim_start_matches(|digit: char| digit.is_ascii_digit())
                .trim_start()
                .starts_with('|');
            match line.split_once(": ... Suggested alternative") {
                Some((_, name)) => error.cause += &format!("; did you mean{}?", name.trim_start_matches(':')),
                None if is_source && error.excerpt.len() < 2 => error.excerpt.push(line.into()),
                None => {}
            }
        }
    }
    messages
}

impl Message {
    /// `FILE:LINE:COLUMN: CAUSE`, with or without the column or the whole place.
    fn parse(text: &str) -> Self {
        let placed = text.match_indices(": ").find_map(|(end, _)| {
            let (start, last) = text[..end].rsplit_once(':')?;
            let with_column =
                start.rsplit_once(':').and_then(|(file, line)| Some((file, line.parse().ok()?)));
            let (file, line) = with_column.unwrap_or((start, last.parse().ok()?));
            Some((Some((file.to_owned(), line)), &text[end + 2..]))
        });
        let (place, cause) = placed.unwrap_or((None, text));
        Self { place, cause: cause.trim().into(), excerpt: Vec::new() }
    }

    fn headline(&self) -> String {
        self.place
            .as_ref()
            .map_or(self.cause.clone(), |(file, line)| format!("{file}:{line}: {}", self.cause))
    }
}

impl Messages {
    /// Of two failed readings of the same sources, the one that stumbled later took them for the right language.
    pub fn got_further_than(&self, other: &Self) -> bool {
        match [self, other].map(|messages| messages.errors.first().and_then(|error| error.place.as_ref())) {
            [Some((file, line)), Some((other_file, other_line))] => {
                let stumbled = other.errors[0].cause.contains("syntax error") && other_file.ends_with(".v");
                let parsed = !self.errors[0].cause.contains("syntax error") || !file.ends_with(".v");
                stumbled && (parsed || (file == other_file && line > other_line))
            }
            // An error with no place, such as a missing top module, comes after every file is parsed.
            [None, Some(_)] => !self.errors.is_empty(),
            _ => false,
        }
    }

    pub fn into_error(self, top: &str) -> Error {
        let Some(first) = self.errors.first() else {
            return Error::input(format!("Verilator stopped: {}", self.last_line));
        };
        if first.cause.contains("--top-module") {
            return Error::input(format!("the sources have no module `{top}`"))
                .mend("list the file that holds it, or correct `top`");
        }
        let mut lines = vec![first.cause.clone()];
        lines.extend(first.excerpt.iter().cloned());
        for error in self.errors.iter().take(ERRORS_SHOWN).skip(1) {
            lines.push(error.headline());
            lines.extend(error.excerpt.iter().cloned());
        }
        if self.errors.len() > ERRORS_SHOWN {
            lines.push(format!("and {} more", self.errors.len() - ERRORS_SHOWN));
        }
        let error = Error::input(lines.join("\n"));
        match &first.place {
            Some((file, line)) => error.at_line(file, *line),
            None => error,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_error_keeps_its_place_and_source_and_loses_the_advice_on_verilator() {
        let messages = parse(
            "%Warning-WIDTH: a.sv:2:5: too wide\n    2 | x\n%Error: my: dir/a.sv:4:9: Can't find definition of variable: 'lyer'\n  \
             : ... Suggested alternative: 'layer'\n    4 | a = lyer;\n      |     ^~~~\n   ... See the manual\n\
             %Error: Exiting due to 1 error(s)\n",
        );
        assert_eq!(messages.warnings, ["a.sv:2: too wide (WIDTH)"]);
        assert_eq!(
            messages.into_error("top").to_string(),
            "my: dir/a.sv:4: Can't find definition of variable: 'lyer'; did you mean 'layer'?\n    4 | a = lyer;\n      |     ^~~~"
        );
    }
}
