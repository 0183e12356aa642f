//! Small integers with names.

/// Declares a newtype over `u8` with a constant for each code. It is not an enum, because a faulty RTL
/// can drive any value.
macro_rules! coded {
    ($(#[$doc:meta])* $name:ident { $($code:ident = $value:literal),* $(,)? }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[repr(transparent)]
        pub struct $name(pub u8);

        #[allow(missing_docs, reason = "the datasheet explains each code")]
        impl $name {
            $(pub const $code: Self = Self($value);)*

            /// Every code, with its name.
            pub const NAMES: &'static [(u8, &'static str)] = &[$(($value, stringify!($code))),*];

            /// The code's name, if it has one.
            pub fn name(self) -> Option<&'static str> {
                Self::NAMES.iter().find(|(value, _)| *value == self.0).map(|(_, name)| *name)
            }
        }

        impl std::fmt::Debug for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                match self.name() {
                    Some(name) => f.pad(name),
                    None => write!(f, "{:02X}h", self.0),
                }
            }
        }

        impl $crate::base::port::Bits for $name {
            const CODES: &'static [(u8, &'static str)] = Self::NAMES;

            fn append_to(&self, bytes: &mut Vec<u8>) {
                bytes.push(self.0);
            }

            fn from_bytes(bytes: &[u8]) -> Self {
                Self(bytes[0])
            }
        }
    };
}

pub(crate) use coded;
