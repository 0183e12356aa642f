//! The sequencer: walks each job's schedule, loops until a write verifies, and handles what interrupts it.

use super::schedule;
use super::status::Failures;
use super::timer::Timer;
use super::trims::{Capability, Trims};
use super::work::{ALL_PLANES, Work};
use crate::die::onfi::Trim;
use crate::die::signals::{Outputs, Phase};

/// What the sequencer sees at one edge.
pub(super) struct Conditions<'a> {
    pub trims: &'a Trims,
    pub writable: bool,
    /// The bus event is `B0h`.
    pub suspend_command: bool,
    pub segment_enable: u16,
    /// A bit for each plane that passes the check or the verify under way.
    pub pass: u8,
    pub skip: u32,
}

/// The rules of the specification, in their order of priority.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Rule {
    Reset,
    WriteProtect,
    Suspend,
    EndPhase,
    Start,
    Count,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Sequencer {
    /// Absent in `IDLE` and `SUSPEND`.
    pub work: Option<Work>,
    phase: Phase,
    pub timer: Timer,
    pub background: bool,
    pub loop_count: u8,
    suspend_requested: bool,
    pub suspended: Option<Work>,
    /// Where the last suspend stopped its write.
    resume_point: (Phase, Timer),
    /// The planes whose sense latches hold the last read.
    pub captured: u8,
    pub failures: Failures,
}

impl Sequencer {
    pub fn phase(&self) -> Phase {
        self.phase
    }

    pub fn work(&self) -> Option<&Work> {
        self.work.as_ref()
    }

    /// Takes `job` when it starts it. Tells whether more than the timer moved.
    pub fn step(&mut self, job: &mut Option<Work>, now: &Conditions) -> bool {
        let reset = job.take_if(|work| matches!(work, Work::Reset)).is_some();
        let rule = self.rule(reset, job.is_some(), now.writable);
        self.suspend_requested = (self.suspend_requested || now.suspend_command)
            && now.trims.has(Capability::Suspend)
            && self.work().is_some_and(Work::can_suspend)
            && rule != Rule::Suspend;
        if let planes @ 1.. = self.strobe(Phase::READ_SENSE) {
            self.captured = planes;
        }
        match rule {
            Rule::Reset => self.reset(now.trims),
            Rule::WriteProtect => self.enter(Work::Refuse, Phase::REFUSE, now),
            Rule::Suspend => self.suspend(now.trims),
            Rule::EndPhase => self.end_phase(now),
            Rule::Start => job.take().into_iter().for_each(|work| self.start(work, now)),
            Rule::Count => self.timer.count_down(now.skip),
        }
        rule != Rule::Count
    }

    pub fn rule(&self, reset: bool, has_job: bool, writable: bool) -> Rule {
        if reset && self.phase != Phase::RESET {
            Rule::Reset
        } else if self.is_cut_off(writable) {
            Rule::WriteProtect
        } else if self.suspend_requested
            && (Phase::PROGRAM_CHECK..=Phase::ERASE_VERIFY).contains(&self.phase)
            && self.timer.left() > 1
        {
            Rule::Suspend
        } else if self.timer.in_last_cycle() {
            Rule::EndPhase
        } else if self.phase == Phase::IDLE && has_job {
            Rule::Start
        } else {
            Rule::Count
        }
    }

    fn is_cut_off(&self, writable: bool) -> bool {
        !writable && self.work().is_some_and(Work::is_write)
    }

    /// Left alone, only the timer will move until the phase's last cycle.
    #[inline]
    pub fn is_waiting(&self, job: Option<&Work>, writable: bool) -> bool {
        let suspend_must_wait = matches!(self.phase, Phase::STORE | Phase::RESUME | Phase::RESUME_PASS);
        self.phase != Phase::PARAMETER
            && (!self.suspend_requested || suspend_must_wait)
            && !self.is_cut_off(writable)
            && job.is_none_or(|work| !matches!(work, Work::Reset) && self.phase != Phase::IDLE)
    }

    fn enter(&mut self, work: Work, phase: Phase, now: &Conditions) {
        self.timer = Timer::of(schedule::length(&work, phase, now.segment_enable, now.trims));
        (self.work, self.phase) = (Some(work), phase);
    }

    fn finish(&mut self) {
        (self.work, self.phase, self.timer, self.background) = (None, Phase::IDLE, Timer::default(), false);
    }

    fn fail(&mut self, planes: u8) {
        self.failures.add(planes);
        self.finish();
    }

    fn reset(&mut self, trims: &Trims) {
        let interrupted = self.suspended.take().or(self.work);
        self.timer = Timer::of(schedule::reset_length(interrupted.as_ref(), trims));
        (self.work, self.phase, self.background) = (Some(Work::Reset), Phase::RESET, false);
        self.failures = Failures::default();
    }

    fn suspend(&mut self, trims: &Trims) {
        self.resume_point = (self.phase, Timer::of(self.timer.left() - 1));
        self.suspended = self.work.take();
        (self.phase, self.timer) = (Phase::SUSPEND, Timer::of(trims.word(Trim::SUSPEND)));
    }

    fn start(&mut self, work: Work, now: &Conditions) {
        if work.is_write() {
            self.loop_count = 1;
        }
        if work.is_write() || matches!(work, Work::Refuse) {
            self.failures.begin(&work);
        }
        let resumed = self.suspended.take_if(|_| matches!(work, Work::Resume));
        self.enter(resumed.unwrap_or(work), schedule::phases(&work)[0], now);
    }

    fn end_phase(&mut self, now: &Conditions) {
        let Some(work) = self.work else { return self.finish() };
        let active = work.blocks().planes;
        match self.phase {
            Phase::REFUSE => self.fail(ALL_PLANES),
            Phase::PROGRAM_CHECK if !now.trims.has(Capability::AnyPageOrder) && active & !now.pass != 0 => {
                self.fail(active);
            }
            Phase::PROGRAM_VERIFY => self.end_loop(work, Trim::PROGRAM_LOOP_LIMIT, Phase::PRECHARGE, now),
            Phase::ERASE_VERIFY => self.end_loop(work, Trim::ERASE_LOOP_LIMIT, Phase::ERASE_SETUP, now),
            Phase::RESUME if matches!(work, Work::Program { .. }) => {
                self.enter(work, Phase::RESUME_PASS, now)
            }
            Phase::RESUME | Phase::RESUME_PASS => (self.phase, self.timer) = self.resume_point,
            phase => match schedule::after(&work, phase) {
                Some(next) => {
                    self.background = schedule::goes_to_background(&work);
                    self.enter(work, next, now);
                }
                None => self.finish(),
            },
        }
    }

    fn end_loop(&mut self, mut work: Work, limit: Trim, first: Phase, now: &Conditions) {
        work.retire(now.pass);
        match work.blocks().planes {
            0 => self.finish(),
            active if u32::from(self.loop_count) >= now.trims.word(limit) => self.fail(active),
            _ => {
                self.loop_count = self.loop_count.wrapping_add(1);
                self.enter(work, first, now);
            }
        }
    }

    fn is_ending(&self, phase: Phase) -> bool {
        self.timer.in_last_cycle() && self.phase == phase
    }

    /// The work's planes in the last cycle of `phase`, and none at other times.
    pub fn strobe(&self, phase: Phase) -> u8 {
        if self.is_ending(phase) { self.work().map_or(0, |work| work.blocks().planes) } else { 0 }
    }

    pub fn fetch_strobe(&self) -> u8 {
        if self.is_ending(Phase::FETCH) { self.captured } else { 0 }
    }

    pub fn drive(&self, outputs: &mut Outputs, has_job: bool) {
        outputs.phase = self.phase;
        outputs.timer = self.timer.left();
        outputs.loop_count = self.loop_count;
        outputs.suspended = self.suspended.is_some();
        outputs.rb_n = !has_job && (self.phase == Phase::IDLE || self.background);
        outputs.latches.latch_capture = self.strobe(Phase::READ_SENSE);
        outputs.latches.latch_store = self.strobe(Phase::STORE);
        outputs.latches.latch_fetch = self.fetch_strobe();
    }
}
