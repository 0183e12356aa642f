//! Chooses the plane for a page that the host writes.

use super::Space;
use crate::drive::profile::Allocation;
use crate::drive::{DieId, Flash, Geometry, LogicalPage, PlaneId};

/// How many dies with room dynamic allocation compares when none is idle.
const CHOICES: usize = 8;

pub(crate) struct Allocator {
    allocation: Allocation,
    stripe: Vec<(PlaneId, DieId)>,
    next: usize,
}

impl Allocator {
    pub fn new(allocation: Allocation, geometry: &Geometry, planes: &[PlaneId]) -> Self {
        let stripe = planes.iter().map(|&plane| (plane, geometry.planes[plane.index()].die));
        Self { allocation, stripe: stripe.collect(), next: 0 }
    }

    /// A plane with no room gives way to the next.
    #[inline(always)]
    pub fn choose(&mut self, page: LogicalPage, space: &Space, flash: &Flash) -> Option<PlaneId> {
        let (planes, dynamic) = (self.stripe.len(), self.allocation == Allocation::Dynamic);
        let first = if dynamic { self.next } else { page.index() % planes };
        let with_room = (first..planes).chain(0..first).filter(|&turn| space.has_room(self.stripe[turn].0));
        let mut best: Option<(u32, usize)> = None;
        for turn in with_room.take(CHOICES) {
            let backlog = flash.backlog(self.stripe[turn].1);
            if best.is_none_or(|(least, _)| backlog < least) {
                best = Some((backlog, turn));
            }
            if backlog == 0 || !dynamic {
                break;
            }
        }
        let (_, turn) = best?;
        self.next = if turn + 1 == planes { 0 } else { turn + 1 };
        Some(self.stripe[turn].0)
    }
}
