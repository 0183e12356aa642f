//! What a request does, and the kernel's letters for it: `WS`, `RA`, `FWFS`.

use super::sink::{Record, Sink};
use crate::base::error::Result;
use crate::drive::trace::RequestKind;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Operation {
    /// The cache is flushed first.
    pub flush: bool,
    /// `None` if no block is moved.
    pub kind: Option<RequestKind>,
    pub sync: bool,
}

impl Operation {
    pub fn of(kind: RequestKind) -> Self {
        let flush = kind == RequestKind::Flush;
        Self { flush, kind: (!flush).then_some(kind), sync: false }
    }

    /// An F before the operation's letter is a flush, and one after it is FUA (force unit access).
    pub fn from_rwbs(field: &[u8]) -> Option<Self> {
        let letter = |index: usize| field.get(index).map(u8::to_ascii_uppercase);
        let flush = letter(0)? == b'F';
        let start = usize::from(flush);
        let kind = match letter(start) {
            Some(b'R') => Some(RequestKind::Read),
            Some(b'W') => Some(RequestKind::Write),
            Some(b'D') => Some(RequestKind::Trim),
            None | Some(b'N' | b'F' | b'S' | b'E') => None,
            // A zoned drive's reset, open, close and finish.
            Some(b'Z') => return Some(Self::default()),
            Some(_) => return None,
        };
        let modifiers = || (start + 1..field.len()).filter_map(letter);
        let sync = modifiers().any(|modifier| b"SF".contains(&modifier));
        modifiers().all(|modifier| b"FASMEUBZ".contains(&modifier)).then_some(Self { flush, kind, sync })
    }

    /// Adds the flush and the request that it stands for.
    #[inline]
    pub fn push(self, time: u64, device: u32, offset: u64, bytes: u64, sink: &mut Sink) -> Result<()> {
        let barrier = Record { time, device, kind: RequestKind::Flush, offset: 0, bytes: 0, sync: false };
        if self.flush {
            sink.push(barrier)?;
        }
        match self.kind {
            Some(kind) if bytes > 0 || !self.flush => {
                sink.push(Record { kind, offset, bytes, sync: self.sync, ..barrier })?;
            }
            _ if self.flush => {}
            _ => sink.pass_over(NO_BLOCKS),
        }
        Ok(())
    }
}

pub(super) const NO_BLOCKS: &str = "commands that move no blocks";
