//! Which part of an audit goes into a VCD.

use std::path::PathBuf;
use std::str::FromStr;

use crate::base::error::{Error, Result};
use crate::base::units::{Cycles, Nanos};
use crate::bench::{Lockstep, layout};
use crate::drive::check::{Execution, Step};

/// Without a window, a GC that never rests is cut after this many steps.
const MOST_STEPS: u32 = 4000;

/// `FROM..TO` in the run's time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Window {
    from: Nanos,
    to: Nanos,
}

impl FromStr for Window {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let time = |word| crate::base::quantity::time(word, "s");
        let window =
            text.split_once("..").and_then(|(from, to)| Some(Self { from: time(from)?, to: time(to)? }));
        window
            .filter(|window| window.from < window.to)
            .ok_or("write two times, the earlier first, such as 1.5s..1520ms".into())
    }
}

enum State {
    Waiting,
    Recording { from: Nanos, steps: u32, has_erased: bool },
    Done { from: Nanos, to: Nanos },
}

pub struct Recording {
    path: PathBuf,
    window: Option<Window>,
    state: State,
}

impl Recording {
    /// Fails at once if the file cannot be made, and not after a long run.
    pub fn new(path: PathBuf, window: Option<Window>) -> Result<Self> {
        let folder = path.parent().map_or(Ok(()), std::fs::create_dir_all);
        folder
            .and_then(|()| std::fs::File::create(&path))
            .map_err(|cause| Error::file(&path, "write", &cause))?;
        Ok(Self { path, window, state: State::Waiting })
    }

    /// Starts or stops the VCD ahead of a step.
    pub fn before(&mut self, execution: &Execution, lockstep: &mut Lockstep) -> Result<()> {
        let now = execution.start;
        let is_pause = matches!(execution.step, Step::Suspend { .. } | Step::Resume);
        let within = self.window.map(|window| (window.from..window.to).contains(&now));
        if matches!(self.state, State::Waiting) && within.unwrap_or(execution.background) {
            lockstep.start_waves(&self.path)?;
            self.state = State::Recording { from: now, steps: 0, has_erased: false };
        }
        if let State::Recording { from, steps, has_erased } = &mut self.state {
            let goes_on = execution.background || execution.has_background_left;
            let in_first_gc = *steps < MOST_STEPS && (goes_on || is_pause || !*has_erased);
            *steps += 1;
            *has_erased |= matches!(execution.step, Step::Erase(_));
            if !within.unwrap_or(in_first_gc) {
                self.state = State::Done { from: *from, to: now };
                lockstep.finish_waves()?;
            }
        }
        Ok(())
    }

    /// Completes the file, and says what it holds.
    pub fn finish(self, lockstep: &mut Lockstep) -> Result<String> {
        let path = self.path.display();
        let note = match self.state {
            State::Done { from, to } => format!("{path} shows the audited die from {from} to {to}"),
            State::Recording { from, .. } => format!("{path} shows the audited die from {from} to the end"),
            State::Waiting => {
                lockstep.start_waves(&self.path)?;
                lockstep.run(Cycles(1))?;
                let missing = if self.window.is_some() { "began nothing in the window" } else { "ran no GC" };
                format!("{path} shows only an idle die, as the audited die {missing}; choose a --window")
            }
        };
        self.close(lockstep).map(|()| note)
    }

    /// Completes the file as it stands, and adds its layouts.
    pub fn close(&self, lockstep: &mut Lockstep) -> Result<()> {
        lockstep.finish_waves().and_then(|()| layout::add(&self.path))
    }
}
