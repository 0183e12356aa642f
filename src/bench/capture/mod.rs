//! Reads a recording of ONFI pins, from any simulator or logic analyser, as a stream.

mod format;
mod header;
mod levels;
mod listing;
mod names;
mod pin_map;
mod player;
mod role;
mod wiring;

use std::io::Read;
use std::path::Path;

use crate::base::error::{Error, Result};
use crate::die::protocol::Monitor;
use format::Recording;
use header::Header;
pub(crate) use header::Tick;
pub(crate) use listing::{Listing, counted};
pub(crate) use pin_map::PinMap;
pub(crate) use player::Deliver;
use player::Player;
pub(crate) use wiring::Wiring;

/// A recording whose header has been read and whose pins have been found.
pub(crate) struct Capture {
    recording: Box<dyn Recording>,
    wiring: Wiring,
    tick: Tick,
}

impl Capture {
    /// `input` holds the unpacked contents of `path`, and `name` stands for it in errors. A `sample_period`
    /// replaces the file's unit of time.
    pub fn new(
        input: Box<dyn Read>,
        path: &Path,
        name: &str,
        map: &PinMap,
        sample_period: Option<Tick>,
    ) -> Result<Self> {
        let mut header = Header::new(map);
        let recording = format::open(input, path, name, &mut header).map_err(|error| error.at(name))?;
        let tick = sample_period.or(header.tick).ok_or_else(|| {
            Error::input("the header gives no timescale or sample rate, so its times have no unit")
                .at(name)
                .mend("give the length of one step of time, as in --sample-period 10ns")
        })?;
        let wiring = Wiring::find(&header, map).map_err(|error| error.at(name))?;
        Ok(Self { recording, wiring, tick })
    }

    /// Shows the rest of the file to `monitor`, and hands what that finds to `deliver`, a batch at a time. What
    /// came before an error is still delivered.
    pub fn replay(&mut self, monitor: &mut Monitor, deliver: &mut Deliver) -> Result<()> {
        if !self.wiring.tells_sides_apart() {
            monitor.assume_shared_bus();
        }
        if !self.wiring.shows_ready() {
            monitor.assume_no_ready_pin();
        }
        let mut player = Player::new(&mut self.wiring, self.tick, monitor, deliver);
        let played = self.recording.play(&mut player);
        player.finish(played)
    }
}
