//! Describes a struct's fields as RTL ports, so that one list serves the bridge, the comparison and the waves.

/// A value that travels as little-endian bytes, as Verilator stores it.
pub trait Bits {
    /// Names of the values, for a state signal.
    const CODES: &'static [(u8, &'static str)] = &[];

    /// Appends the value's bytes, low first.
    fn append_to(&self, bytes: &mut Vec<u8>);
}

macro_rules! integer_bits {
    ($($integer:ty),*) => {$(
        impl Bits for $integer {
            fn append_to(&self, bytes: &mut Vec<u8>) {
                bytes.extend(self.to_le_bytes());
            }
        }
    )*};
}
integer_bits!(u8, u16, u32, u64, u128);

impl Bits for bool {
    fn append_to(&self, bytes: &mut Vec<u8>) {
        bytes.push(u8::from(*self));
    }
}

impl<T: Bits, const N: usize> Bits for [T; N] {
    fn append_to(&self, bytes: &mut Vec<u8>) {
        self.iter().for_each(|element| element.append_to(bytes));
    }
}

/// One port of the die.
#[derive(Clone, Copy, Debug)]
pub struct Port {
    /// The RTL's name, less its `_i` or `_o`.
    pub name: &'static str,
    /// The block that drives or takes it.
    pub block: &'static str,
    /// In bits.
    pub width: usize,
    /// Names of its values, for a state signal.
    pub codes: &'static [(u8, &'static str)],
    /// Where its field starts in the struct.
    pub offset: usize,
    /// Its field's size in bytes.
    pub size: usize,
}

impl Port {
    /// A value of this port, from its bytes: a state's name, or hex.
    pub fn show(&self, bytes: &[u8]) -> String {
        if let Some((_, name)) = self.codes.iter().find(|(code, _)| bytes == [*code]) {
            return (*name).to_owned();
        }
        let digits: String = bytes.iter().rev().map(|byte| format!("{byte:02x}")).collect();
        digits[digits.len().saturating_sub(self.width.div_ceil(4))..].to_owned()
    }
}

/// A struct whose every field is a port.
pub trait Ports {
    /// The ports, in the order of the fields.
    fn ports() -> Vec<Port>;

    /// Each port's bytes, in the same order.
    fn values(&self) -> Vec<Vec<u8>>;
}

/// Declares a struct of ports: `field: Type = width in "block"`, then groups of further ports.
macro_rules! ports {
    ($(#[$doc:meta])* $name:ident {
        $($(#[$field_doc:meta])* $field:ident: $kind:ty = $width:literal in $block:literal,)*
    } $($(#[$group_doc:meta])* + $group:ident: $group_kind:ty,)*) => {
        $(#[$doc])*
        #[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub struct $name {
            $($(#[$field_doc])* pub $field: $kind,)*
            $($(#[$group_doc])* pub $group: $group_kind,)*
        }

        impl $crate::base::port::Ports for $name {
            fn ports() -> Vec<$crate::base::port::Port> {
                let own = [$($crate::base::port::Port {
                    name: stringify!($field),
                    block: $block,
                    width: $width,
                    codes: <$kind as $crate::base::port::Bits>::CODES,
                    offset: std::mem::offset_of!($name, $field),
                    size: size_of::<$kind>(),
                }),*];
                own.into_iter()$(.chain(<$group_kind>::ports().into_iter().map(|port| $crate::base::port::Port {
                    offset: port.offset + std::mem::offset_of!($name, $group),
                    ..port
                })))*.collect()
            }

            fn values(&self) -> Vec<Vec<u8>> {
                let own = [$({
                    let mut bytes = Vec::new();
                    $crate::base::port::Bits::append_to(&self.$field, &mut bytes);
                    bytes
                }),*];
                own.into_iter()$(.chain(self.$group.values()))*.collect()
            }
        }
    };
}

pub(crate) use ports;
