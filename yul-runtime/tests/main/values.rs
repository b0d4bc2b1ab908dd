//! `const!`

use yul_runtime::yul;

use crate::occurrences;

/// The operand of the only `PUSH32`.
fn word(code: &[u8]) -> [u8; 32] {
    let push = code.iter().position(|&byte| byte == 0x7f).unwrap();
    code[push + 1..push + 33].try_into().unwrap()
}

fn number(value: u128) -> [u8; 32] {
    [[0; 16], value.to_be_bytes()].concat().try_into().unwrap()
}

macro_rules! stored {
    ($value:expr) => {
        word(yul! { sstore(0, const!($value)) })
    };
}

#[test]
fn integers_bools_and_byte_arrays_are_numbers() {
    const FEE: u64 = 30;
    assert_eq!(stored!(FEE), number(30));
    assert_eq!(stored!(u8::MAX), number(255));
    assert_eq!(stored!(size_of::<u32>()), number(4));
    assert_eq!(stored!(u128::MAX), number(u128::MAX));
    assert_eq!(stored!(1 << 100), number(1 << 100));
    assert_eq!(stored!(FEE > 1), number(1));
    assert_eq!(stored!([1u8, 2]), number(0x0102));
    assert_eq!(stored!(b"ab"), number(0x6162));
    assert_eq!(stored!("ab".as_bytes()), number(0x6162));
    assert_eq!(stored!([7; 32]), [7; 32]);
}

#[test]
fn signed_integers_are_in_twos_complement() {
    const STEP: i8 = -2;
    let negative = |last: u8| [&[0xff; 31][..], &[last]].concat();
    assert_eq!(stored!(STEP)[..], negative(0xfe));
    assert_eq!(stored!(STEP as i64)[..], negative(0xfe));
    assert_eq!(word(yul! { sstore(0, const!(-1)) })[..], negative(0xff));
    assert_eq!(stored!(-3)[..], negative(0xfd));
    assert_eq!(stored!(-STEP), number(2));
    assert_eq!(stored!(i128::MAX), number(u128::MAX >> 1));
    #[cfg(feature = "abi")]
    {
        use yul_runtime::primitives::{I256, aliases::I24};
        assert_eq!(stored!(I256::MINUS_ONE), [0xff; 32]);
        assert_eq!(stored!(I24::MIN)[28..], [0xff, 0x80, 0, 0]);
        assert_eq!(stored!(I24::MAX), number(0x7f_ffff));
    }
}

#[test]
fn a_cast_to_an_unsigned_type_sets_the_width_of_the_push() {
    const FEE: u64 = 0x1_0203;
    let code = yul! { sstore(const!(size_of::<u32>() as u8), const!(FEE as u16)) };
    assert_eq!(code, [0x61, 2, 3, 0x60, 4, 0x55, 0x00]);
    assert_eq!(
        code,
        yul!("{ sstore(const!(size_of::<u32>() as u8), const!(FEE as u16)) }")
    );
    // The cast binds more tightly than the shift, so this is a `u64`.
    assert_eq!(stored!(FEE << u8::BITS as u8), number(0x102_0300));
}

#[cfg(feature = "abi")]
#[test]
fn alloys_types_are_words() {
    use yul_runtime::primitives::{Address, B256, U256, aliases::U24};
    const WIDE: U256 = U256::from_limbs([1, 2, 3, 4 << 56]);
    const OWNER: Address = Address::repeat_byte(0xab);
    assert_eq!(stored!(WIDE), WIDE.to_be_bytes());
    assert_eq!(stored!(U24::MAX), number(0xff_ffff));
    assert_eq!(stored!(OWNER), OWNER.into_word().0);
    assert_eq!(stored!(B256::with_last_byte(9)), number(9));
}

#[test]
fn a_fragment_of_macro_rules_keeps_its_precedence() {
    macro_rules! doubled {
        ($sum:expr, $ty:ty) => {
            yul! { sstore(const!($sum * 2), const!(100 + 1 * 2)) log0(0, const!(<$ty>::MAX)) }
        };
    }
    let code = doubled!(100 + 1, core::primitive::u16);
    for value in [202, 102, 0xffff] {
        assert_eq!(occurrences(code, &number(value)), 1, "{value}");
    }
}

#[test]
fn a_constant_may_be_generic() {
    fn code<const N: u64>() -> &'static [u8] {
        yul! { sstore(0, const!(N)) }
    }
    assert_eq!(word(code::<5>()), number(5));
    assert_eq!(word(code::<6>()), number(6));
}

const OUTER: u8 = 3;

yul! { mod by_super { sstore(0, const!(super::OUTER + OUTER)) } }

#[test]
fn strings_and_modules_see_the_constants_around_the_macro() {
    const LOCAL: u8 = 4;
    yul! { mod local { sstore(0, const!(LOCAL)) } }
    assert_eq!(word(local::BYTECODE), number(4));
    assert_eq!(word(by_super::BYTECODE), number(6));
    let string = yul!("{ /* const!(A) */ sstore(\"const!(B)\", const!((LOCAL + 1) * 2)) }");
    assert_eq!(occurrences(string, &number(10)), 1);
}
