//! Recognises the second D or I of a request that the driver handed back.

use rustc_hash::FxHashMap;

use super::{Action, DeviceNumber, Stage, Transfer};

/// The requests in flight that are remembered at least, for a capture with no C events.
const REMEMBERED: usize = 16_384;

/// The device, the address after the request, which a partial completion leaves as it is, and whether it reads.
type Key = (DeviceNumber, u64, bool);

/// Of the requests with one key that have been counted and not completed, how many are in each state.
#[derive(Clone, Copy, Default)]
struct Flight {
    issued: u32,
    requeued: u32,
}

#[derive(Default)]
pub(super) struct Requeues {
    recent: FxHashMap<Key, Flight>,
    older: FxHashMap<Key, Flight>,
}

impl Requeues {
    /// Follows an event, and says whether it repeats one that was counted. An R alone proves nothing: the kernel
    /// also logs one for a request that never reached the driver.
    pub fn is_repeat(
        &mut self,
        device: DeviceNumber,
        counted: Stage,
        action: Action,
        transfer: &Transfer,
    ) -> bool {
        let matters =
            [Action::Stage(counted), Action::Stage(Stage::Complete), Action::Requeue].contains(&action);
        if !matters || !matches!(counted, Stage::Issue | Stage::Insert) {
            return false;
        }
        let reads = transfer.operation.kind == Some(crate::drive::trace::RequestKind::Read);
        let key = (device, transfer.offset.saturating_add(transfer.bytes), reads);
        let Flight { issued, requeued } =
            self.recent.remove(&key).or_else(|| self.older.remove(&key)).unwrap_or_default();
        let flight = match action {
            Action::Requeue => {
                Flight { issued: issued.saturating_sub(1), requeued: requeued + issued.min(1) }
            }
            // A request that completes while it waits has failed, and is not issued again.
            Action::Stage(Stage::Complete) if issued == 0 => {
                Flight { issued, requeued: requeued.saturating_sub(1) }
            }
            Action::Stage(Stage::Complete) => Flight { issued: issued - 1, requeued },
            Action::Stage(_) => {
                Flight { issued: issued.saturating_add(1), requeued: requeued.saturating_sub(1) }
            }
        };
        if flight.issued > 0 || flight.requeued > 0 {
            if self.recent.len() == REMEMBERED {
                self.older = std::mem::take(&mut self.recent);
            }
            self.recent.insert(key, flight);
        }
        action == Action::Stage(counted) && requeued > 0
    }
}
