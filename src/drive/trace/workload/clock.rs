//! Arrival times: bursts of requests with idle gaps between, at a mean rate.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::Exp1;

use super::options::{Gaps, WorkloadOptions, or_none};
use super::stream::chance;
use crate::base::units::Nanos;

pub(super) struct Clock {
    gaps: Gaps,
    burst: f64,
    busy_gap_ns: f64,
    idle_gap_ns: f64,
    in_burst: f64,
    now: u64,
    /// What rounding to nanoseconds has left over, so that the rate holds however long the run.
    fraction_ns: f64,
}

impl Clock {
    pub fn new(options: &WorkloadOptions, rate: f64) -> Self {
        let (burst, duty, mean_gap_ns) =
            (options.burst.unwrap_or(1.0), or_none(options.burst_duty), 1e9 / rate);
        Self {
            gaps: options.arrivals.unwrap_or(Gaps::Poisson),
            burst,
            busy_gap_ns: mean_gap_ns * duty,
            idle_gap_ns: mean_gap_ns * (1.0 - duty) * burst,
            in_burst: 0.0,
            now: 0,
            fraction_ns: 0.0,
        }
    }

    /// The next arrival, the first being at 0.
    pub fn tick(&mut self, rng: &mut ChaCha8Rng) -> Nanos {
        let arrival = Nanos(self.now);
        let idle = if self.burst_ends(rng) { self.gap(self.idle_gap_ns, rng) } else { 0.0 };
        let gap = self.fraction_ns + idle + self.gap(self.busy_gap_ns, rng);
        self.now = self.now.saturating_add(gap as u64);
        self.fraction_ns = gap - (gap as u64) as f64;
        arrival
    }

    fn burst_ends(&mut self, rng: &mut ChaCha8Rng) -> bool {
        if self.gaps == Gaps::Poisson {
            return chance(rng, 1.0 / self.burst);
        }
        self.in_burst += 1.0;
        let ends = self.in_burst >= self.burst;
        if ends {
            self.in_burst -= self.burst;
        }
        ends
    }

    fn gap(&self, mean_ns: f64, rng: &mut ChaCha8Rng) -> f64 {
        if self.gaps == Gaps::Poisson && mean_ns > 0.0 {
            mean_ns * rng.sample::<f64, _>(Exp1)
        } else {
            mean_ns
        }
    }
}
