//! A host that keeps no clock, before the chip.

mod back_door;
mod luns;
mod timing;

use super::{Chip, ChipPins, HostPins as P};
use crate::die::onfi::PinTiming;
use crate::profile::DieProfile;

const NS: u64 = 1000;

/// Keeps each limit of its SDR mode with no margin, at times that are no multiple of the die's clock.
struct Host {
    chip: Chip,
    timing: PinTiming,
    levels: u32,
    now: u64,
    wakes: u32,
    /// Each change of the chip's pins.
    seen: Vec<(u64, ChipPins)>,
}

impl Host {
    fn new(name: &str, overrides: &[&str], luns: u32) -> Self {
        let overrides: Vec<String> = overrides.iter().map(|key| format!("die.{key}")).collect();
        let mut chip = Chip::new(&DieProfile::load(name, &overrides).unwrap(), luns).unwrap();
        let seen = vec![(0, chip.drive(0, P::known(0)))];
        let mut host = Self { chip, timing: PinTiming::of_mode(0), levels: 0, now: 1234, wakes: 0, seen };
        host.set(P::WE_N | P::RE_N | P::WP_N, true).sleep(200 * NS).command(0xFF).wait();
        host
    }

    fn in_mode(name: &str, mode: u8, luns: u32) -> Self {
        let mut host = Self::new(name, &[], luns);
        host.command(0xEF).address(&[1]).write(&[mode, 0, 0, 0]).wait();
        host.timing = PinTiming::of_mode(if mode < 0x20 { mode & 0x0F } else { 6 });
        host
    }

    fn pins(&self) -> ChipPins {
        self.seen[self.seen.len() - 1].1
    }

    fn note(&mut self, pins: ChipPins) {
        if pins != self.pins() {
            self.seen.push((self.now, pins));
        }
    }

    fn set(&mut self, pins: u32, high: bool) -> &mut Self {
        self.levels = if high { self.levels | pins } else { self.levels & !pins };
        let pins = self.chip.drive(self.now, P::known(self.levels));
        self.note(pins);
        self
    }

    fn wake(&mut self, time_ps: u64) {
        (self.now, self.wakes) = (time_ps, self.wakes + 1);
        let pins = self.chip.wake(time_ps);
        self.note(pins);
    }

    fn sleep(&mut self, time_ps: u64) -> &mut Self {
        let end = self.now + time_ps;
        while let Some(due) = self.chip.next_wake().filter(|&due| due <= end) {
            self.wake(due);
        }
        self.now = end;
        self
    }

    fn pause(&mut self, nanos: u32) -> &mut Self {
        self.sleep(u64::from(nanos) * NS)
    }

    fn latch(&mut self, latch: u32, byte: u8) -> &mut Self {
        let (t, low) = (self.timing, self.timing.wp.max(self.timing.cls));
        self.levels = self.levels & !(P::CLE | P::ALE | P::DQ) | latch | u32::from(byte);
        self.set(P::WE_N, false).pause(low).set(P::WE_N, true).pause(t.clh);
        self.set(P::CLE | P::ALE | P::DQ, false).pause(t.wh.max(t.wc - low) - t.clh)
    }

    fn command(&mut self, opcode: u8) -> &mut Self {
        self.latch(P::CLE, opcode)
    }

    fn address(&mut self, bytes: &[u8]) -> &mut Self {
        bytes.iter().fold(self, |host, &byte| host.latch(P::ALE, byte))
    }

    fn row(&mut self, row: u32) -> &mut Self {
        self.address(&row.to_le_bytes()[..3])
    }

    fn write(&mut self, bytes: &[u8]) -> &mut Self {
        bytes.iter().fold(self.pause(200), |host, &byte| host.latch(0, byte))
    }

    /// Samples each byte at tREA, which in the fast modes is after RE# has risen.
    fn read(&mut self, count: usize) -> Vec<u8> {
        let (t, first) = (self.timing, self.seen.len());
        let start = self.pause(120).now;
        for _ in 0..count {
            self.set(P::RE_N, false).pause(t.wp).set(P::RE_N, true).pause(t.rc - t.wp);
        }
        self.pause(t.rhw);
        let at =
            |time| self.seen[first - 1..].iter().rfind(|(since, _)| *since <= time).unwrap().1.dq.unwrap();
        (0..count as u32).map(|index| at(start + u64::from(index * t.rc + t.rea) * NS)).collect()
    }

    /// Waits for R/B#, and gives how long it was last low.
    fn wait(&mut self) -> u64 {
        self.pause(200);
        while !self.pins().rb_n {
            self.wake(self.chip.next_wake().unwrap());
        }
        let edges: Vec<_> = self.seen.windows(2).filter(|pair| pair[0].1.rb_n != pair[1].1.rb_n).collect();
        edges[edges.len() - 1][1].0 - edges[edges.len() - 2][1].0
    }

    fn load(&mut self, row: u32, bytes: &[u8]) -> &mut Self {
        self.command(0x80).address(&[0, 0]).row(row).write(bytes)
    }

    fn read_page(&mut self, row: u32, count: usize) -> Vec<u8> {
        self.command(0x00).address(&[0, 0]).row(row).command(0x30).wait();
        self.read(count)
    }

    /// Of both sides: the chip must keep its own limits too.
    fn violations(&mut self) -> Vec<String> {
        self.chip.finish();
        self.chip.monitor.take_violations().iter().map(ToString::to_string).collect()
    }
}
