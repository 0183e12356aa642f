//! Reads and writes `.ports` files, which hold a block's inputs cycle by cycle. `docs/duts.md` is the reference.

use std::path::Path;

use super::Step;
use super::bench::assignments;
use crate::base::error::{Error, Result, choose_from};
use crate::base::port::Ports;
use crate::base::text;
use crate::die::model::blocks::Block;
use crate::profile::DieProfile;

pub const EXTENSION: &str = "ports";
const VERSION: u32 = 1;
const MOST_CYCLES: u64 = 100_000_000;

/// A die, as the words of a script's `die` line, and stimulus for it.
#[derive(Clone)]
pub struct Vectors<I> {
    pub die_words: Vec<String>,
    pub die: DieProfile,
    pub steps: Vec<Step<I>>,
    pub power_up_seed: u64,
}

/// A block's model, with the inputs that it was last given.
struct Walker<B: Block>(B, B::Inputs);

impl<B: Block> Walker<B> {
    fn new(die: &DieProfile) -> Self {
        let (model, mut inputs) = (B::new(die), B::Inputs::default());
        model.make_legal(&mut inputs);
        Self(model, inputs)
    }

    /// Applies the legal inputs nearest to `wish`, and gives those of the cycle before.
    fn step(&mut self, mut wish: B::Inputs) -> B::Inputs {
        self.0.make_legal(&mut wish);
        self.0.step(&wish);
        std::mem::replace(&mut self.1, wish)
    }
}

/// The file's text, and how many cycles it has.
pub fn write<B: Block>(vectors: &Vectors<B::Inputs>, heading: &str) -> (String, u64) {
    let (mut lines, mut walker) = (Vec::<(u64, String)>::new(), Walker::<B>::new(&vectors.die));
    for step in &vectors.steps {
        let Step::Cycles(wish, cycles) = step else {
            walker = Walker::new(&vectors.die);
            lines.push((0, "reset".into()));
            continue;
        };
        for _ in 0..*cycles {
            let changed = walker.step(wish.clone()).differing(&walker.1);
            match lines.last_mut().filter(|(count, _)| changed == 0 && *count > 0) {
                Some((count, _)) => *count += 1,
                None => lines.push((1, assignments(&walker.1, changed).join(" "))),
            }
        }
    }
    let line = |(count, text): &(u64, String)| match count {
        0 => format!("{text}\n"),
        _ => format!("{}\n", format!("cycles {count} {text}").trim_end()),
    };
    let Vectors { die_words, power_up_seed, .. } = vectors;
    let die = [die_words[0].replace(' ', "\\ ")]
        .into_iter()
        .chain(die_words[1..].iter().cloned())
        .collect::<Vec<_>>()
        .join(" ");
    let head = format!(
        "# {heading}\nversion {VERSION}\nblock {}\ndie {die}\npower-up {power_up_seed:x}\n\n",
        B::NAME
    );
    (head + &lines.iter().map(line).collect::<String>(), lines.iter().map(|(count, _)| count).sum())
}

struct Reader<B: Block> {
    vectors: Option<(Vectors<B::Inputs>, Walker<B>)>,
    cycles: u64,
}

pub fn read<B: Block>(path: &Path) -> Result<Vectors<B::Inputs>> {
    let mut reader = Reader::<B> { vectors: None, cycles: 0 };
    for (number, line) in (1..).zip(text::read(path)?.lines()) {
        // A space in a die's path is written `\ `.
        let line = line.split('#').next().unwrap_or_default().replace("\\ ", "\0");
        let words: Vec<String> = line.split_whitespace().map(|word| word.replace('\0', " ")).collect();
        reader.line(&words).map_err(|error| error.at_line(path.display(), number))?;
    }
    let vectors = reader.vectors.filter(|_| reader.cycles > 0).map(|(vectors, _)| vectors);
    vectors.ok_or_else(|| {
        Error::input("the file has no cycle")
            .at(path.display())
            .mend("give a `die` line, and then `cycles` lines")
    })
}

impl<B: Block> Reader<B> {
    fn line(&mut self, words: &[String]) -> Result<()> {
        let refuse = |cause: String, mend: &str| Err(Error::input(cause).mend(mend));
        let Some((verb, rest)) = words.split_first() else { return Ok(()) };
        match (verb.to_lowercase().as_str(), rest, &mut self.vectors) {
            ("version", [version], _)
                if version.parse().is_ok_and(|version| (1..=VERSION).contains(&version)) => {}
            ("version", ..) => {
                return refuse(format!("this release reads version {VERSION}"), "use a later Wordline");
            }
            ("block", [name], _) if name == B::NAME => {}
            ("block", ..) => {
                return refuse(
                    format!("this is stimulus for `{}`, and the DUT is a `{}`", rest.join(" "), B::NAME),
                    "give its own dut.toml",
                );
            }
            ("die", [name, overrides @ ..], None) => {
                let die = DieProfile::load(name, overrides)?;
                let walker = Walker::new(&die);
                self.vectors = Some((
                    Vectors { die_words: rest.to_vec(), die, steps: Vec::new(), power_up_seed: 0 },
                    walker,
                ));
            }
            ("power-up", [seed], Some((vectors, _))) => match u64::from_str_radix(seed, 16) {
                Ok(seed) => vectors.power_up_seed = seed,
                Err(_) => return refuse(format!("`{seed}` is no seed"), "give up to 16 hex digits"),
            },
            ("reset", [], Some((vectors, walker))) => {
                vectors.steps.push(Step::Reset);
                *walker = Walker::new(&vectors.die);
            }
            ("cycles", [count, changes @ ..], Some((vectors, walker))) => {
                let Some(count) = count
                    .parse()
                    .ok()
                    .filter(|&count| count > 0 && self.cycles + u64::from(count) <= MOST_CYCLES)
                else {
                    return refuse(
                        format!("`{count}` is no count of cycles"),
                        &format!("give from 1 to {MOST_CYCLES} in all"),
                    );
                };
                let mut inputs = walker.1.clone();
                changes.iter().try_for_each(|change| assign(&mut inputs, change))?;
                for _ in 0..count {
                    walker.step(inputs.clone());
                    if let illegal @ 1.. = walker.1.differing(&inputs) {
                        let [given, nearest] =
                            [&inputs, &walker.1].map(|inputs| assignments(inputs, illegal).join(" "));
                        return refuse(
                            format!("{given} is not legal input here"),
                            &format!("{nearest} is; the block's page has the rules"),
                        );
                    }
                }
                self.cycles += u64::from(count);
                vectors.steps.push(Step::Cycles(inputs, count));
            }
            _ => {
                let mend = "the lines are `version 1`, `block NAME`, one `die NAME`, and after it `power-up SEED`, `reset` and `cycles N PORT=HEX ...`";
                return refuse(format!("`{}` does not belong here", words.join(" ")), mend);
            }
        }
        Ok(())
    }
}

fn assign<I: Ports>(inputs: &mut I, change: &str) -> Result<()> {
    let (ports, (name, value)) = (I::ports(), change.split_once('=').unwrap_or((change, "")));
    let Some(index) = ports.iter().position(|port| port.name == name.strip_suffix("_i").unwrap_or(name))
    else {
        return Err(Error::input(format!("the block has no input `{name}`"))
            .mend(choose_from(name, ports.iter().map(|port| port.name))));
    };
    let bytes = ports[index].parse(value).ok_or_else(|| {
        Error::input(format!("`{name}` cannot be `{value}`"))
            .mend(format!("give a state's name, or hex of up to {} bits", ports[index].width))
    })?;
    inputs.set(index, &bytes);
    Ok(())
}
