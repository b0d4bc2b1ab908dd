//! Puts Rust constants into bytecode by const evaluation.
//!
//! A `const fn` cannot call a trait's methods, so each type has inherent methods on [`Value`].

/// The argument of a `const!`, or the address of a link entry.
pub struct Value<T>(pub T);

/// An offset and a width.
type Place = (usize, usize);

/// `bytes`, with each value written at each of its places as a big-endian number.
pub const fn patch<const N: usize>(bytes: &[u8; N], mut values: &[(&[u8], &[Place])]) -> [u8; N] {
    let mut bytes = *bytes;
    while let [(value, places), other_values @ ..] = values {
        let mut places: &[Place] = places;
        while let [(offset, width), other_places @ ..] = places {
            let mut digits: &[u8] = value;
            while let [0, rest @ ..] = digits {
                digits = rest;
            }
            // The optimizer has relied on the range of a narrow place.
            assert!(
                digits.len() <= *width,
                "this `const!` does not fit in its place"
            );
            write(&mut bytes, *offset + *width - digits.len(), digits);
            places = other_places;
        }
        values = other_values;
    }
    bytes
}

/// `bytes`, with each of the `data` inserted at its offset. Each of the `sizes` is the offset of a
/// 3-byte number, with data whose length is added to it.
pub const fn insert<const N: usize>(
    bytes: &mut [u8],
    mut data: &[(usize, &[u8])],
    mut sizes: &[(usize, &[u8])],
) -> [u8; N] {
    const TOO_LARGE: &str = "an object that holds `const!` data must be smaller than 16 MiB";
    while let [(offset, added), others @ ..] = sizes {
        let old = u32::from_be_bytes([0, bytes[*offset], bytes[*offset + 1], bytes[*offset + 2]]);
        let new = old as usize + added.len();
        assert!(new < 1 << 24, "{}", TOO_LARGE);
        write(bytes, *offset, (new as u32).to_be_bytes().split_at(1).1);
        sizes = others;
    }
    assert!(data.is_empty() || N < 1 << 24, "{}", TOO_LARGE);
    let (mut whole, mut read, mut inserted) = ([0; N], 0, 0);
    while let [(offset, piece), others @ ..] = data {
        write(
            &mut whole,
            read + inserted,
            bytes.split_at(*offset).0.split_at(read).1,
        );
        write(&mut whole, *offset + inserted, piece);
        (read, inserted, data) = (*offset, inserted + piece.len(), others);
    }
    write(&mut whole, read + inserted, bytes.split_at(read).1);
    whole
}

const fn write(bytes: &mut [u8], offset: usize, value: &[u8]) {
    let place = bytes.split_at_mut(offset).1.split_at_mut(value.len()).0;
    place.copy_from_slice(value);
}

/// The word whose value is the big-endian number in `bytes`.
const fn word(bytes: &[u8]) -> [u8; 32] {
    let mut word = [0; 32];
    word.split_at_mut(32 - bytes.len()).1.copy_from_slice(bytes);
    word
}

const fn address(bytes: &[u8]) -> Option<[u8; 20]> {
    match bytes.split_first_chunk() {
        Some((address, [])) => Some(*address),
        _ => None,
    }
}

/// Method look-up tries `self` before `&self`, so an integer of no certain type is a `u128`.
impl Value<u128> {
    /// The value as a word.
    pub const fn word(self) -> [u8; 32] {
        word(&self.0.to_be_bytes())
    }
}

macro_rules! widened {
    ($($narrow:ty),*) => {$(
        impl Value<$narrow> {
            /// The value as a word.
            pub const fn word(&self) -> [u8; 32] {
                Value(self.0 as u128).word()
            }
        }
    )*};
}

widened!(bool, u8, u16, u32, u64, usize);

/// An expression that starts with `-` calls `negative`, so that there an integer of no certain
/// type is an `i128`.
impl Value<i128> {
    /// The value in two's complement.
    pub const fn word(&self) -> [u8; 32] {
        let mut word = [if self.0 < 0 { 0xff } else { 0 }; 32];
        write(&mut word, 16, &self.0.to_be_bytes());
        word
    }

    /// The value in two's complement.
    pub const fn negative(self) -> [u8; 32] {
        self.word()
    }
}

macro_rules! sign_extended {
    ($($narrow:ty),*) => {$(
        impl Value<$narrow> {
            /// The value in two's complement.
            pub const fn word(&self) -> [u8; 32] {
                Value(self.0 as i128).word()
            }
        }
    )*};
}

sign_extended!(i8, i16, i32, i64, isize);

/// What starts with `-` may also end with a cast to any integer type.
macro_rules! negative {
    ($($other:ty),*) => {$(
        impl Value<$other> {
            /// The value as a word.
            pub const fn negative(&self) -> [u8; 32] {
                Value(self.0).word()
            }
        }
    )*};
}

negative!(
    i8, i16, i32, i64, isize, bool, u8, u16, u32, u64, usize, u128
);

/// Data is borrowed, so that an array outlives the call.
macro_rules! data {
    ($([$($generics:tt)*] $holder:ty, $value:ident => $bytes:expr;)*) => {$(
        impl<'a, $($generics)*> Value<&'a $holder> {
            /// The bytes of a `data` section.
            pub const fn data(&self) -> &'a [u8] {
                let $value = self.0;
                $bytes
            }
        }
    )*};
}

data! {
    [const N: usize] [u8; N], array => array;
    [const N: usize] &'a [u8; N], array => *array;
    [] &'a [u8], slice => *slice;
    [] &'a str, text => text.as_bytes();
}

#[cfg(feature = "abi")]
data! {
    [const N: usize] alloy_primitives::FixedBytes<N>, fixed => &fixed.0;
    [] alloy_primitives::Address, address => &address.0.0;
}

/// Arrays that fit in a word.
#[diagnostic::on_unimplemented(
    message = "`const!` takes at most 32 bytes, not `{Self}`",
    label = "this does not fit in a word"
)]
pub trait FitsWord {}

macro_rules! fits_word {
    ($($length:literal)*) => {$(
        #[diagnostic::do_not_recommend]
        impl FitsWord for [u8; $length] {}
    )*};
}

fits_word!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32);

macro_rules! byte_arrays {
    ($($array:ty),*) => {$(
        impl<const N: usize> Value<$array> {
            /// The bytes as a big-endian number.
            pub const fn word(&self) -> [u8; 32]
            where
                [u8; N]: FitsWord,
            {
                word(self.0.as_slice())
            }

            /// The bytes, if they are 20.
            pub const fn address(&self) -> Option<[u8; 20]> {
                address(self.0.as_slice())
            }
        }
    )*};
}

byte_arrays!([u8; N], &[u8; N]);
#[cfg(feature = "abi")]
byte_arrays!(alloy_primitives::FixedBytes<N>);

impl Value<&[u8]> {
    /// The bytes as a big-endian number.
    pub const fn word(&self) -> [u8; 32] {
        assert!(self.0.len() <= 32, "`const!` takes at most 32 bytes");
        word(self.0)
    }

    /// The bytes, if they are 20.
    pub const fn address(&self) -> Option<[u8; 20]> {
        address(self.0)
    }
}

impl Value<&str> {
    /// The address, if the text is `0x` and 40 hex digits.
    pub const fn address(&self) -> Option<[u8; 20]> {
        let mut address = [0; 20];
        let [b'0', b'x', digits @ ..] = self.0.as_bytes() else {
            return None;
        };
        if digits.len() != 2 * address.len() {
            return None;
        }
        let mut index = 0;
        while index < digits.len() {
            let Some(digit) = (digits[index] as char).to_digit(16) else {
                return None;
            };
            address[index / 2] = address[index / 2] << 4 | digit as u8;
            index += 1;
        }
        Some(address)
    }
}

#[cfg(feature = "abi")]
impl Value<alloy_primitives::Address> {
    /// The address as a word.
    pub const fn word(&self) -> [u8; 32] {
        word(self.0.0.as_slice())
    }

    /// The address.
    pub const fn address(&self) -> Option<[u8; 20]> {
        Some(self.0.0.0)
    }
}

#[cfg(feature = "abi")]
impl<const BITS: usize, const LIMBS: usize> Value<alloy_primitives::Uint<BITS, LIMBS>> {
    /// The value as a word.
    pub const fn word(&self) -> [u8; 32] {
        assert!(BITS <= 256, "`const!` takes integers of at most 256 bits");
        let mut word = [0; 32];
        let mut index = 0;
        while index < 8 * LIMBS {
            word[31 - index] = self.0.as_limbs()[index / 8].to_le_bytes()[index % 8];
            index += 1;
        }
        word
    }
}

#[cfg(feature = "abi")]
impl<const BITS: usize, const LIMBS: usize> Value<alloy_primitives::Signed<BITS, LIMBS>> {
    /// The value in two's complement.
    pub const fn word(&self) -> [u8; 32] {
        let (mut word, mut bit) = (Value(self.0.into_raw()).word(), BITS);
        while self.0.is_negative() && bit < 256 {
            word[31 - bit / 8] |= 1 << (bit % 8);
            bit += 1;
        }
        word
    }
}

/// No type has this trait: it supplies the error message for data of the wrong type.
#[diagnostic::on_unimplemented(
    message = "`const!` cannot take a `{Self}` as data",
    label = "these are no bytes",
    note = "it takes byte arrays, `&[u8]`, `&str`, `Address` and `B256`"
)]
pub trait Data {}

/// No type has this trait: it supplies the error message for a `const!` of the wrong type.
#[diagnostic::on_unimplemented(
    message = "`const!` cannot take a `{Self}`",
    label = "this is no word",
    note = "it takes integers, `bool`, `U256`, `I256`, `Address`, `B256` and byte arrays"
)]
pub trait Word {}

/// No type has this trait: it supplies the error message for a link entry of the wrong type.
#[diagnostic::on_unimplemented(
    message = "a library's address cannot be a `{Self}`",
    label = "this is no address",
    note = "it is a `[u8; 20]`, an `Address`, or a string of `0x` and 40 hex digits"
)]
pub trait Address {}

/// The methods that look-up finds last, for a type that has none of its own.
pub trait Refuse<T> {
    /// Cannot be called.
    fn word(&mut self) -> [u8; 32]
    where
        T: Word,
    {
        unreachable!("no type is a `Word`")
    }

    /// Cannot be called.
    fn negative(&mut self) -> [u8; 32]
    where
        T: Word,
    {
        unreachable!("no type is a `Word`")
    }

    /// Cannot be called.
    fn data(&mut self) -> &'static [u8]
    where
        T: Data,
    {
        unreachable!("no type is `Data`")
    }

    /// Cannot be called.
    fn address(&mut self) -> Option<[u8; 20]>
    where
        T: Address,
    {
        unreachable!("no type is an `Address`")
    }
}

impl<T> Refuse<T> for Value<T> {}
