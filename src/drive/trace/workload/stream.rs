//! Sizes and addresses for one kind of request.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::Zipf;

use super::spread::Spread;
use crate::base::error::{Error, Result};
use crate::base::quantity::Bytes;
use crate::drive::trace::quantity::SizeMix;

/// Where a stream's requests fall.
#[derive(Clone, Copy)]
pub(super) struct Locality {
    pub footprint: u64,
    pub skew: f64,
    pub sequential_share: f64,
    pub reuse: f64,
    pub nearby_share: f64,
    pub nearby_distance: u64,
    pub spread: Spread,
    pub align: Option<Bytes>,
}

/// The last requests of one kind.
#[derive(Default)]
pub(in crate::drive::trace) struct Recent<T> {
    requests: Vec<T>,
    oldest: usize,
}

impl<T> Recent<T> {
    const MOST: usize = 64;

    pub fn push(&mut self, request: T) {
        if self.requests.len() < Self::MOST {
            self.requests.push(request);
        } else {
            self.requests[self.oldest] = request;
            self.oldest = (self.oldest + 1) % Self::MOST;
        }
    }

    pub fn all(&self) -> &[T] {
        &self.requests
    }
}

pub(super) struct Stream {
    sizes: Weighted<u64>,
    locality: Locality,
    align: u64,
    slots: u64,
    popularity: Option<Zipf<f64>>,
    next_in_run: u64,
    /// Their starts and ends.
    recent: Recent<(u64, u64)>,
}

impl Stream {
    pub fn new(sizes: &SizeMix, locality: Locality) -> Result<Self> {
        let each = || sizes.0.iter().map(|(size, _)| size.0);
        let largest = each().max().unwrap_or(0);
        if largest > locality.footprint {
            let (size, footprint) = (Bytes(largest), Bytes(locality.footprint));
            return Err(Error::input(format!("a request of {size} does not fit in {footprint:#}"))
                .at("--size")
                .mend("use smaller requests, or a larger footprint or drive"));
        }
        let align = locality.align.map(|align| align.0).or(each().min()).unwrap_or(1);
        let slots = (locality.footprint / align).max(1);
        let popularity = Zipf::new(slots as f64, locality.skew).ok().filter(|_| locality.skew > 0.0);
        let sizes = Weighted::new(sizes.0.iter().map(|&(size, weight)| (size.0, weight)));
        Ok(Self { sizes, locality, align, slots, popularity, next_in_run: 0, recent: Recent::default() })
    }

    pub fn mean_bytes(&self) -> f64 {
        self.sizes.0.iter().map(|&(size, share)| size as f64 * share).sum()
    }

    /// The next offset and size.
    pub fn draw(&mut self, rng: &mut ChaCha8Rng) -> (u64, u32) {
        let bytes = self.sizes.0[self.sizes.pick(rng)].0;
        let last_offset = self.locality.footprint - bytes;
        let offset = if chance(rng, self.locality.sequential_share) {
            if self.next_in_run > last_offset { 0 } else { self.next_in_run }
        } else {
            let offset = self.jump(rng);
            if offset > last_offset { last_offset / self.align * self.align } else { offset }
        };
        self.next_in_run = offset + bytes;
        self.recent.push((offset, offset + bytes));
        (self.locality.spread.place(offset), bytes as u32)
    }

    fn jump(&self, rng: &mut ChaCha8Rng) -> u64 {
        let Locality { reuse, nearby_share, nearby_distance, footprint, .. } = self.locality;
        let recent = self.recent.all();
        if !recent.is_empty() && chance(rng, reuse) {
            return recent[rng.random_range(0..recent.len())].0;
        }
        if !recent.is_empty() && chance(rng, nearby_share) {
            let end = recent[rng.random_range(0..recent.len())].1;
            // Real traces have about as many in each doubling of the distance.
            let distance = (nearby_distance as f64 * rng.random_range(-4.0..4.0_f64).exp2()) as u64;
            let distance = distance / self.align * self.align;
            let offset = if chance(rng, 0.5) { end + distance } else { end.abs_diff(distance) };
            return offset % footprint / self.align * self.align;
        }
        self.random_slot(rng) * self.align
    }

    fn random_slot(&self, rng: &mut ChaCha8Rng) -> u64 {
        match self.popularity {
            Some(zipf) => scatter((rng.sample(zipf) as u64).clamp(1, self.slots) - 1, self.slots),
            None => rng.random_range(0..self.slots),
        }
    }
}

/// A fixed permutation of `0..slots`, so that popular addresses are not neighbours.
pub(super) fn scatter(rank: u64, slots: u64) -> u64 {
    let mask = slots.next_power_of_two() - 1;
    let shift = mask.count_ones() / 2 + 1;
    let mut slot = rank;
    // Each step permutes `0..=mask`, so walking on until the value is in range permutes `0..slots`.
    loop {
        for _ in 0..2 {
            slot = (slot + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15) & mask;
            slot ^= slot >> shift;
        }
        if slot < slots {
            return slot;
        }
    }
}

pub(super) fn chance(rng: &mut ChaCha8Rng, probability: f64) -> bool {
    probability > 0.0 && rng.random_bool(probability.min(1.0))
}

/// Choices whose shares add up to 1.
pub(super) struct Weighted<T>(pub Vec<(T, f64)>);

impl<T> Weighted<T> {
    pub fn new(choices: impl IntoIterator<Item = (T, f64)>) -> Self {
        let choices: Vec<_> = choices.into_iter().collect();
        let total: f64 = choices.iter().map(|choice| choice.1).sum();
        Self(choices.into_iter().map(|(choice, weight)| (choice, weight / total)).collect())
    }

    pub fn pick(&self, rng: &mut ChaCha8Rng) -> usize {
        let last = self.0.len() - 1;
        let mut left: f64 = if last == 0 { 0.0 } else { rng.random() };
        let reached = |choice: &(T, f64)| {
            left -= choice.1;
            left < 0.0
        };
        self.0.iter().position(reached).unwrap_or(last)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn scatter_is_a_permutation() {
        for slots in (1..70).chain([1000, 4096, 4097]) {
            let mut seen: Vec<u64> = (0..slots).map(|rank| super::scatter(rank, slots)).collect();
            seen.sort_unstable();
            assert!(seen.into_iter().eq(0..slots), "{slots} slots");
        }
    }
}
