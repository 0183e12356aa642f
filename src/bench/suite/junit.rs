//! A regression's results as JUnit XML, in the form that the schemas of Jenkins and Maven accept.

use std::fmt::Write;

use super::Summary;
use crate::base::error::Result;

/// XML 1.0 has no way to write most control characters.
fn escaped(text: &str) -> String {
    let escape = |letter: char| match letter {
        '&' | '<' | '>' | '"' => format!("&#{};", u32::from(letter)),
        '\n' | '\t' => letter.into(),
        _ if letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}') => {
            char::REPLACEMENT_CHARACTER.into()
        }
        _ => letter.into(),
    };
    text.chars().map(escape).collect()
}

#[derive(Default)]
struct Cases {
    xml: String,
    tests: usize,
    failures: usize,
    skipped: usize,
    seconds: f32,
}

impl Cases {
    fn add(&mut self, name: &str, class: &str, seconds: f32, body: &str) {
        let (name, class) = (escaped(name), escaped(class));
        let _ = writeln!(
            self.xml,
            r#"    <testcase name="{name}" classname="wordline.{class}" time="{seconds:.3}">{body}</testcase>"#
        );
        self.tests += 1;
        self.seconds += seconds;
    }

    fn add_verdict(&mut self, name: &str, class: &str, seconds: f32, report: Option<&str>) {
        let failure = report.map(|report| {
            let message = escaped(report.lines().next().unwrap_or_default());
            format!(r#"<failure type="check" message="{message}">{}</failure>"#, escaped(report))
        });
        self.failures += usize::from(failure.is_some());
        self.add(name, class, seconds, &failure.unwrap_or_default());
    }
}

impl Summary {
    /// `verdicts` are those on the run as a whole, such as its coverage. Each is a test of its own.
    pub fn junit(&self, verdicts: &[(&str, Result<()>)]) -> String {
        let mut cases = Cases::default();
        for entry in &self.tests {
            let class = if entry.class.is_empty() { "verify" } else { &entry.class };
            let report = entry.report.as_deref().or((!entry.passed).then_some("FAIL"));
            cases.add_verdict(&entry.name, class, entry.seconds.unwrap_or(0.0), report);
        }
        for test in &self.left_out {
            cases.skipped += 1;
            cases.add(&test.name, "left_out", 0.0, &format!("<skipped>{}</skipped>", escaped(&test.reason)));
        }
        for (name, verdict) in verdicts {
            cases.add_verdict(name, "run", 0.0, verdict.as_ref().err().map(ToString::to_string).as_deref());
        }
        let Cases { xml, tests, failures, skipped, seconds } = cases;
        let counts = format!(r#"tests="{tests}" failures="{failures}" errors="0" time="{seconds:.3}""#);
        let named = [("rtl_hash", &self.rtl_hash)].into_iter().chain(self.dut.iter().map(|dut| ("dut", dut)));
        let properties: String = named
            .chain(self.not_compared.iter().map(|gap| ("not_compared", gap)))
            .map(|(name, value)| format!("      <property name=\"{name}\" value=\"{}\"/>\n", escaped(value)))
            .collect();
        format!(
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"wordline\" {counts}>\n  \
             <testsuite name=\"wordline verify\" {counts} skipped=\"{skipped}\">\n    <properties>\n{properties}    </properties>\n\
             {xml}  </testsuite>\n</testsuites>\n"
        )
    }
}
