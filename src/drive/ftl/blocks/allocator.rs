//! Chooses the planes for a page that the host writes.

use crate::drive::config::Allocation;
use crate::drive::flash::Flash;
use crate::drive::ftl::blocks::{Blocks, PlaneSet};

/// How many plane sets with room dynamic allocation compares when none is idle.
const CHOICES: usize = 8;

pub(super) struct Allocator {
    allocation: Allocation,
    next: u32,
}

impl Allocator {
    pub fn new(allocation: Allocation) -> Self {
        Self { allocation, next: 0 }
    }

    /// Planes with no room give way to the next.
    #[inline(always)]
    pub fn choose(&mut self, address: u32, blocks: &Blocks, flash: &Flash) -> Option<PlaneSet> {
        let (count, dynamic) = (blocks.plane_sets().len() as u32, self.allocation == Allocation::Dynamic);
        let first = if dynamic { self.next } else { address % count };
        let with_room =
            (first..count).chain(0..first).map(PlaneSet).filter(|&planes| blocks.has_room(planes));
        let mut best: Option<(u32, PlaneSet)> = None;
        for planes in with_room.take(CHOICES) {
            let backlog = flash.backlog(blocks.die(planes));
            if best.is_none_or(|(least, _)| backlog < least) {
                best = Some((backlog, planes));
            }
            if backlog == 0 || !dynamic {
                break;
            }
        }
        let (_, planes) = best?;
        self.next = if planes.0 + 1 == count { 0 } else { planes.0 + 1 };
        Some(planes)
    }
}
