//! Describes a struct's fields as RTL ports, so that one list serves the bridge, the comparison and the waves.

/// A value that travels as little-endian bytes, as Verilator stores it.
pub trait Bits {
    /// Names of the values, for a state signal.
    const CODES: &'static [(u8, &'static str)] = &[];

    /// Appends the value's bytes, low first.
    fn append_to(&self, bytes: &mut Vec<u8>);

    /// The value of these bytes, which are as many as its size.
    fn from_bytes(bytes: &[u8]) -> Self;
}

macro_rules! integer_bits {
    ($($integer:ty),*) => {$(
        impl Bits for $integer {
            fn append_to(&self, bytes: &mut Vec<u8>) {
                bytes.extend(self.to_le_bytes());
            }

            #[inline]
            fn from_bytes(bytes: &[u8]) -> Self {
                Self::from_le_bytes(std::array::from_fn(|index| bytes[index]))
            }
        }
    )*};
}
integer_bits!(u8, u16, u32, u64, u128);

impl Bits for bool {
    fn append_to(&self, bytes: &mut Vec<u8>) {
        bytes.push(u8::from(*self));
    }

    #[inline]
    fn from_bytes(bytes: &[u8]) -> Self {
        bytes[0] & 1 == 1
    }
}

impl<T: Bits, const N: usize> Bits for [T; N] {
    fn append_to(&self, bytes: &mut Vec<u8>) {
        self.iter().for_each(|element| element.append_to(bytes));
    }

    #[inline]
    fn from_bytes(bytes: &[u8]) -> Self {
        std::array::from_fn(|index| T::from_bytes(&bytes[index * size_of::<T>()..]))
    }
}

/// One port of the die, or of one of its blocks.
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

    /// The bytes of what [`Self::show`] gives, if the port can hold that.
    pub fn parse(&self, text: &str) -> Option<Vec<u8>> {
        if let Some((code, _)) = self.codes.iter().find(|(_, name)| name.eq_ignore_ascii_case(text)) {
            return Some(vec![*code]);
        }
        let mut bytes = vec![0; self.size];
        for (place, digit) in text.chars().rev().enumerate() {
            let digit = digit.to_digit(16)? as u8;
            if digit != 0 {
                let fits = 4 * place + (digit.ilog2() as usize) < self.width;
                *bytes.get_mut(place / 2).filter(|_| fits)? |= digit << (4 * (place % 2));
            }
        }
        (!text.is_empty()).then_some(bytes)
    }
}

/// Some of a struct's ports: a bit for each, in their order.
pub type PortSet = u64;

/// A struct whose every field is a port.
pub trait Ports {
    /// The ports, in the order of the fields.
    fn ports() -> Vec<Port>;

    /// Each port's bytes, in the same order.
    fn values(&self) -> Vec<Vec<u8>>;

    /// Sets the port at that place in the order.
    fn set(&mut self, index: usize, bytes: &[u8]);

    /// The ports that have another value in `other`.
    fn differing(&self, other: &Self) -> PortSet;

    /// Gives these ports the values that they have in `other`.
    fn take(&mut self, ports: PortSet, other: &Self);

    /// The ports that `is_wanted` picks.
    fn those(is_wanted: impl Fn(&Port) -> bool) -> PortSet {
        Self::ports().iter().rev().fold(0, |set, port| set << 1 | PortSet::from(is_wanted(port)))
    }

    /// The RTL's names for these ports, as outputs.
    fn output_names(set: PortSet) -> Vec<String> {
        let chosen = (0..).zip(Self::ports()).filter(|(index, _)| set >> index & 1 == 1);
        chosen.map(|(_, port)| format!("{}_o", port.name)).collect()
    }

    /// How many ports there are.
    const COUNT: usize;
}

/// Where `name` stands among `names`. In a constant, a name that is not there does not compile.
pub const fn position(names: &[&str], name: &str) -> usize {
    let mut index = 0;
    while !is_same(names[index].as_bytes(), name.as_bytes()) {
        index += 1;
    }
    index
}

const fn is_same(one: &[u8], other: &[u8]) -> bool {
    match (one, other) {
        ([first, one @ ..], [second, other @ ..]) => *first == *second && is_same(one, other),
        _ => one.len() == other.len(),
    }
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

        impl $name {
            /// The bit of the port `name`, in a set of this struct's own ports.
            #[allow(dead_code, reason = "only some structs have sets of ports")]
            pub(crate) const fn bit(name: &str) -> u64 {
                1 << $crate::base::port::position(&[$(stringify!($field)),*], name)
            }
        }

        impl $crate::base::port::Ports for $name {
            const COUNT: usize = [$(stringify!($field)),*].len() $(+ <$group_kind>::COUNT)*;

            #[allow(unused_assignments, reason = "each port counts itself, and so does the last")]
            fn set(&mut self, mut index: usize, bytes: &[u8]) {
                $(if index == 0 {
                    self.$field = $crate::base::port::Bits::from_bytes(bytes);
                    return;
                }
                index -= 1;)*
                $(if index < <$group_kind>::COUNT {
                    return self.$group.set(index, bytes);
                }
                index -= <$group_kind>::COUNT;)*
            }

            #[inline]
            #[allow(unused_assignments, reason = "each port counts itself, and so does the last")]
            fn take(&mut self, mut ports: u64, other: &Self) {
                $(if ports & 1 == 1 {
                    self.$field = other.$field;
                }
                ports >>= 1;)*
                $(self.$group.take(ports, &other.$group);
                ports >>= <$group_kind>::COUNT;)*
            }

            #[inline]
            #[allow(unused_assignments, reason = "each port counts itself, and so does the last")]
            fn differing(&self, other: &Self) -> u64 {
                let (mut ports, mut index) = (0, 0);
                $(ports |= u64::from(self.$field != other.$field) << index;
                index += 1;)*
                $(ports |= self.$group.differing(&other.$group) << index;
                index += <$group_kind>::COUNT;)*
                ports
            }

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
