//! Imports, constants and data, as the macro offers them.

use yul_runtime::primitives::{U256, keccak256};
use yul_runtime::{include_yul, yul};

use crate::compiled;

yul! {
    mod trader {
        #![define(FEE = 2_5u16)]
        {
            import "contracts/fees.yul"
            pub const type := add(FEE, 1)
            sstore(0, afterFee(calldataload(0)))
        }
    }
}

#[test]
fn public_constants_are_rust_constants_with_their_defined_values() {
    assert_eq!([trader::FEE, trader::r#type], [25, 26].map(U256::from));
}

#[test]
fn the_source_map_names_imported_files() {
    let map = trader::ARTIFACT.source_map();
    let places = (0..trader::BYTECODE.len()).flat_map(|offset| map.locations(offset));
    let mut files: Vec<&str> = places.map(|place| place.file).collect();
    files.sort_unstable();
    files.dedup();
    assert!(
        files.contains(&"std/math") && files.contains(&file!()),
        "{files:?}"
    );

    yul! { mod plain { #![optimize(false)] import "contracts/fees.yul" pop(afterFee(1)) } }
    let map = plain::ARTIFACT.source_map();
    let mut places = (0..plain::BYTECODE.len()).flat_map(|offset| map.locations(offset));
    assert!(places.any(|it| it.file.ends_with("contracts/fees.yul") && it.line == 8));
}

#[test]
fn a_define_is_a_literal_or_a_variable_of_the_environment() {
    let defined = yul! {
        #![define(A = env!("CARGO_PKG_VERSION_MAJOR"), B = -1, C = "ab", D = true)]
        #![define(E = "0x00000000000000000000000000000000000000ff")]
        const A := 9 const B := 9 const C := 9 const D := 9 const E := 9
        log3(A, D, B, C, E)
    };
    let major = env!("CARGO_PKG_VERSION_MAJOR");
    assert_eq!(
        defined,
        compiled(&format!("{{ log3({major}, 1, not(0), 'ab', 255) }}"))
    );
}

#[test]
fn a_define_leaves_a_rust_constant_of_its_name_alone() {
    const FEE: bool = true;
    let code = yul! { #![define(FEE = 7)] const FEE := 0 sstore(FEE, const!(FEE)) };
    assert_eq!(code[32..35], [1, 0x60, 7]);
}

#[test]
fn a_file_can_be_an_object_or_data() {
    let counter = include_yul!("contracts/counter.yul");
    let holder = yul! {
        object "Holder" {
            code { sstore(dataoffset("Counter"), dataoffset("table")) }
            import "contracts/counter.yul"
            data "table" include_bytes!("contracts/table.bin")
        }
    };
    assert!(holder.ends_with(&[counter, &[0, 1, 0xfe, 0xff]].concat()));
}

#[test]
fn the_hash_is_that_of_the_bytecode_with_its_constants() {
    assert_eq!(trader::INIT_CODE_HASH, keccak256(trader::BYTECODE));
    // The size of the largest creation code must not exhaust const evaluation.
    yul! {
        mod large {
            object "Large" { code { sstore(const!(7), dataoffset("d")) } data "d" const!([7u8; 49_000]) }
        }
    }
    assert_eq!(large::INIT_CODE_HASH, keccak256(large::BYTECODE));
    let bytes = Vec::from_iter((0..300).map(|index| (index * 37) as u8));
    for length in 0..bytes.len() {
        let part = &bytes[..length];
        assert_eq!(yul_runtime::__private::keccak256(part), keccak256(part));
    }
}

#[test]
fn a_file_that_lends_its_declarations_brings_no_rust_constants() {
    yul! {
        mod client {
            abi { import "contracts/lender.yul" as ILender; }
            sstore(0, 1)
        }
    }
    assert_eq!(client::BYTECODE, [0x60, 1, 0x5f, 0x55, 0x00]);
}

/// As a compile-fail case, its message would depend on whether Rust's own sources are installed.
#[test]
#[should_panic = "smaller than 16 MiB"]
fn a_size_never_outgrows_its_three_bytes() {
    yul_runtime::__private::insert::<3>(&mut [0xff; 3], &[], &[(0, &[0])]);
}
