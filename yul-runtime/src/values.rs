//! Puts Rust constants into bytecode by const evaluation.
//!
//! A `const fn` cannot call a trait's methods, so each type has inherent methods on [`Value`].

/// The argument of a `const!`, or the address of a link entry.
pub struct Value<T>(pub T);

/// `bytes`, with each value written at each of its offsets.
pub const fn patch<const N: usize>(bytes: &[u8; N], mut values: &[(&[u8], &[usize])]) -> [u8; N] {
    let mut bytes = *bytes;
    while let [(value, offsets), other_values @ ..] = values {
        let mut offsets: &[usize] = offsets;
        while let [offset, other_offsets @ ..] = offsets {
            let place = bytes.split_at_mut(*offset).1.split_at_mut(value.len()).0;
            place.copy_from_slice(value);
            offsets = other_offsets;
        }
        values = other_values;
    }
    bytes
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

/// No type has this trait: it supplies the error message for a `const!` of the wrong type.
#[diagnostic::on_unimplemented(
    message = "`const!` cannot take a `{Self}`",
    label = "this is no word",
    note = "it takes unsigned integers, `bool`, `U256`, `Address`, `B256` and byte arrays"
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
    fn address(&mut self) -> Option<[u8; 20]>
    where
        T: Address,
    {
        unreachable!("no type is an `Address`")
    }
}

impl<T> Refuse<T> for Value<T> {}
