//! The two policies of the page-mapped core, and their plain forms.

use crate::drive::flash::Flash;
use crate::drive::ftl::blocks::stream::Stream;
use crate::drive::ftl::blocks::{Blocks, HostAndGc, Move, PlaneSet, Slot, Streams};
use crate::drive::ftl::{Outcome, Reports};
use crate::drive::media::{Data, GrainMask, LogicalPage, PhysicalPage};

/// Why a page is being placed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    Host,
    /// GC or wear levelling moves it.
    Moved,
}

/// Chooses the blocks for a page, within planes that the core has chosen.
pub(crate) trait Placement: Reports {
    /// The most blocks that it keeps open in one plane.
    fn streams(&self) -> Streams;
    /// Gives the result of [`Blocks::append`] on one of its block sets, which it gets from [`Blocks::open`].
    fn place(
        &mut self,
        page: LogicalPage,
        origin: Origin,
        planes: PlaneSet,
        blocks: &mut Blocks,
    ) -> Outcome<Slot>;
    /// The stream that [`Self::place`] gives every moved page to, if there is one. GC then places whole runs there.
    fn stream_for_moved(&mut self) -> Option<&mut Stream> {
        None
    }
    /// The host's data for this page is about to be placed.
    fn on_write(&mut self, _page: LogicalPage, _request_bytes: u32) {}
    fn on_read(&mut self, _page: LogicalPage) {}
    fn on_trim(&mut self, _page: LogicalPage) {}
}

/// Chooses the planes for each valid page of a GC victim.
pub(crate) trait Relocation: Reports {
    /// `moves` has the pages in the victim's order, each bound for `home`. Change the planes, and the order if it
    /// matters. A page whose planes turn out to have no room stays at home.
    fn plan(&mut self, _home: PlaneSet, _moves: &mut [Move], _blocks: &Blocks, _flash: &Flash) {}
    /// What a copy of the page must carry: less than all of it, if some grains have newer copies outside the map.
    #[inline]
    fn contents(&self, page: LogicalPage) -> Data {
        Data::page(page)
    }
    fn on_read(&mut self, _page: LogicalPage, _mask: GrainMask, _at: PhysicalPage, _flash: &Flash) {}
}

impl Placement for HostAndGc {
    fn streams(&self) -> Streams {
        self.streams()
    }

    #[inline(always)]
    fn place(
        &mut self,
        _: LogicalPage,
        origin: Origin,
        planes: PlaneSet,
        blocks: &mut Blocks,
    ) -> Outcome<Slot> {
        self.append(origin == Origin::Moved, planes, blocks)
    }

    fn stream_for_moved(&mut self) -> Option<&mut Stream> {
        Some(self.stream(true))
    }
}

impl Reports for HostAndGc {}

/// Every page stays in its planes.
pub(crate) struct InPlane;

impl Relocation for InPlane {}

impl Reports for InPlane {}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::drive::ftl::Scheme;
    use crate::drive::ftl::page::{PAGE, PageMapped, most_pages, plain_placement};
    use crate::drive::testing::check_properties;

    struct ByAddress([Stream; 3]);

    impl Placement for ByAddress {
        fn streams(&self) -> Streams {
            Streams::shared(3)
        }

        fn place(
            &mut self,
            page: LogicalPage,
            _: Origin,
            planes: PlaneSet,
            blocks: &mut Blocks,
        ) -> Outcome<Slot> {
            self.0[page.index() % 3].append(planes, blocks)
        }
    }

    impl Reports for ByAddress {}

    /// The worst for free space: half of the pages to the first planes, and the rest anywhere.
    struct Scatter;

    impl Relocation for Scatter {
        fn plan(&mut self, _: PlaneSet, moves: &mut [Move], blocks: &Blocks, _: &Flash) {
            for planned in moves {
                planned.to =
                    PlaneSet(planned.item % 2 * planned.from.index % blocks.plane_sets().len() as u32);
            }
        }
    }

    impl Reports for Scatter {}

    #[test]
    fn the_core_keeps_its_properties_under_any_policies() {
        const COMBINED: Scheme = Scheme {
            most_pages: |profile| most_pages(profile, Streams::shared(3)),
            build: |profile, flash| {
                PageMapped::boxed(
                    profile,
                    flash,
                    ByAddress(std::array::from_fn(|_| Stream::new(flash))),
                    Scatter,
                )
            },
            ..PAGE
        };
        const SCATTERED: Scheme = Scheme {
            build: |profile, flash| {
                PageMapped::boxed(profile, flash, plain_placement(profile, flash, 0), Scatter)
            },
            ..PAGE
        };
        check_properties(&COMBINED, "");
        check_properties(&SCATTERED, "mapping.unit_bytes=512");
    }
}
