//! How many of a victim's pages each channel takes (ParaGC, section III-A).

/// One GC's problem: the channels' service rates, the victim's channel and its valid pages.
#[derive(Clone, Copy)]
pub struct Problem<'a> {
    pub rates: &'a [u64],
    pub home: usize,
    pub pages: u32,
}

impl Problem<'_> {
    /// What each page on a channel costs by itself. The victim's channel waits for the slowest instead.
    fn weight(&self, channel: usize) -> i128 {
        if channel == self.home { 0 } else { self.rates[channel].into() }
    }

    /// Equation 2: the reads held up, with the time of a page as the unit.
    pub fn cost(&self, shares: &[u32]) -> i128 {
        let own: i128 =
            shares.iter().enumerate().map(|(channel, &share)| self.weight(channel) * i128::from(share)).sum();
        own + i128::from(self.rates[self.home]) * i128::from(shares.iter().copied().max().unwrap_or(0))
    }

    /// The victim's channel, and then the others from the least busy.
    fn cheapest_first(&self) -> Vec<usize> {
        let count = self.rates.len();
        let mut channels: Vec<usize> = (0..count).map(|turn| (self.home + turn) % count).collect();
        channels.sort_by_key(|&channel| self.weight(channel));
        channels
    }

    fn even(&self) -> Vec<u32> {
        let count = self.rates.len() as u32;
        let turn = |channel: u32| (channel + count - self.home as u32) % count;
        (0..count).map(|channel| self.pages / count + u32::from(turn(channel) < self.pages % count)).collect()
    }

    /// Algorithm 1: from an even split, makes the best move of one page, until none gains.
    pub fn search(&self, iterations: u32) -> Vec<u32> {
        let (mut shares, order) = (self.even(), self.cheapest_first());
        for _ in 0..iterations {
            let Some((from, to)) = self.best_move(&shares, &order) else { break };
            shares[from] -= 1;
            shares[to] += 1;
        }
        shares
    }

    /// Only two donors can be best: the dearest channel that has a page, and a lone largest share.
    fn best_move(&self, shares: &[u32], order: &[usize]) -> Option<(usize, usize)> {
        let most = *shares.iter().max()?;
        let mut largest = (0..shares.len()).filter(|&channel| shares[channel] == most);
        let lone = largest.next().filter(|_| most > 0 && largest.next().is_none());
        let dearest = order.iter().rev().copied().find(|&channel| shares[channel] > 0);
        let mut best = (0, None);
        for from in dearest.into_iter().chain(lone) {
            for to in (0..shares.len()).filter(|&to| to != from) {
                let new_most = (most - u32::from(Some(from) == lone)).max(shares[to] + 1);
                let stall = i128::from(self.rates[self.home]) * (i128::from(most) - i128::from(new_most));
                let gain = self.weight(from) - self.weight(to) + stall;
                if gain > best.0 {
                    best = (gain, Some((from, to)));
                }
            }
        }
        best.1
    }

    /// For a given cap on the largest share, filling the cheapest channels first is best. So this tries every cap.
    pub fn optimum(&self) -> Vec<u32> {
        let (order, mut shares) = (self.cheapest_first(), vec![0; self.rates.len()]);
        let mut fill = |cap: u32| {
            let mut left = self.pages;
            for &channel in &order {
                shares[channel] = left.min(cap);
                left -= shares[channel];
            }
            self.cost(&shares)
        };
        let caps = self.pages.div_ceil(order.len() as u32)..=self.pages;
        let best = caps.min_by_key(|&cap| fill(cap)).unwrap_or(0);
        fill(best);
        shares
    }

    /// GC-Z: shares by Zipf's law, from the victim's channel onward, whatever the load.
    pub fn zipf(&self, exponent: f64) -> Vec<u32> {
        let count = self.rates.len();
        let weights: Vec<f64> = (1..=count).map(|rank| (rank as f64).powf(-exponent)).collect();
        let (total, mut shares) = (weights.iter().sum::<f64>(), vec![0; count]);
        let (mut weight_so_far, mut given) = (0.0, 0);
        for (rank, weight) in weights.iter().enumerate() {
            weight_so_far += weight;
            let due = (f64::from(self.pages) * weight_so_far / total).round() as u32;
            shares[(self.home + rank) % count] = due - std::mem::replace(&mut given, due);
        }
        shares
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    fn splits(pages: u32, channels: usize) -> Vec<Vec<u32>> {
        if channels == 1 {
            return vec![vec![pages]];
        }
        let with = |own: u32| {
            splits(pages - own, channels - 1).into_iter().map(move |rest| [rest, vec![own]].concat())
        };
        (0..=pages).flat_map(with).collect()
    }

    fn for_random_problems(most_channels: usize, most_pages: u32, mut check: impl FnMut(Problem)) {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for _ in 0..400 {
            let top = [2, 1000][random.random_range(0..2)];
            let rates: Vec<u64> =
                (0..random.random_range(1..=most_channels)).map(|_| random.random_range(0..=top)).collect();
            check(Problem {
                rates: &rates,
                home: random.random_range(0..rates.len()),
                pages: random.random_range(0..=most_pages),
            });
        }
    }

    #[test]
    fn the_optimum_equals_an_exhaustive_search() {
        for_random_problems(5, 10, |problem| {
            let least =
                splits(problem.pages, problem.rates.len()).iter().map(|shares| problem.cost(shares)).min();
            assert_eq!(Some(problem.cost(&problem.optimum())), least);
        });
    }

    #[test]
    fn the_search_ends_where_no_move_gains_and_never_beats_the_optimum() {
        let mut trapped = 0;
        for_random_problems(8, 768, |problem| {
            let (found, best, zipf) = (problem.search(u32::MAX), problem.optimum(), problem.zipf(0.95));
            assert!([&found, &best, &zipf].iter().all(|shares| shares.iter().sum::<u32>() == problem.pages));
            assert!(problem.cost(&best) <= problem.cost(&found));
            trapped += usize::from(problem.cost(&best) < problem.cost(&found));
            for from in (0..found.len()).filter(|&from| found[from] > 0) {
                for to in 0..found.len() {
                    let mut moved = found.clone();
                    moved[from] -= 1;
                    moved[to] += 1;
                    assert!(problem.cost(&moved) >= problem.cost(&found));
                }
            }
        });
        assert!(trapped > 0);
    }

    #[test]
    fn with_no_reads_the_pages_spread_evenly() {
        let problem = Problem { rates: &[0; 4], home: 2, pages: 100 };
        assert_eq!([problem.search(1000), problem.optimum()], [[25; 4], [25; 4]]);
        assert_eq!(problem.zipf(1.0), [16, 12, 48, 24]);
    }
}
