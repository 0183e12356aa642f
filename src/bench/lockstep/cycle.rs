//! One cycle of the lockstep: both edges of the clock, the comparison, and all that watches the outputs.

use super::{Lockstep, Side};
use crate::base::port::{PortSet, Ports};
use crate::base::units::Cycles;
use crate::bench::failure::{Cause, Checked, Failure, Mismatch};
use crate::bench::gates::WrongGates;
use crate::die::model::Reach;
use crate::die::onfi::Status;
use crate::die::protocol::Pins;

impl Lockstep {
    /// One clock edge, which stands for `cycles` of them.
    pub(super) fn step(&mut self, cycles: u64, in_wait: bool) -> Checked {
        let fall_ps = self.time_ps();
        let rise_ps = fall_ps + u64::from(self.die.clock_ps / 2);
        if self.inputs != self.last_inputs {
            self.last_inputs.clone_from(&self.inputs);
            self.is_fed = false;
            self.observe_pins(fall_ps);
        }
        let (was_ready, phase) = (self.outputs().rb_n, usize::from(self.outputs().phase.0));
        self.phase_cycles[phase] += cycles;

        self.inputs.skip = if self.outputs().timer == 0 { 0 } else { (cycles - 1) as u32 };
        self.fall(fall_ps, in_wait);
        let (printed, agree) = self.rise();
        self.inputs.skip = 0;
        self.counts.compared += 1;
        self.counts.skipped += cycles - 1;

        if self.waves.is_some() {
            self.sample_waves(rise_ps, in_wait && agree);
        }
        if printed && let Some(cause) = self.rtl.take_error() {
            return Err(self.fail(cause));
        }
        if !agree {
            return Err(self.diverge(rise_ps));
        }
        if was_ready != self.outputs().rb_n {
            self.busy_edges[usize::from(!was_ready)] = self.cycle();
        }
        if !Status::from(self.outputs().status).array_ready() {
            self.array_ready_at = self.cycle() + Cycles(1);
        }
        if let Some(bins) = &mut self.bins {
            bins.sample(self.shown.outputs(&self.rtl, &self.model), self.inputs.rst_n, self.die.layers);
        }
        // Every output has just been found equal to the model's, so what the model left alone has not moved.
        debug_assert!(self.unseen == Reach::Bias || self.outputs().bias == self.last_bias);
        if self.unseen > Reach::Timer {
            self.observe_pins(rise_ps);
            self.drive_arrays();
            self.unseen = Reach::Timer;
        }
        Ok(())
    }

    #[inline]
    fn fall(&mut self, time_ps: u64, in_wait: bool) {
        // A skip lasts for this cycle alone.
        let skips = self.inputs.skip != 0;
        let has_news = !std::mem::replace(&mut self.is_fed, !skips) || skips;
        if self.taps.is_none() && self.waves.is_none() {
            return self.rtl.fall_unseen(has_news.then_some((&self.inputs, self.arrays[0].response())));
        }
        self.rtl.fall(&self.inputs, self.arrays[0].response());
        if let Some(taps) = &mut self.taps {
            taps.sample(&self.rtl, !self.inputs.rst_n || self.inputs.trim_write);
        }
        self.sample_waves(time_ps, in_wait);
    }

    /// Tells whether the RTL printed anything, and whether the sides agree.
    #[inline]
    fn rise(&mut self) -> (bool, bool) {
        self.unseen = self.unseen.max(match self.alone {
            Some(Side::Rtl) => Reach::Bias,
            _ => self.model.advance(&self.inputs, self.arrays[1].response()),
        });
        let (printed, agree) = match self.alone {
            Some(Side::Model) => return (false, true),
            Some(Side::Rtl) => (self.rtl.rise(), true),
            None => self.rtl.rise_expecting(self.model.outputs()),
        };
        let is_read = self.alone.is_some() || !agree;
        self.shown = if is_read { Side::Rtl } else { Side::Model };
        if is_read && self.unread != 0 {
            self.fill_unread();
        }
        (printed, agree)
    }

    #[cold]
    fn diverge(&mut self, time_ps: u64) -> Box<Failure> {
        let (rtl, model) = (&self.rtl.outputs, self.model.outputs());
        let mut failure = self.fail(Cause::Divergence(Mismatch::between(rtl, model, PortSet::MAX)));
        failure.gates = WrongGates::between(rtl, model, PortSet::MAX, self.die.layers);
        self.waves.iter_mut().for_each(|waves| waves.fail(time_ps, &failure));
        failure
    }

    fn fill_unread(&mut self) {
        match &mut self.follower {
            Some(follower) => {
                let known = follower.step(&self.inputs, &self.rtl.outputs);
                self.rtl.outputs.take(self.unread, known);
            }
            None => self.rtl.outputs.take(self.unread, self.model.outputs()),
        }
    }

    #[cold]
    fn sample_waves(&mut self, time_ps: u64, in_wait: bool) {
        if let Some(waves) = &mut self.waves {
            waves.add_dump(&self.rtl.dump());
            waves.follow(self.monitor.latest(), time_ps);
            let (rtl, model) = (self.shown.outputs(&self.rtl, &self.model), self.model.outputs());
            let is_compared = self.alone.is_none() && self.counts.compared > 0;
            waves.sample(time_ps, rtl, model, if is_compared { rtl.differing(model) } else { 0 }, in_wait);
        }
    }

    #[inline]
    fn observe_pins(&mut self, time_ps: u64) {
        let pins = self.inputs.rst_n.then(|| Pins::of(&self.inputs, self.outputs()));
        if pins != self.last_pins {
            match &pins {
                Some(pins) => self.monitor.observe(time_ps, pins),
                None => self.monitor.power_cycle(),
            }
            self.last_pins = pins;
        }
    }

    #[inline]
    fn drive_arrays(&mut self) {
        self.is_fed = false;
        // The sides agree, so one copy of the lines serves both.
        let lines = self.shown.outputs(&self.rtl, &self.model);
        if self.unseen == Reach::Bias && lines.bias != self.last_bias {
            self.last_bias.clone_from(&lines.bias);
            let now = self.now();
            self.arrays.iter_mut().for_each(|array| array.drive_bias(&lines.bias, now));
        }
        for array in &mut self.arrays {
            if !self.inputs.rst_n {
                array.lose_power();
            }
            array.drive_latches(&lines.latches, lines.bias.level_select);
        }
    }
}
