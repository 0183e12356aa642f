//! Puts requests in order of time within a bounded window, and starts their clock at 0.

use std::collections::{BTreeMap, VecDeque};

use super::Request;
use crate::base::error::{Error, Result};
use crate::base::units::Nanos;

/// Traces in whole seconds, from many volumes, run tens of thousands of rows out of order.
const WINDOW: usize = 65_536;
/// A request too late for the window is delayed, if by no more than this.
const MAX_DELAY: Nanos = Nanos(10_000_000_000);

#[derive(Default)]
pub(super) struct Reorder {
    /// Most requests come in order, and need no sorting.
    in_order: VecDeque<Request>,
    /// By time, then by position in the file.
    stragglers: BTreeMap<(Nanos, u64), Request>,
    latest: Nanos,
    first_out: Option<Nanos>,
    last_out: Nanos,
    given: u64,
    pub reordered: u64,
    furthest: Nanos,
    delayed: u64,
}

impl Reorder {
    #[inline(always)]
    pub fn push(&mut self, request: Request) -> Result<()> {
        if request.arrival < self.latest {
            return self.push_straggler(request);
        }
        self.latest = request.arrival;
        self.in_order.push_back(request);
        Ok(())
    }

    #[inline(never)]
    fn push_straggler(&mut self, mut request: Request) -> Result<()> {
        let step_back = self.latest - request.arrival;
        if request.arrival < self.last_out {
            if self.last_out - request.arrival > MAX_DELAY {
                return Err(Error::input(format!(
                    "the time steps back by {step_back}, past more than {WINDOW} requests"
                ))
                .mend("sort the trace by time, or pick one device with --device"));
            }
            request.arrival = self.last_out;
            self.delayed += 1;
        }
        self.furthest = self.furthest.max(step_back);
        self.reordered += 1;
        self.stragglers.insert((request.arrival, self.reordered), request);
        Ok(())
    }

    /// How many requests have a full window behind them.
    pub fn ready(&self) -> usize {
        self.held().saturating_sub(WINDOW)
    }

    /// The share of the requests pushed that have been popped.
    pub fn share_given(&self) -> f64 {
        self.given as f64 / (self.given + self.held() as u64).max(1) as f64
    }

    fn held(&self) -> usize {
        self.in_order.len() + self.stragglers.len()
    }

    /// Moves the `count` earliest requests, or all that are left, to `batch`.
    pub fn pop_into(&mut self, count: usize, batch: &mut Vec<Request>) {
        let count = count.min(self.held());
        let Some(first) = self.first_out.filter(|_| self.stragglers.is_empty() && count > 0) else {
            return batch.extend((0..count).map_while(|_| self.pop()));
        };
        self.last_out = self.in_order[count - 1].arrival;
        self.given += count as u64;
        let before = batch.len();
        let (front, back) = self.in_order.as_slices();
        batch.extend_from_slice(&front[..count.min(front.len())]);
        batch.extend_from_slice(&back[..count.saturating_sub(front.len())]);
        self.in_order.drain(..count);
        batch[before..].iter_mut().for_each(|request| request.arrival = request.arrival - first);
    }

    /// The earliest request. Equal times keep the file's order.
    #[inline]
    pub fn pop(&mut self) -> Option<Request> {
        let request =
            if self.stragglers.is_empty() { self.in_order.pop_front()? } else { self.pop_merged()? };
        self.last_out = request.arrival;
        self.given += 1;
        let first = *self.first_out.get_or_insert(request.arrival);
        Some(Request { arrival: request.arrival - first, ..request })
    }

    fn pop_merged(&mut self) -> Option<Request> {
        let straggler = self.stragglers.first_entry()?;
        match self.in_order.front() {
            Some(front) if front.arrival <= straggler.key().0 => self.in_order.pop_front(),
            _ => Some(straggler.remove()),
        }
    }

    pub fn notes(&self) -> impl Iterator<Item = String> {
        let Self { reordered, furthest, delayed, .. } = self;
        let sorted = format!("Put {reordered} requests back in order of time, by up to {furthest}.");
        let late = format!("Delayed {delayed} of them, which were more than {WINDOW} requests late.");
        [(*reordered > 0).then_some(sorted), (*delayed > 0).then_some(late)].into_iter().flatten()
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::drive::trace::RequestKind;

    fn at(time: u64, offset: u64) -> Request {
        Request { arrival: Nanos(time), offset, bytes: 512, kind: RequestKind::Read, sync: false }
    }

    fn run(reorder: &mut Reorder, requests: &[Request]) -> Result<Vec<Request>> {
        let mut sorted = Vec::new();
        for &request in requests {
            reorder.push(request)?;
            reorder.pop_into(reorder.ready(), &mut sorted);
            assert!(reorder.held() <= WINDOW);
        }
        sorted.extend(std::iter::from_fn(|| reorder.pop()));
        Ok(sorted)
    }

    #[test]
    fn equals_a_stable_sort_in_bounded_memory() {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let mut requests: Vec<_> =
            (0..150_000).map(|n| at(n / 8 + rng.random_range(0..5) * u64::from(n > 0), n)).collect();
        let sorted = run(&mut Reorder::default(), &requests).unwrap();
        requests.sort_by_key(|request| request.arrival);
        assert!(sorted == requests);
    }

    #[test]
    fn a_request_past_the_window_is_delayed_a_little_or_refused() {
        let spaced =
            |gap: u64| (0..WINDOW as u64 + 21).map(|n| at(n * gap, n)).chain([at(0, 0)]).collect::<Vec<_>>();
        let mut reorder = Reorder::default();
        assert!(run(&mut reorder, &spaced(1_000)).unwrap().is_sorted_by_key(|request| request.arrival));
        assert_eq!(reorder.delayed, 1);
        assert!(run(&mut Reorder::default(), &spaced(1_000_000_000)).is_err());
    }
}
