//! PPB: a placement policy that gives a block's fast layers to the data that is read most.

mod heat;
pub(crate) mod keys;

use self::heat::{Heat, Level};
use super::page::{InPlane, Origin, PAGE, PageMapped, Placement, most_pages, shape};
use super::paragc::{self, ParaGc};
use super::registry::register;
use crate::drive::config::DriveConfig;
use crate::drive::flash::Flash;
use crate::drive::ftl::blocks::{BlockSet, Blocks, PlaneSet, Slot, Streams};
use crate::drive::ftl::{Outcome, Reports, Scheme};
use crate::drive::media::LogicalPage;
use crate::drive::stats::Extras;

const PPB: Scheme = Scheme {
    name: "ppb",
    summary: "`page`, with the data that is read most on the fast layers",
    most_pages: |profile| most_pages(profile, Streams::shared(2 * profile.keys::<keys::Ppb>().open_blocks)),
    ignores: &["gc.separate"],
    notes,
    build: |profile, flash| PageMapped::boxed(profile, flash, Ppb::new(profile, flash), InPlane),
    ..PAGE
};

const PARAGC_PPB: Scheme = Scheme {
    name: "paragc+ppb",
    summary: "the relocation of `paragc` with the placement of `ppb`",
    notes: |profile| [paragc::notes(profile), notes(profile)].concat(),
    build: |profile, flash| {
        PageMapped::boxed(profile, flash, Ppb::new(profile, flash), ParaGc::searching(profile, flash))
    },
    ..PPB
};

register!(PPB, PARAGC_PPB; keys keys::Ppb);

fn notes(profile: &DriveConfig) -> Vec<String> {
    let note =
        "This die's layers are equally fast, so PPB only parts hot data from cold; see die.layer_ratio.";
    Vec::from_iter((profile.die.layer_ratio == 1.0).then(|| note.into()))
}

struct Ppb {
    heat: Heat,
    /// By plane, the half-written blocks of the cold area and of the hot area, oldest first. Each offers
    /// the virtual block that holds its next page.
    open: Vec<[Vec<BlockSet>; 2]>,
    most_open: usize,
    demotes: bool,
    /// By page, its virtual block, from the slowest.
    virtual_block: Vec<u8>,
    /// Iron-hot, hot, cold and icy-cold.
    placed: [u64; 4],
    diverted: u64,
    demoted: u64,
}

impl Ppb {
    fn new(profile: &DriveConfig, flash: &Flash) -> Self {
        let (keys, pages) = (profile.keys::<keys::Ppb>(), shape(profile).pages);
        Self {
            heat: Heat::new(&keys, flash.geometry().logical_pages),
            open: vec![Default::default(); flash.geometry().planes.len()],
            demotes: keys.demote,
            most_open: keys.open_blocks as usize,
            virtual_block: (0..pages).map(|page| (page * keys.virtual_blocks / pages) as u8).collect(),
            placed: [0; 4],
            diverted: 0,
            demoted: 0,
        }
    }
}

impl Placement for Ppb {
    fn streams(&self) -> Streams {
        Streams::shared(2 * self.most_open as u32)
    }

    #[inline]
    fn place(
        &mut self,
        page: LogicalPage,
        _: Origin,
        planes: PlaneSet,
        blocks: &mut Blocks,
    ) -> Outcome<Slot> {
        let fastest = self.virtual_block[self.virtual_block.len() - 1];
        let heat = self.heat.level(page);
        let (level, wanted) = match heat {
            Level::IronHot => (0, fastest),
            Level::Hot => (1, 0),
            Level::Cold(speed) => (2, fastest.min(speed)),
            Level::IcyCold => (3, 0),
        };
        let open = &mut self.open[planes.index()][usize::from(level < 2)];
        let offered = |block: BlockSet| self.virtual_block[blocks.written(block) as usize];
        // A new block brings only a slowest virtual block. The faster ones open as it fills.
        if open.len() < self.most_open && open.iter().all(|&block| offered(block) > wanted) {
            let block = blocks.open(planes)?;
            open.push(block);
        }
        let distances =
            open.iter().map(|&block| self.virtual_block[blocks.written(block) as usize].abs_diff(wanted));
        let (distance, index) = distances.zip(0..).min().ok_or(blocks.stop())?;
        self.placed[level] += 1;
        self.diverted += u64::from(distance > 0);
        self.demoted += u64::from(distance > 0 && self.demotes && self.heat.demote_oldest(heat));
        let at = blocks.append(open[index]);
        if blocks.is_full(at.set) {
            open.remove(index);
        }
        Ok(at)
    }

    #[inline]
    fn on_write(&mut self, page: LogicalPage, request_bytes: u32) {
        self.heat.write(page, request_bytes);
    }

    #[inline]
    fn on_read(&mut self, page: LogicalPage) {
        self.heat.read(page);
    }

    fn on_trim(&mut self, page: LogicalPage) {
        self.heat.forget(page);
    }
}

impl Reports for Ppb {
    fn reset_statistics(&mut self) {
        (self.placed, self.diverted, self.demoted) = ([0; 4], 0, 0);
    }

    fn report(&self, extras: &mut Extras) {
        extras.set("placement_bytes", self.heat.bytes());
        for (name, pages) in ["iron_hot", "hot", "cold", "icy_cold"].into_iter().zip(self.placed) {
            extras.set(&format!("placed_{name}"), pages);
        }
        extras.set("diverted", self.diverted);
        extras.set("demoted_for_space", self.demoted);
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::*;
    use crate::drive::testing::{check_properties, drive, figure, request, run};
    use crate::drive::trace::RequestKind;

    const ROOMY: &str = "die.blocks=32 ppb.hot_bytes=2048 ppb.list_share=0.1";

    /// Remembers each block's area and next page.
    struct Watched(Ppb, HashMap<BlockSet, (bool, u32)>);

    impl Placement for Watched {
        fn streams(&self) -> Streams {
            self.0.streams()
        }

        fn place(
            &mut self,
            page: LogicalPage,
            origin: Origin,
            planes: PlaneSet,
            blocks: &mut Blocks,
        ) -> Outcome<Slot> {
            let is_hot = matches!(self.0.heat.level(page), Level::IronHot | Level::Hot);
            let at = self.0.place(page, origin, planes, blocks)?;
            let before = self.1.insert(at.set, (is_hot, at.index + blocks.shape().slots_per_page));
            assert!(at.index == 0 || before == Some((is_hot, at.index)), "{at:?} follows {before:?}");
            Ok(at)
        }

        fn on_read(&mut self, page: LogicalPage) {
            self.0.on_read(page);
        }

        fn on_write(&mut self, page: LogicalPage, request_bytes: u32) {
            self.0.on_write(page, request_bytes);
        }
    }

    impl Reports for Watched {
        fn report(&self, extras: &mut Extras) {
            self.0.report(extras);
        }
    }

    #[test]
    fn hot_and_cold_never_share_a_block_and_pages_go_in_order() {
        const WATCHED: Scheme = Scheme {
            build: |profile, flash| {
                PageMapped::boxed(profile, flash, Watched(Ppb::new(profile, flash), HashMap::new()), InPlane)
            },
            ..PPB
        };
        for virtual_blocks in [2, 5] {
            let keys =
                format!("{ROOMY} die.features.any_page_order=false ppb.virtual_blocks={virtual_blocks}");
            let results = check_properties(&WATCHED, &keys);
            for level in [
                "placed_iron_hot",
                "placed_hot",
                "placed_cold",
                "placed_icy_cold",
                "diverted",
                "demoted_for_space",
            ] {
                assert!(results.iter().any(|result| figure(result, level) > 0), "{level}");
            }
        }
    }

    #[test]
    fn each_keeps_the_controllers_properties() {
        check_properties(&PPB, "ppb.open_blocks=1");
        check_properties(&PARAGC_PPB, ROOMY);
    }

    #[test]
    fn data_that_is_read_moves_to_the_fast_layers_when_it_is_written_again() {
        let profile = drive("tiny", &format!("{ROOMY} die.planes=1 drive.fill=0 drive.spare=0.5"));
        let step = |n: u64| match n % 4 {
            0 => request(RequestKind::Write, n * 1_000_000, n / 4 % 16 * 2048, 2048),
            1 => request(RequestKind::Read, n * 1_000_000, n / 4 % 16 * 2048, 2048),
            _ => request(RequestKind::Write, n * 1_000_000, (16 + n % 200) * 2048, 2048),
        };
        let [plain, placed] = [&PAGE, &PPB].map(|scheme| {
            let reads =
                run(&profile, scheme, (0..8000).map(step).collect()).scheme.0["reads_by_layer_speed"].clone();
            reads[2].as_u64().unwrap() + reads[3].as_u64().unwrap()
        });
        assert!(plain < 1200 && placed > 1800, "{plain} and {placed} fast reads of 2000");
    }
}
