//! The status byte.

bitfield::bitfield! {
    /// What `70h` and `78h` return.
    #[derive(Clone, Copy, Default, PartialEq, Eq)]
    pub struct Status(u8);
    impl Debug;
    /// The last program or erase failed.
    pub fail, set_fail: 0;
    /// The cache program before the last program failed.
    pub cache_fail, set_cache_fail: 1;
    /// A program or an erase is suspended.
    pub suspended, set_suspended: 4;
    /// ARDY: the array is idle.
    pub array_ready, set_array_ready: 5;
    /// RDY: the die takes a command.
    pub ready, set_ready: 6;
    /// WP# is high.
    pub writable, set_writable: 7;
}

impl From<u8> for Status {
    fn from(byte: u8) -> Self {
        Self(byte)
    }
}

impl From<Status> for u8 {
    fn from(status: Status) -> Self {
        status.0
    }
}
