//! What every TOML file of a user's shares: its errors, and its `version`.

use toml::Value;

use super::error::{Error, Result};

/// What word processors and web pages put in place of TOML's characters.
const LOOKALIKES: [(&str, &str, &str); 5] = [
    ("\u{a0}\u{2007}\u{202f}", "a no-break space", "type an ordinary space in its place"),
    (
        "\u{2002}\u{2003}\u{2009}\u{200a}\u{3000}",
        "a typographic space",
        "type an ordinary space in its place",
    ),
    ("\u{200b}\u{200c}\u{200d}\u{200e}\u{200f}\u{2060}\u{feff}\u{ad}", "an invisible character", "delete it"),
    ("“”„‘’«»", "a curly quote", "type a straight \" in its place"),
    ("‐‑–—−", "a dash that is not a hyphen", "type - in its place"),
];

/// `error` at its line of `text`, which is the file `name`. `mend` serves where nothing more exact is known.
pub fn misread(name: &str, text: &str, error: &toml::de::Error, mend: &str) -> Error {
    let before = text.get(..error.span().map_or(0, |span| span.start)).unwrap_or_default();
    let index = before.matches('\n').count();
    let line = text.split('\n').nth(index).unwrap_or_default();
    // In a string or a comment they are harmless.
    let mut quoted = false;
    let bare = (1..).zip(line.chars()).filter(|&(_, letter)| {
        quoted ^= letter == '"';
        !quoted
    });
    let lookalike = bare.take_while(|&(_, letter)| letter != '#').find_map(|(column, letter)| {
        let (_, what, mend) = LOOKALIKES.iter().find(|(letters, ..)| letters.contains(letter))?;
        Some(Error::input(format!("column {column} holds {what} (U+{:04X})", u32::from(letter))).mend(*mend))
    });
    let plain = || Error::input(error.message()).mend(mend_for_quotes(error.message()).unwrap_or(mend));
    lookalike.unwrap_or_else(plain).at_line(name, index as u64 + 1)
}

/// The mend for serde's `message`, if it is about a number or a truth value in quotes.
pub fn mend_for_quotes(message: &str) -> Option<&'static str> {
    let (value, wanted) = message.strip_prefix("invalid type: string \"")?.split_once('"')?;
    let is_scalar = value.trim().parse::<f64>().is_ok() || value.parse::<bool>().is_ok();
    (is_scalar && !wanted.contains("sequence")).then_some("drop the quotes")
}

/// Accepts a version from 1 to `latest`, also as `"1"` or `1.0`. `files` names the kind, such as "plans".
pub fn check_version(version: Option<&Value>, latest: u32, files: &str) -> Result<()> {
    let Some(version) = version else { return Ok(()) };
    let text = version.as_str().map_or_else(|| version.to_string(), |text| text.trim().to_owned());
    match text.strip_suffix(".0").unwrap_or(&text).parse::<u64>() {
        Ok(number) if number > latest.into() => Err(Error::input(format!(
            "`version` is {version}, and this release reads {files} up to version {latest}"
        ))
        .mend(format!("use a later Wordline, or set `version = {latest}`"))),
        Ok(1..) => Ok(()),
        _ => Err(Error::input(format!("`version` is {version}, which is not the number of a format"))
            .mend(format!("write `version = {latest}`"))),
    }
}
