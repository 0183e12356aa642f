//! The two policies of the page-mapped core, and their plain forms.

use super::Space;
use crate::drive::results::Extras;
use crate::drive::{Block, Data, Flash, GrainMask, LogicalPage, Outcome, PhysicalPage, PlaneId};

/// Why a page is being placed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    Host {
        request_bytes: u32,
    },
    /// GC or wear levelling moves it.
    Moved {
        from: PhysicalPage,
    },
}

/// Chooses the block for a page, within a plane that the core has chosen.
pub(crate) trait Placement {
    /// The most blocks that it keeps open in one plane.
    fn open_blocks(&self) -> u32;
    /// Gives the result of [`Space::append`] on one of its blocks, which it gets from [`Space::open`].
    fn place(
        &mut self,
        page: LogicalPage,
        origin: Origin,
        plane: PlaneId,
        space: &mut Space,
    ) -> Outcome<PhysicalPage>;
    fn on_read(&mut self, _page: LogicalPage) {}
    fn on_trim(&mut self, _page: LogicalPage) {}
    fn reset_statistics(&mut self) {}
    fn report(&self, _extras: &mut Extras) {}
}

/// A valid page of a GC victim, and the plane that it is bound for.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Move {
    pub page: LogicalPage,
    pub from: PhysicalPage,
    pub plane: PlaneId,
}

/// Chooses the plane for each valid page of a GC victim.
pub(crate) trait Relocation {
    /// `moves` has the pages in the victim's order, each bound for `home`. Change the planes, and the order if it
    /// matters. A page whose plane turns out to have no room stays at home.
    fn plan(&mut self, home: PlaneId, moves: &mut [Move], space: &Space, flash: &Flash);
    /// What a copy of the page must carry: less than all of it, if some grains have newer copies outside the map.
    #[inline]
    fn contents(&self, page: LogicalPage) -> Data {
        Data::page(page)
    }
    fn on_read(&mut self, _page: LogicalPage, _mask: GrainMask, _at: PhysicalPage, _flash: &Flash) {}
    fn reset_statistics(&mut self) {}
    fn report(&self, _extras: &mut Extras) {}
}

/// One open block in each plane, for the host and GC alike.
pub(crate) struct OneStream(Vec<Option<Block>>);

impl OneStream {
    pub fn new(flash: &Flash) -> Self {
        Self(vec![None; flash.geometry().planes.len()])
    }

    #[inline(always)]
    pub fn append(&mut self, plane: PlaneId, space: &mut Space) -> Outcome<PhysicalPage> {
        let open = &mut self.0[plane.index()];
        let block = open.map_or_else(|| space.open(plane), Ok)?;
        let at = space.append(block);
        *open = (at.page + 1 < space.pages_per_block()).then_some(at.block);
        Ok(at)
    }
}

impl Placement for OneStream {
    fn open_blocks(&self) -> u32 {
        1
    }

    #[inline]
    fn place(
        &mut self,
        _: LogicalPage,
        _: Origin,
        plane: PlaneId,
        space: &mut Space,
    ) -> Outcome<PhysicalPage> {
        self.append(plane, space)
    }
}

/// Every page stays in its plane.
pub(crate) struct InPlane;

impl Relocation for InPlane {
    fn plan(&mut self, _: PlaneId, _: &mut [Move], _: &Space, _: &Flash) {}
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::drive::ftl::Scheme;
    use crate::drive::ftl::page::{PAGE, PageMapped};
    use crate::drive::testing::check_properties;

    /// Three streams, by address.
    struct Streams([OneStream; 3]);

    impl Placement for Streams {
        fn open_blocks(&self) -> u32 {
            3
        }

        fn place(
            &mut self,
            page: LogicalPage,
            origin: Origin,
            plane: PlaneId,
            space: &mut Space,
        ) -> Outcome<PhysicalPage> {
            self.0[page.index() % 3].place(page, origin, plane, space)
        }
    }

    /// The worst for free space: half of the pages to plane 0, and the rest anywhere.
    struct Scatter;

    impl Relocation for Scatter {
        fn plan(&mut self, _: PlaneId, moves: &mut [Move], _: &Space, flash: &Flash) {
            for planned in moves {
                planned.plane =
                    PlaneId(planned.page.0 % 2 * planned.from.page % flash.geometry().planes.len() as u32);
            }
        }
    }

    #[test]
    fn the_core_keeps_its_properties_under_any_policies() {
        const COMBINED: Scheme = Scheme {
            most_pages: |profile| Space::most_pages(profile, 3),
            build: |profile, flash| {
                PageMapped::boxed(
                    profile,
                    flash,
                    Streams(std::array::from_fn(|_| OneStream::new(flash))),
                    Scatter,
                )
            },
            ..PAGE
        };
        const SCATTERED: Scheme = Scheme {
            build: |profile, flash| PageMapped::boxed(profile, flash, OneStream::new(flash), Scatter),
            ..PAGE
        };
        check_properties(&COMBINED, "");
        check_properties(&SCATTERED, "");
    }
}
