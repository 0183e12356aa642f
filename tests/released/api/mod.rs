//! Every public item of the release, with its type. This file is a test by compiling.
#![allow(clippy::all, dropping_copy_types, unreachable_patterns)]

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::{Add, AddAssign, ControlFlow, Mul, Range, Sub};
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde::de::DeserializeOwned;
use wordline::*;

/// A struct that may gain fields.
macro_rules! fields {
    ($type:ty { $($field:tt: $kind:ty),* }) => {
        const _: fn(&$type) = |value| { $(let _: &$kind = &value.$field;)* };
    };
}

/// A struct that a program can build, so that a new field would break it.
macro_rules! all_fields {
    ($type:ty { $($field:tt: $kind:ty),* }) => {
        const _: fn($type) -> $type = |value| {
            type Built = $type;
            $(let _: &$kind = &value.$field;)*
            Built { $($field: value.$field),* }
        };
    };
}

macro_rules! constants {
    ($type:ty: $($name:ident)*) => { const _: &[$type] = &[$(<$type>::$name),*]; };
}

macro_rules! implements {
    ($type:ty: $($bounds:tt)*) => {
        const _: () = {
            const fn holds<T: $($bounds)*>() {}
            holds::<$type>();
        };
    };
}

macro_rules! generic {
    ($function:path, ($($name:ident: $kind:ty),*) -> $result:ty) => {
        const _: () = {
            fn _call($($name: $kind),*) -> $result { $function($($name),*) }
        };
    };
}

/// A program's own source of requests, with only the methods that the release asked for.
struct Own;

impl trace::RequestSource for Own {
    fn fill(&mut self, _: &mut Vec<trace::Request>) -> error::Result<()> {
        Ok(())
    }

    fn summary(&self) -> trace::SourceSummary {
        trace::SourceSummary::default()
    }
}

const _: fn() -> Option<f64> = || trace::RequestSource::progress(&Own);
const _: fn() -> std::process::ExitCode = cli::main;

#[rustfmt::skip]
mod items;
