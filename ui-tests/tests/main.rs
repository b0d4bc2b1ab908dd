//! `TRYBUILD=overwrite cargo test -p yul-ui-tests` writes the expected messages anew.

use yul_runtime::{include_yul, yul};

#[test]
fn messages() {
    trybuild::TestCases::new().compile_fail("cases/*/*.rs");
}

#[test]
fn a_file_gives_the_same_bytes_however_it_was_saved() {
    macro_rules! included {
        ($($name:literal)*) => {
            [$(($name, include_yul!(#![allow(unused_variable)] concat!("files/saved/", $name)))),*]
        };
    }
    let files = included!(
        "utf8.yul" "utf8-bom.yul" "utf16le.yul" "utf16be.yul" "latin1.yul" "crlf.yul" "cr.yul"
        "no-last-newline.sol"
    );
    for (name, bytes) in files {
        assert_eq!(bytes, yul! { sstore(1, caller()) }, "{name}");
    }
}

include!(concat!(env!("OUT_DIR"), "/deep.rs"));

#[test]
fn the_deepest_nesting_compiles_in_every_form() {
    assert_eq!(CALLS, [yul! { sstore(0, 1) }; 4]);
    assert_eq!(BLOCKS, [BLOCKS[0]; 4]);
    const LOG0: u8 = 0xa0;
    assert!(BLOCKS[0].contains(&LOG0));
}
