//! The flash translation layers. A scheme's folder holds its keys and registers itself, so its `mod` line here is
//! all that the rest of the program knows of it.

mod api;
mod blocks;
mod buffer;
mod page;
mod registry;

pub(super) mod centaur;
pub(super) mod esp;
pub(super) mod paragc;
pub(super) mod pen;
pub(super) mod ppb;

pub(crate) use self::api::{Dirty, Ftl, Grains, Outcome, PageWrite, Reports, Stop, Unit, ones};
pub(crate) use self::buffer::WriteBuffer;
pub(crate) use self::registry::{Need, Scheme, key_tables, names};

/// A map in order of insertion, oldest first. Inserting a key again makes it the newest.
type Lru<K, V> = hashlink::LinkedHashMap<K, V, rustc_hash::FxBuildHasher>;
