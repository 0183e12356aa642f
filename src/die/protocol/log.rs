//! Collects transactions and violations, in bounded memory.

use std::collections::VecDeque;

use super::violation::nanoseconds;
use super::{Operation, Rule, Transaction, Violation, ViolationKind};

/// How many of each are kept for a caller that does not take them.
const CAPACITY: usize = 1024;

#[derive(Default)]
pub(super) struct Log {
    /// What a time may miss its limit by.
    pub tolerance_ps: u64,
    current: Option<Transaction>,
    closed: VecDeque<Transaction>,
    busy: Option<Busy>,
    violations: Vec<Violation>,
    /// Where the current transaction's violations start.
    first_current_violation: usize,
    /// How many of the violations [`Self::take_new_violations`] has given.
    given: usize,
}

/// A transaction that R/B# is low for. Later ones queue behind it, so that the list stays in order.
#[derive(Clone, Copy)]
struct Busy {
    owner_start_ps: u64,
    since_ps: u64,
}

impl Log {
    /// Closes the current transaction and opens another.
    pub fn open(&mut self, now: u64, operation: Operation) -> &mut Transaction {
        self.close();
        self.current.insert(Transaction::new(now, operation))
    }

    /// The current transaction. Cycles that no command came before get one of their own.
    #[inline]
    pub fn current(&mut self, now: u64) -> &mut Transaction {
        self.current.get_or_insert_with(|| Transaction::new(now, Operation::Unknown))
    }

    pub fn close(&mut self) {
        let Some(transaction) = self.current.take() else { return };
        self.first_current_violation = self.violations.len();
        match self.closed.back_mut() {
            Some(last) if last.is_repeated_by(&transaction) => {
                last.repeats += 1;
                last.end_ps = transaction.end_ps;
            }
            _ => self.closed.push_back(transaction),
        }
        if self.closed.len() > CAPACITY {
            self.closed.pop_front();
        }
    }

    pub fn start_busy(&mut self, now: u64, owner_start_ps: u64) {
        self.busy = Some(Busy { owner_start_ps, since_ps: now });
    }

    pub fn end_busy(&mut self, now: u64) {
        let Some(since_ps) = self.busy.map(|busy| busy.since_ps) else { return };
        if let Some(owner) = self.busy_owner() {
            owner.busy_ps = Some(now.saturating_sub(since_ps));
            owner.end_ps = owner.end_ps.max(now);
        }
        self.busy = None;
    }

    /// The transaction that the die is busy with.
    pub fn busy_owner(&mut self) -> Option<&mut Transaction> {
        let start_ps = self.busy?.owner_start_ps;
        self.closed.iter_mut().chain(&mut self.current).rev().find(|owner| owner.start_ps == start_ps)
    }

    /// Closes everything. `note` is for a transaction that is still busy.
    pub fn flush(&mut self, note: &str) {
        if let Some(owner) = self.busy_owner() {
            owner.note(note);
        }
        self.busy = None;
        self.close();
    }

    pub fn latest(&self) -> Option<&Transaction> {
        self.current.as_ref()
    }

    pub fn in_flight(&self) -> Option<String> {
        let current = self.current.as_ref()?;
        let Some(busy) = self.busy else { return Some(current.to_string()) };
        Some(match self.closed.iter().rfind(|owner| owner.start_ps == busy.owner_start_ps) {
            Some(owner) => format!("{current}, while busy with {owner}"),
            None => format!("{current}, busy"),
        })
    }

    /// How many transactions can change no more. The last status poll may yet be repeated.
    #[inline]
    pub fn settled(&self) -> usize {
        let polling = |last: &Transaction| last.operation == Operation::Status;
        let open_poll = self.current.as_ref().is_some_and(polling) && self.closed.back().is_some_and(polling);
        let count = self.closed.len() - usize::from(open_poll);
        match self.busy {
            Some(busy) if count < CAPACITY / 2 => {
                self.closed.partition_point(|done| done.start_ps < busy.owner_start_ps).min(count)
            }
            _ => count,
        }
    }

    pub fn take_transactions(&mut self) -> Vec<Transaction> {
        self.closed.drain(..self.settled()).collect()
    }

    pub fn take_violations(&mut self) -> Vec<Violation> {
        self.first_current_violation = 0;
        std::mem::take(&mut self.violations)
    }

    /// The violations of closed transactions, whose counts are final.
    pub fn take_settled_violations(&mut self) -> Vec<Violation> {
        self.violations.drain(..std::mem::take(&mut self.first_current_violation)).collect()
    }

    /// Each violation as soon as it happens, but a rule only once in a transaction.
    #[inline]
    pub fn take_new_violations(&mut self) -> Vec<Violation> {
        if !self.has_new_violations() {
            return Vec::new();
        }
        let new = self.violations[self.given..].to_vec();
        self.take_settled_violations();
        self.given = self.violations.len();
        new
    }

    #[inline]
    pub fn has_new_violations(&self) -> bool {
        self.violations.len() > self.given
    }

    /// Whether either kind of record has a backlog worth taking.
    #[inline]
    pub fn has_backlog(&self) -> bool {
        self.closed.len().max(self.first_current_violation) >= CAPACITY / 2 + 2
    }

    /// Checks that `limit_ps` or more have passed `since` an edge, if there was one.
    #[inline]
    pub fn at_least(&mut self, rule: Rule, since: Option<u64>, now: u64, limit_ps: u64) {
        let Some(seen_ps) = since.map(|since| now.saturating_sub(since)) else { return };
        if seen_ps < limit_ps && limit_ps - seen_ps > self.tolerance_ps {
            self.mistimed(rule, now, limit_ps, seen_ps);
        }
    }

    /// Checks that `limit_ps` or less have passed `since` an edge, if there was one.
    #[inline]
    pub fn at_most(&mut self, rule: Rule, since: Option<u64>, now: u64, limit_ps: u64) {
        let Some(seen_ps) = since.map(|since| now.saturating_sub(since)) else { return };
        if seen_ps > limit_ps && seen_ps - limit_ps > self.tolerance_ps {
            self.mistimed(rule, now, limit_ps, seen_ps);
        }
    }

    #[cold]
    fn mistimed(&mut self, rule: Rule, now: u64, limit_ps: u64, seen_ps: u64) {
        self.record(rule, now, Some((limit_ps, seen_ps)), || {
            let bound = if seen_ps < limit_ps { "minimum" } else { "maximum" };
            let (seen, limit) = (nanoseconds(seen_ps), nanoseconds(limit_ps));
            let what = if is_hasty(rule, limit_ps, seen_ps) {
                "the wait from a confirm to the next cycle"
            } else {
                rule.meaning()
            };
            format!("{what} was {seen}; the {bound} is {limit}")
        });
    }

    /// Reports a rule that has no time limit.
    #[cold]
    pub fn violate(&mut self, rule: Rule, now: u64, message: impl FnOnce() -> String) {
        self.record(rule, now, None, message);
    }

    fn record(&mut self, rule: Rule, now: u64, times: Option<(u64, u64)>, message: impl FnOnce() -> String) {
        // When the list is full, a rule's last entry counts for all that follow.
        let full = self.violations.len() >= CAPACITY;
        let first = if full { 0 } else { self.first_current_violation };
        if let Some(known) = self.violations[first..].iter_mut().rfind(|known| known.rule == rule) {
            known.count += 1;
            return;
        }
        let (limit_ps, seen_ps) = times.unzip();
        let by_host = times.is_some_and(|(limit_ps, seen_ps)| is_hasty(rule, limit_ps, seen_ps));
        let (kind, message) = (if by_host { ViolationKind::Timing } else { rule.kind() }, message());
        self.violations.push(Violation { time_ps: now, kind, rule, limit_ps, seen_ps, count: 1, message });
    }
}

/// tWB binds both sides: the die must be busy by then, and the host must not act before.
fn is_hasty(rule: Rule, limit_ps: u64, seen_ps: u64) -> bool {
    rule == Rule::Wb && seen_ps < limit_ps
}
