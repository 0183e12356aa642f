//! Open blocks.

use crate::drive::flash::Flash;
use crate::drive::ftl::Outcome;
use crate::drive::ftl::blocks::{BlockSet, Blocks, PlaneSet, Slot, Streams};

/// One open block set in each plane set.
pub(crate) struct Stream(Vec<Option<BlockSet>>);

impl Stream {
    pub fn new(flash: &Flash) -> Self {
        Self(vec![None; flash.geometry().planes.len()])
    }

    #[inline(always)]
    pub fn append(&mut self, planes: PlaneSet, blocks: &mut Blocks) -> Outcome<Slot> {
        self.append_run(planes, 1, blocks).map(|(slot, _)| slot)
    }

    /// Takes as many of `pages` as fit in one block set. Gives the first slot, and their count.
    #[inline(always)]
    pub fn append_run(&mut self, planes: PlaneSet, pages: u32, blocks: &mut Blocks) -> Outcome<(Slot, u32)> {
        let open = &mut self.0[planes.index()];
        let set = open.map_or_else(|| blocks.open(planes), Ok)?;
        let run = blocks.append_run(set, pages);
        *open = (!blocks.is_full(set)).then_some(set);
        Ok(run)
    }
}

/// A stream for the host's data, and one for what GC moves. That data has lived long, so blocks of it stay full.
pub(crate) struct HostAndGc {
    host: Stream,
    moved: Option<Stream>,
}

impl HostAndGc {
    /// With [`Streams::ONE`], the two share their blocks.
    pub fn new(flash: &Flash, streams: Streams) -> Self {
        Self { host: Stream::new(flash), moved: (streams == Streams::TWO).then(|| Stream::new(flash)) }
    }

    pub fn streams(&self) -> Streams {
        if self.moved.is_some() { Streams::TWO } else { Streams::ONE }
    }

    #[inline(always)]
    pub fn append(&mut self, by_gc: bool, planes: PlaneSet, blocks: &mut Blocks) -> Outcome<Slot> {
        self.stream(by_gc).append(planes, blocks)
    }

    #[inline(always)]
    pub fn stream(&mut self, by_gc: bool) -> &mut Stream {
        self.moved.as_mut().filter(|_| by_gc).unwrap_or(&mut self.host)
    }
}
