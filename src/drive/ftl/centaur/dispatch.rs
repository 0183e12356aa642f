//! Chooses the kind of die for each part of a unit (Centaur, algorithm 1 and section 6.2.5).

use super::keys::{Centaur, Dispatcher};
use crate::drive::flash::Flash;

const STEP_BYTES: u32 = 512;

pub struct Dispatch {
    keys: Centaur,
    unit_bytes: u32,
    /// DC. With k-means, the largest request that is hot.
    pub threshold: u32,
    dispatched: u32,
    /// This epoch's requests, by the logarithm of their size.
    sizes: [u32; 33],
}

impl Dispatch {
    pub fn new(keys: &Centaur, unit_bytes: u32, small_page_bytes: u32) -> Self {
        let threshold =
            if keys.dispatcher == Dispatcher::KMeans { small_page_bytes } else { keys.threshold_bytes };
        Self { keys: keys.clone(), unit_bytes, threshold, dispatched: 0, sizes: [0; 33] }
    }

    /// Whether `bytes` of a unit go to 3D. `wear` is the spent lifetime of 2D and of 3D.
    pub fn wants_3d(
        &mut self,
        bytes: u32,
        request_bytes: u32,
        [flat, stacked]: [f64; 2],
        flash: &mut Flash,
    ) -> bool {
        self.sizes[u64::from(request_bytes).next_power_of_two().ilog2() as usize] += 1;
        self.dispatched += 1;
        if self.dispatched >= self.keys.adjust_every && !flash.is_preconditioning() {
            let (now, keys) = (self.threshold, &self.keys);
            self.threshold = match keys.dispatcher {
                Dispatcher::Lifetime if flat < stacked && now < keys.most_bytes => now + STEP_BYTES,
                Dispatcher::Lifetime if flat >= stacked && now > keys.least_bytes => {
                    now.saturating_sub(STEP_BYTES)
                }
                Dispatcher::KMeans => small_cluster(&self.sizes),
                _ => now,
            };
            self.restart_epoch();
            flash.sample("threshold_bytes", self.threshold.into());
        }
        match self.keys.dispatcher {
            Dispatcher::KMeans => request_bytes > self.threshold || flat > stacked,
            _ => bytes >= self.threshold.min(self.unit_bytes),
        }
    }

    pub fn restart_epoch(&mut self) {
        (self.dispatched, self.sizes) = (0, [0; 33]);
    }
}

/// The centre of the smaller of two clusters of sizes, rounded to a power of two. In one dimension the best
/// pair of clusters is the best cut.
fn small_cluster(sizes: &[u32; 33]) -> u32 {
    let cluster = |range: std::ops::Range<usize>| {
        let points = || range.clone().map(|size| (size as f64, f64::from(sizes[size])));
        let count: f64 = points().map(|(_, count)| count).sum();
        let centre = points().map(|(size, count)| size * count).sum::<f64>() / count.max(1.0);
        (centre, points().map(|(size, count)| count * (size - centre).powi(2)).sum::<f64>())
    };
    let cuts = (1..=sizes.len()).filter(|&cut| sizes[cut - 1] > 0);
    let spreads = cuts.map(|cut| (cluster(0..cut), cluster(cut..sizes.len()).1));
    let best = spreads.min_by(|(a, a_rest), (b, b_rest)| (a.1 + a_rest).total_cmp(&(b.1 + b_rest)));
    best.map_or(0, |((centre, _), _)| centre.round().exp2() as u32)
}

#[cfg(test)]
mod tests {
    #[test]
    fn k_means_finds_the_small_requests() {
        let mut sizes = [0; 33];
        (sizes[12], sizes[13], sizes[16], sizes[18]) = (700, 100, 150, 50);
        assert_eq!(super::small_cluster(&sizes), 4096);
    }
}
