//! The request: gathers one operation's planes and levels, and judges whether the die can do it.

use super::address::{Address, Page, PartialBlock};
use super::trims::{Capability, Trims};
use super::work::{Blocks, Work};
use crate::die::onfi::{Opcode, Trim};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Kind {
    Read,
    #[default]
    Program,
    Copyback,
    Erase,
}

/// What the planes of one operation share.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Extent {
    Page(Page),
    Part(PartialBlock),
}

/// How far a full-sequence program has come.
#[derive(Clone, Copy, Debug, Default)]
enum Stored {
    #[default]
    Nothing,
    /// Every level up to this page's.
    UpTo(Blocks, Page),
    /// A level was refused, and so will the rest be.
    Refused,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Request {
    /// The level that `01h` to `04h` named, from 0.
    pub prefix: Option<u32>,
    /// The kind of the operation whose planes are queued, while more may follow.
    chain: Option<Kind>,
    queued: Blocks,
    extent: Option<Extent>,
    stored: Stored,
    spoiled: bool,
    /// This operation's `01h` threw away a half-loaded sequence.
    abandoned: bool,
    /// The read that `31h` or `3Fh` may follow.
    readable: Option<(Blocks, Page)>,
    copy_planes: u8,
}

impl Request {
    pub fn drop_all(&mut self) {
        *self = Self::default();
    }

    pub fn spoil(&mut self) {
        self.spoiled = true;
    }

    pub fn is_chained(&self) -> bool {
        self.chain.is_some()
    }

    fn has_stored(&self) -> bool {
        !matches!(self.stored, Stored::Nothing)
    }

    /// `80h`, `85h` or `60h` begins an address.
    pub fn open(&mut self, kind: Kind) {
        let in_sequence = kind == Kind::Program && self.has_stored();
        let next_level = in_sequence && self.prefix.is_some_and(|level| level > 0);
        if !self.is_chained() && !next_level {
            self.abandoned = in_sequence && self.prefix == Some(0);
            (self.stored, self.spoiled) = (Stored::Nothing, false);
        }
        if kind == Kind::Program {
            self.copy_planes = 0;
        }
    }

    /// Adds a confirm's plane. `address` is absent if the confirm came out of place.
    pub fn join(&mut self, kind: Kind, address: Option<&Address>, trims: &Trims) {
        if kind == Kind::Read && self.chain != Some(Kind::Read) {
            let Self { prefix, readable, copy_planes, .. } = *self;
            *self = Self { prefix, readable, copy_planes, ..Self::default() };
        }
        match address.and_then(|address| self.locate(kind, address, trims)) {
            Some((plane, block, extent)) => {
                self.spoiled |= !self.fits_chain(kind, plane, extent);
                self.spoiled |= !self.fits_sequence(plane, block, extent, trims);
                self.queued.insert(plane, block);
                self.extent = Some(extent);
            }
            None => self.spoil(),
        }
    }

    fn locate(&self, kind: Kind, address: &Address, trims: &Trims) -> Option<(u8, u16, Extent)> {
        let extent = match kind {
            Kind::Erase => Extent::Part(address.partial_block(trims)?),
            _ => Extent::Page(address.page(self.prefix, trims)?),
        };
        Some((address.plane(trims), address.block(trims)?, extent))
    }

    fn fits_chain(&self, kind: Kind, plane: u8, extent: Extent) -> bool {
        self.chain.is_none_or(|chain| {
            chain == kind && self.extent == Some(extent) && self.queued.get(plane).is_none()
        })
    }

    fn fits_sequence(&self, plane: u8, block: u16, extent: Extent, trims: &Trims) -> bool {
        let Stored::UpTo(blocks, page) = self.stored else { return true };
        let follows = page.next(trims).map(Extent::Page) == Some(extent);
        blocks.get(plane) == Some(block) && (self.is_chained() || follows)
    }

    /// The queued planes are all those of the level before, if there is one.
    fn repeats_stored_planes(&self) -> bool {
        !matches!(self.stored, Stored::UpTo(blocks, _) if blocks.planes != self.queued.planes)
    }

    /// The page of a request that nothing has spoiled.
    fn sound_page(&self) -> Option<Page> {
        match self.extent {
            Some(Extent::Page(page)) if !self.spoiled => Some(page),
            _ => None,
        }
    }

    /// `11h`, `32h` or `D1h`.
    pub fn queue(&mut self, kind: Kind) {
        self.chain = Some(kind);
    }

    /// `1Ah`.
    pub fn store_level(&mut self, kind: Kind, trims: &Trims) -> Work {
        let due = if let Stored::UpTo(_, page) = self.stored { page.level + 1 } else { 0 };
        let legal = trims.has(Capability::FullSequence)
            && kind == Kind::Program
            && self.prefix == Some(due)
            && self.repeats_stored_planes();
        let page = self.sound_page().filter(|page| legal && !page.is_last_level(trims));
        let blocks = std::mem::take(&mut self.queued);
        self.stored = page.map_or(Stored::Refused, |page| Stored::UpTo(blocks, page));
        self.spoiled = page.is_none();
        (self.chain, self.abandoned, self.prefix, self.readable) = (None, false, None, None);
        page.map_or(Work::Refuse, |page| Work::Store(blocks, page))
    }

    /// `10h`, or `15h` if `cached`.
    pub fn program(&mut self, kind: Kind, cached: bool, trims: &Trims) -> Work {
        let request = std::mem::take(self);
        let (blocks, full_sequence) = (request.queued, request.has_stored());
        let legal = !request.abandoned
            && request.repeats_stored_planes()
            && (kind != Kind::Copyback || (!cached && blocks.planes == request.copy_planes))
            && (!cached || trims.has(Capability::Cache));
        match request.sound_page() {
            Some(page) if legal && (!full_sequence || page.is_last_level(trims)) => {
                Work::Program { blocks, page, cached, full_sequence }
            }
            _ => Work::Refuse,
        }
    }

    /// `D0h`.
    pub fn erase(&mut self) -> Work {
        match std::mem::take(self) {
            Self { spoiled: false, extent: Some(Extent::Part(part)), queued, .. } => {
                Work::Erase(queued, part)
            }
            _ => Work::Refuse,
        }
    }

    /// `30h` or `35h`. A refused read makes no work.
    pub fn read(&mut self, confirm: Opcode, trims: &Trims) -> Option<Work> {
        let request = std::mem::take(self);
        let (blocks, page) = (request.queued, request.sound_page()?);
        match confirm {
            Opcode::READ_COPYBACK if !trims.has(Capability::Copyback) => return None,
            Opcode::READ_COPYBACK => self.copy_planes = blocks.planes,
            _ => self.readable = Some((blocks, page)),
        }
        Some(Work::Read(blocks, page))
    }

    /// `31h` with an address. `allowed` is whether the die can do a cache read now.
    pub fn cache_read(&mut self, allowed: bool) -> Option<Work> {
        let request = std::mem::take(self);
        let page = request.sound_page().filter(|_| allowed && request.readable.is_some())?;
        Some(self.read_ahead(request.queued, page))
    }

    /// A bare `31h`, or `3Fh`.
    pub fn continue_read(&mut self, confirm: Opcode, allowed: bool, trims: &Trims) -> Option<Work> {
        let request = std::mem::take(self);
        let legal = allowed && !request.is_chained() && !request.has_stored();
        let (blocks, page) = request.readable.filter(|_| legal)?;
        let next_blocks = || blocks.following(1 << trims.plane_bits(), trims.word(Trim::BLOCKS));
        let next =
            page.next(trims).map(|page| (blocks, page)).or_else(|| next_blocks().zip(Page::first(trims)));
        Some(match next {
            Some((blocks, page)) if confirm == Opcode::READ_CACHE => self.read_ahead(blocks, page),
            _ => Work::CacheEnd,
        })
    }

    fn read_ahead(&mut self, blocks: Blocks, page: Page) -> Work {
        self.readable = Some((blocks, page));
        Work::CacheRead(blocks, page)
    }
}
