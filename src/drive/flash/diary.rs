//! Tells the diary, where a run keeps one, what a die has just begun.

use super::die::Stage;
use super::graph::NONE;
use super::scheduler::Scheduler;
use crate::die::PartialBlock;
use crate::drive::media::OpKind;
use crate::drive::stats::diary::{Diary, Span, mark};

impl Scheduler {
    pub(super) fn start_diary(&mut self) {
        let bookings = self.channels.iter().map(|channel| (channel.busy, channel.next_command(0))).collect();
        self.accounts.recorder.diary = Some(Box::new(Diary::new(self.dies.len(), bookings)));
    }

    /// `due` is the time of the die's next event, if it has one.
    #[inline(always)]
    pub(super) fn note(&mut self, index: usize, due: Option<u64>) {
        if self.accounts.recorder.diary.is_some() {
            self.write_diary(index, due);
        }
    }

    #[cold]
    fn write_diary(&mut self, index: usize, due: Option<u64>) {
        let (step, number) = (due.map(|due| self.span(index, due)), self.dies[index].channel);
        let Some(diary) = &mut self.accounts.recorder.diary else { return };
        diary.turn(index, self.now, step);
        let channel = &self.channels[number];
        let commands_end = channel.next_command(0);
        let (busy, last_commands_end) =
            std::mem::replace(&mut diary.bookings[number], (channel.busy, commands_end));
        if let Some(step) = step.filter(|_| channel.busy > busy) {
            let end = if commands_end > last_commands_end { commands_end } else { channel.free_at };
            diary.add(Span {
                start: end.saturating_sub(channel.busy - busy),
                end,
                is_on_channel: true,
                ..step
            });
        }
    }

    fn span(&self, index: usize, end: u64) -> Span {
        let die = &self.dies[index];
        let ops = die.batch.slots().iter().map(|&slot| &self.graph.ops[slot]);
        let first = &self.graph.ops[die.batch.slots[0]];
        let mut served = ops.filter(|op| op.job == NONE && op.request != NONE);
        let what = match (die.stage, first.kind) {
            (Stage::Suspending, _) => "suspend",
            (Stage::Polling, _) => "status",
            (Stage::Decoding, _) => "failed decode",
            (Stage::Shifting | Stage::Restoring, _) => "set read retry",
            (Stage::Sending, _) => "data out",
            (Stage::Sensing | Stage::SensingCopy, _) => "read",
            (_, OpKind::Erase(PartialBlock::WHOLE)) => "erase",
            (_, OpKind::Erase(_)) => "partial erase",
            (_, OpKind::Subpage(_)) => "subpage program",
            _ => "program",
        };
        Span {
            start: self.now,
            end,
            die: index as u32,
            channel: die.channel as u32,
            is_on_channel: false,
            what,
            cause: (first.job != NONE).then(|| self.accounts.jobs[first.job].cause),
            requests: [(); 4]
                .map(|()| served.next().map_or(0, |op| mark(&self.accounts.requests[op.request].request))),
        }
    }
}
