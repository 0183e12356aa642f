//! Each channel's service rate: the bytes that it read for the host in the last few slots of time.

use super::keys::ParaGc;
use crate::base::units::Nanos;

pub struct Rates {
    /// By slot, then channel.
    ring: Vec<Vec<u64>>,
    slot_ns: u64,
    /// The current slot's place in the ring, and the time at which it ends.
    place: usize,
    slot_end: u64,
}

impl Rates {
    pub fn new(keys: &ParaGc, channels: usize) -> Self {
        let slot_ns = u64::from(keys.slot_ms) * 1_000_000;
        Self { ring: vec![vec![0; channels]; keys.ring_slots as usize], slot_ns, place: 0, slot_end: slot_ns }
    }

    pub fn bytes(&self) -> usize {
        self.ring.len() * size_of_val(&*self.ring[0])
    }

    #[inline]
    fn advance(&mut self, now: Nanos) {
        if now.0 >= self.slot_end {
            let passed = (now.0 - self.slot_end) / self.slot_ns + 1;
            self.slot_end += passed * self.slot_ns;
            for _ in 0..passed.min(self.ring.len() as u64) {
                self.place = (self.place + 1) % self.ring.len();
                self.ring[self.place].fill(0);
            }
        }
    }

    #[inline]
    pub fn record(&mut self, channel: usize, bytes: u64, now: Nanos) {
        self.advance(now);
        self.ring[self.place][channel] += bytes;
    }

    /// In bytes for each length of the ring.
    pub fn at(&mut self, now: Nanos) -> Vec<u64> {
        self.advance(now);
        (0..self.ring[0].len()).map(|channel| self.ring.iter().map(|slot| slot[channel]).sum()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_read_counts_for_as_many_slots_as_the_ring_has() {
        let (mut rates, second) = (Rates::new(&ParaGc::default(), 2), Nanos(1_000_000_000));
        rates.record(0, 10, Nanos(0));
        rates.record(1, 7, second * 3);
        assert_eq!([4, 5, 500].map(|seconds| rates.at(second * seconds)), [[10, 7], [0, 7], [0, 0]]);
    }
}
