//! What the controller asks of an FTL.

use super::results::Extras;
use super::{Extent, Flash, Grain};
use crate::drive::trace::Request;

/// Why an FTL cannot go on. The run ends with this message and its results so far.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    /// Too many blocks have reached their endurance.
    WornOut,
    /// No space can be freed although no block is worn: the FTL accepted too little spare.
    Full,
}

/// The result of a step that may need free space.
pub(crate) type Outcome<T = ()> = Result<T, Stop>;

/// A flash translation layer. Each call updates the mapping at once and issues operations on `flash`, which
/// run later. A request completes when every operation issued for it outside [`Flash::work`] has.
pub(crate) trait Ftl {
    fn read(&mut self, extent: Extent, flash: &mut Flash) -> Outcome;

    /// A `sync` write must be issued to the flash before the call returns.
    fn write(&mut self, extent: Extent, sync: bool, flash: &mut Flash) -> Outcome;

    /// May forget what `extent` covers.
    fn trim(&mut self, extent: Extent, flash: &mut Flash) -> Outcome;

    /// Issues all buffered data. It is also called after preconditioning and at the end of the run.
    fn flush(&mut self, flash: &mut Flash) -> Outcome;

    /// These requests come next. Loading their map entries in one loop lets the cache misses overlap. This is for
    /// the simulator's speed alone, and must change nothing.
    fn warm(&self, _requests: &[Request]) {}

    /// The time asked for with [`Flash::wake_at`] has come.
    fn wake(&mut self, _flash: &mut Flash) -> Outcome {
        Ok(())
    }

    /// Preconditions an empty drive in bulk, by [`Flash::preload`], with data below `end`. Returns the grain up to
    /// which it did; the rest comes as ordinary writes.
    fn fill(&mut self, _end: Grain, _flash: &mut Flash) -> Outcome<Grain> {
        Ok(Grain(0))
    }

    /// The most random writes that it needs to reach its steady state.
    fn settling_writes(&self) -> u64 {
        u64::MAX
    }

    /// Preconditioning is over: the scheme's own counters start again from zero.
    fn reset_statistics(&mut self) {}

    /// Adds the scheme's own figures to the result.
    fn report(&self, _extras: &mut Extras) {}
}
