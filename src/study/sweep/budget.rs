//! Runs jobs in parallel, as far as the cores and the memory allow.

use std::num::NonZero;
use std::sync::{Condvar, Mutex, PoisonError};

use crate::base::memory;

pub struct Budget {
    jobs: usize,
    bytes: u64,
}

impl Budget {
    pub fn new(jobs: Option<NonZero<usize>>, bytes: Option<u64>) -> Self {
        let jobs = jobs.or(std::thread::available_parallelism().ok()).map_or(1, NonZero::get);
        Self { jobs, bytes: bytes.or_else(|| Some(memory::free_bytes()? / 4 * 3)).unwrap_or(u64::MAX) }
    }

    /// Starts the jobs in order, each with the memory that it needs. One that needs more than all runs alone.
    pub fn run<T: Send, R: Send>(&self, jobs: Vec<(u64, T)>, work: impl Fn(T) -> R + Sync) -> Vec<R> {
        /// Gives the memory back even if the job panics, so that no other waits for ever.
        struct Lease<'a>(u64, &'a Mutex<u64>, &'a Condvar);
        impl Drop for Lease<'_> {
            fn drop(&mut self) {
                *self.1.lock().unwrap_or_else(PoisonError::into_inner) -= self.0;
                self.2.notify_all();
            }
        }
        let workers = self.jobs.min(jobs.len());
        let (queue, used, freed) = (Mutex::new(jobs.into_iter().enumerate()), Mutex::new(0), Condvar::new());
        let next = || {
            let mut queue = queue.lock().ok()?;
            let (index, (bytes, job)) = queue.next()?;
            *freed.wait_while(used.lock().ok()?, |used| *used > 0 && *used + bytes > self.bytes).ok()? +=
                bytes;
            Some((index, job, Lease(bytes, &used, &freed)))
        };
        let worker =
            || Vec::from_iter(std::iter::from_fn(next).map(|(index, job, _lease)| (index, work(job))));
        let mut results: Vec<(usize, R)> = std::thread::scope(|scope| {
            let threads: Vec<_> = (0..workers).map(|_| scope.spawn(worker)).collect();
            threads
                .into_iter()
                .flat_map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
                .collect()
        });
        results.sort_by_key(|(index, _)| *index);
        results.into_iter().map(|(_, result)| result).collect()
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

    use super::*;

    #[test]
    fn jobs_together_keep_within_the_memory_and_a_giant_runs_alone() {
        let (held, sizes) = (AtomicU64::new(0), [6, 6, 3, 50, 4, 4, 4, 1]);
        let seen =
            Budget::new(NonZero::new(4), Some(10)).run(sizes.map(|size| (size, size)).into(), |size| {
                let together = held.fetch_add(size, SeqCst) + size;
                std::thread::sleep(std::time::Duration::from_millis(5));
                held.fetch_sub(size, SeqCst);
                (size, together)
            });
        assert!(
            seen.iter().zip(sizes).all(|(&(own, together), size)| own == size && together <= size.max(10)),
            "{seen:?}"
        );
    }
}
