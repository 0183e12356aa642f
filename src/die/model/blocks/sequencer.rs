//! The sequencer, at the ports of `nand_sequencer`. The timer and the addresses are its neighbours'.

use super::{Block, PortSet, mask, valid};
use crate::base::port::ports;
use crate::die::model::address::{Page, PartialBlock};
use crate::die::model::sequencer::{Conditions, Rule, Sequencer};
use crate::die::model::status::Failures;
use crate::die::model::timer::Timer;
use crate::die::model::trims::{Capability, Trims};
use crate::die::model::work::{Blocks, Work};
use crate::die::onfi::Trim;
use crate::die::signals::{Job, Phase};
use crate::profile::DieProfile;

ports! {
    Inputs {
        can_suspend: bool = 1 in "sequencer",
        any_page_order: bool = 1 in "sequencer",
        program_loop_limit: u8 = 6 in "sequencer",
        erase_loop_limit: u8 = 6 in "sequencer",
        job: Job = 4 in "sequencer",
        job_planes: u8 = 4 in "sequencer",
        suspend_command: bool = 1 in "sequencer",
        writable: bool = 1 in "sequencer",
        last_cycle: bool = 1 in "sequencer",
        array_pass: u8 = 4 in "sequencer",
        slice_pass: u8 = 4 in "sequencer",
        phase_planes: u8 = 4 in "sequencer",
    }
}

ports! {
    Outputs {
        job_taken: bool = 1 in "sequencer",
        started_job: Job = 4 in "sequencer",
        phase: Phase = 5 in "sequencer",
        next_phase: Phase = 5 in "sequencer",
        enter: bool = 1 in "sequencer",
        save_timer: bool = 1 in "sequencer",
        restore_timer: bool = 1 in "sequencer",
        loop_count: u8 = 6 in "sequencer",
        suspended: bool = 1 in "sequencer",
        background: bool = 1 in "sequencer",
        erasing: bool = 1 in "sequencer",
        write_held: bool = 1 in "sequencer",
        active_planes: u8 = 4 in "sequencer",
        failed_planes: u8 = 4 in "sequencer",
        waiting: bool = 1 in "sequencer",
        latch_capture: u8 = 4 in "sequencer",
        latch_fetch: u8 = 4 in "sequencer",
        latch_store: u8 = 4 in "sequencer",
    }
}

#[derive(Clone, Debug)]
pub struct Model {
    trims: Trims,
    sequencer: Sequencer,
    /// The job that was offered and not taken, with its planes.
    waiting_job: Option<(Job, u8)>,
    /// In the last cycle the die took commands.
    was_ready: bool,
    /// A phase of two cycles or more began at the last edge.
    phase_is_new: bool,
}

impl Model {
    fn phase(&self) -> Phase {
        self.sequencer.phase()
    }

    fn may_be_asked_for(&self, job: Job) -> bool {
        let (has, suspended) = (|feature| self.trims.has(feature), self.sequencer.suspended.is_some());
        match job {
            Job::PARAMETER | Job::REGISTER | Job::READ => true,
            Job::RESUME => suspended,
            Job::REFUSE | Job::PROGRAM | Job::ERASE => !suspended,
            Job::STORE => !suspended && has(Capability::FullSequence),
            Job::CACHE_PROGRAM => !suspended && has(Capability::Cache),
            Job::CACHE_READ | Job::CACHE_END => {
                !suspended && has(Capability::Cache) && self.sequencer.captured != 0
            }
            _ => false,
        }
    }

    fn work(&self, job: Job, planes: u8) -> Option<Work> {
        let (blocks, page) = (Blocks::new(planes, Default::default()), Page::at(0, 0, 0, &self.trims));
        let program = |cached| Work::Program { blocks, page, cached, full_sequence: false };
        let works = [
            Work::Reset,
            Work::Parameter,
            Work::Register,
            Work::Refuse,
            Work::Read(blocks, page),
            Work::CacheRead(blocks, page),
            Work::CacheEnd,
            Work::Store(blocks, page),
            program(false),
            program(true),
            Work::Erase(blocks, PartialBlock(1)),
            Work::Resume,
        ];
        works.into_iter().find(|work| work.code() == job)
    }
}

impl Block for Model {
    const NAME: &'static str = "sequencer";
    const INSTANCE: &'static str = "u_sequencer";
    const HAS_STATE: bool = true;

    type Inputs = Inputs;
    type Outputs = Outputs;

    fn new(die: &DieProfile) -> Self {
        let (trims, sequencer) = (Trims::of(die), Sequencer::default());
        Self { trims, sequencer, waiting_job: None, was_ready: true, phase_is_new: false }
    }

    fn make_legal(&self, inputs: &mut Inputs) {
        let trims = &self.trims;
        inputs.can_suspend = trims.has(Capability::Suspend);
        inputs.any_page_order = trims.has(Capability::AnyPageOrder);
        inputs.program_loop_limit = trims.word(Trim::PROGRAM_LOOP_LIMIT) as u8;
        inputs.erase_loop_limit = trims.word(Trim::ERASE_LOOP_LIMIT) as u8;
        let planes = mask(1 << trims.plane_bits());
        inputs.job_planes &= planes;
        inputs.phase_planes &= planes;
        match self.waiting_job {
            _ if inputs.job == Job::RESET => {}
            Some(waiting) => (inputs.job, inputs.job_planes) = waiting,
            None if self.was_ready && self.may_be_asked_for(inputs.job) => {}
            None => inputs.job = Job::NONE,
        }
        if (Job::STORE..=Job::ERASE).contains(&inputs.job) {
            inputs.job_planes = inputs.job_planes.max(1);
        }
        if self.phase() == Phase::READ_SENSE {
            inputs.phase_planes = inputs.phase_planes.max(1);
        }
        inputs.last_cycle &= self.phase() != Phase::IDLE && !self.phase_is_new;
    }

    fn step(&mut self, inputs: &Inputs) -> (Outputs, PortSet) {
        let mut job = if inputs.job == Job::NONE { None } else { self.work(inputs.job, inputs.job_planes) };
        let sequencer = &mut self.sequencer;
        let (resets, phase) = (inputs.job == Job::RESET, sequencer.phase());
        if let Some(Work::Read(blocks, _) | Work::CacheRead(blocks, _)) = &mut sequencer.work {
            blocks.planes = inputs.phase_planes;
        }
        sequencer.timer = Timer::of(if inputs.last_cycle { 1 } else { 2 });
        sequencer.failures = Failures::default();
        let rule = sequencer.rule(resets, job.is_some() && !resets, inputs.writable);
        let write = sequencer.suspended.or(sequencer.work.filter(Work::is_write));
        let loading = write.or(sequencer.work.filter(|work| matches!(work, Work::Store(..))));
        let mut outputs = Outputs {
            started_job: if matches!(rule, Rule::Reset | Rule::Start) { inputs.job } else { Job::NONE },
            phase,
            enter: rule != Rule::Count,
            save_timer: rule == Rule::Suspend,
            loop_count: sequencer.loop_count,
            suspended: sequencer.suspended.is_some(),
            background: sequencer.background,
            erasing: matches!(write, Some(Work::Erase(..))),
            write_held: write.is_some(),
            active_planes: loading.map_or(0, |work| work.blocks().planes),
            waiting: sequencer.is_waiting(job.as_ref(), inputs.writable),
            latch_capture: sequencer.strobe(Phase::READ_SENSE),
            latch_fetch: sequencer.fetch_strobe(),
            latch_store: sequencer.strobe(Phase::STORE),
            ..Outputs::default()
        };

        let conditions = Conditions {
            trims: &self.trims,
            writable: inputs.writable,
            suspend_command: inputs.suspend_command,
            segment_enable: 0,
            pass: inputs.array_pass
                & if phase == Phase::PROGRAM_VERIFY { inputs.slice_pass } else { u8::MAX },
            skip: 0,
        };
        sequencer.step(&mut job, &conditions);
        outputs.job_taken = inputs.job != Job::NONE && job.is_none();
        outputs.next_phase = sequencer.phase();
        outputs.failed_planes = sequencer.failures.last;
        outputs.restore_timer = rule == Rule::EndPhase
            && matches!(phase, Phase::RESUME | Phase::RESUME_PASS)
            && outputs.next_phase != Phase::RESUME_PASS;

        self.waiting_job = job.map(|_| (inputs.job, inputs.job_planes));
        self.was_ready = inputs.job == Job::NONE && (phase == Phase::IDLE || outputs.background);
        self.phase_is_new = outputs.enter && !outputs.restore_timer;
        let valid = valid([
            (const { Outputs::bit("next_phase") }, outputs.enter),
            (const { Outputs::bit("erasing") }, write.is_some()),
            (const { Outputs::bit("active_planes") }, loading.is_some()),
        ]);
        (outputs, valid)
    }
}
