//! Data on both edges of a strobe: the vendor's bursts, and NV-DDR2's.

use super::Host;
use crate::bench::failure::Checked;
use crate::bench::pace::Pace;
use crate::die::onfi::{BURST_LATENCY_CYCLES, nv_ddr2};
use crate::die::signals::{DecoderState, Source};

impl Host {
    pub(super) fn write_burst(&mut self, bytes: &[u8]) -> Checked {
        bytes.iter().try_for_each(|&byte| self.strobe_in(byte, 1))
    }

    pub(super) fn read_burst(&mut self, count: usize, pace: Pace) -> Checked<Vec<Option<u8>>> {
        self.keep_distance(self.last.read_rise, pace.read_high)?;
        self.keep_clear_of_ready(pace)?;
        let bytes = self.strobe_out(count, 1)?;
        if !self.lockstep.inputs().re_n {
            // RE# must go back up without asking for another byte.
            self.end_read(1)?;
        }
        Ok(bytes)
    }

    /// A preamble, the bytes and a postamble, which CE# ends.
    pub(super) fn write_pairs(&mut self, bytes: &[u8]) -> Checked {
        let (level, doubled) =
            (self.level_cycles(), self.lockstep.outputs().decoder_state == DecoderState::SET_DATA);
        self.lockstep.inputs().dqs = false;
        self.hold(self.cycles_of(nv_ddr2::PREAMBLE_PS))?;
        for &byte in bytes {
            (0..=u8::from(doubled)).try_for_each(|_| self.strobe_in(byte, level))?;
        }
        self.hold(self.cycles_of(nv_ddr2::WRITE_POSTAMBLE_PS))?;
        self.deselect(self.cycles_of(nv_ddr2::WRITE_POSTAMBLE_HOLD_PS))?;
        self.lockstep.inputs().dqs = true;
        self.hold(1)
    }

    /// The same for a read. Of a byte that comes twice, it gives the first copy.
    pub(super) fn read_pairs(&mut self, count: usize, pace: Pace) -> Checked<Vec<Option<u8>>> {
        let streams =
            matches!(self.lockstep.outputs().source, Source::PAGE | Source::PARAMETER | Source::UNIQUE_ID);
        let (level, copies) = (self.level_cycles(), if streams && !self.last.status_mode { 1 } else { 2 });
        self.keep_clear_of_ready(pace)?;
        self.lockstep.inputs().re_n = false;
        self.hold(self.cycles_of(nv_ddr2::PREAMBLE_PS).max(BURST_LATENCY_CYCLES))?;
        let bytes = self.strobe_out(count * copies, level)?;
        self.hold(level)?;
        self.end_read(self.cycles_of(nv_ddr2::READ_POSTAMBLE_HOLD_PS))?;
        Ok(bytes.into_iter().step_by(copies).collect())
    }

    fn cycles_of(&self, picoseconds: u64) -> u64 {
        picoseconds.div_ceil(self.die().clock_ps.into())
    }

    /// Half a cycle of the die's NV-DDR2 mode.
    fn level_cycles(&self) -> u64 {
        let mode = usize::from(self.lockstep.outputs().timing_mode).min(nv_ddr2::FASTEST_MODE);
        self.cycles_of(nv_ddr2::CYCLE_PS[mode] / 2)
    }

    #[inline]
    fn strobe_in(&mut self, byte: u8, cycles: u64) -> Checked {
        let pins = self.lockstep.inputs();
        (pins.dq, pins.dqs) = (byte, !pins.dqs);
        self.hold(cycles)
    }

    /// Gives RE# `count` edges, `level` cycles apart, and takes a byte at each edge of DQS.
    fn strobe_out(&mut self, count: usize, level: u64) -> Checked<Vec<Option<u8>>> {
        let (mut bytes, mut strobe) = (Vec::with_capacity(count), self.lockstep.outputs().dqs);
        for cycle in 0..count as u64 * level + BURST_LATENCY_CYCLES {
            if cycle < count as u64 * level && cycle % level == 0 {
                self.lockstep.inputs().re_n ^= true;
                self.last.read_rise = Some(self.lockstep.cycle().0);
            }
            self.hold(1)?;
            let outputs = self.lockstep.outputs();
            if outputs.dqs_oe && std::mem::replace(&mut strobe, outputs.dqs) != outputs.dqs {
                bytes.push(Some(outputs.dq));
            }
        }
        bytes.resize(count, None);
        Ok(bytes)
    }

    fn deselect(&mut self, cycles: u64) -> Checked {
        self.lockstep.inputs().ce_n = true;
        self.last.deselected = Some(self.lockstep.cycle().0);
        self.hold(cycles)
    }

    /// Raises CE#, and after `cycles` RE#.
    fn end_read(&mut self, cycles: u64) -> Checked {
        self.deselect(cycles)?;
        self.lockstep.inputs().re_n = true;
        self.last.read_rise = Some(self.lockstep.cycle().0);
        self.hold(1)
    }
}
