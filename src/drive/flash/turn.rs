//! One die at one moment, with all that its steps use, and their share of the bus and of the checks.

use super::accounts::Accounts;
use super::die::{Channel, Die};
use super::ecc::Decoder;
use super::energy::Meter;
use super::graph::{Graph, Op};
use super::hazards::Hazards;
use super::scheduler::Scheduler;
use super::times::DieTimes;
use crate::drive::check::{Charge, Step, Tracker};
use crate::drive::media::{DieId, Geometry};

/// The die, its times and its channel are looked up once for an event. The steps are inlined, so that a turn is
/// never built in memory.
pub(super) struct Turn<'a> {
    pub id: DieId,
    pub now: u64,
    pub die: &'a mut Die,
    pub times: &'a DieTimes,
    pub channel: &'a mut Channel,
    pub graph: &'a mut Graph,
    pub hazards: &'a mut Hazards,
    pub accounts: &'a mut Accounts,
    pub meter: &'a mut Meter,
    geometry: &'a Geometry,
    decoder: &'a mut Option<Box<Decoder>>,
    tracker: &'a mut Option<Box<Tracker>>,
}

impl Scheduler {
    #[inline(always)]
    pub(super) fn turn(&mut self, index: usize) -> Turn<'_> {
        let Self { graph, hazards, accounts, meter, geometry, decoder, tracker, .. } = self;
        let (id, now, die) = (DieId(index as u32), self.now, &mut self.dies[index]);
        let (times, channel) = (&self.times[die.kind], &mut self.channels[die.channel]);
        Turn { id, now, die, times, channel, graph, hazards, accounts, meter, geometry, decoder, tracker }
    }
}

impl Turn<'_> {
    /// The first operation of the die's batch.
    #[inline(always)]
    pub fn lead(&self) -> &Op {
        &self.graph.ops[self.die.batch.slots[0]]
    }

    /// Books the channel for data of the batch, and gives the end of the booking.
    #[inline(always)]
    pub fn transfer(&mut self, time: u64) -> u64 {
        let end = self.channel.book(self.now, time);
        self.charge_bus(time, end)
    }

    /// The same for commands alone.
    #[inline(always)]
    pub fn command(&mut self, time: u64) -> u64 {
        let end = self.channel.cut_in(self.now, time);
        self.charge_bus(time, end)
    }

    #[inline(always)]
    fn charge_bus(&mut self, time: u64, end: u64) -> u64 {
        let batch = &mut self.die.batch;
        if batch.bus == 0 {
            batch.start = end - time;
        }
        batch.bus += time;
        end
    }

    /// Shows a step of the batch to the model of bit errors and to the data check.
    #[inline(always)]
    pub fn observe(&mut self, step: Step, busy: u64, bus: u64) {
        let batch = &self.die.batch;
        if self.times.errs
            && let Some(decoder) = self.decoder
        {
            let kind = &self.geometry.kinds[self.die.kind];
            for &slot in batch.slots() {
                decoder.note(kind, &self.graph.ops[slot], self.now);
            }
        }
        if let Some(tracker) = self.tracker {
            tracker.execute(
                self.id,
                step,
                Charge { start: batch.start, busy, bus },
                batch.levels,
                batch.slots(),
            );
        }
    }

    /// A step that names no page.
    #[inline(always)]
    pub fn observe_alone(&mut self, step: Step, charge: Charge) {
        if let Some(tracker) = self.tracker {
            tracker.execute(self.id, step, charge, 1, &[]);
        }
    }
}
