//! `TRYBUILD=overwrite cargo test -p yul-ui-tests` writes the expected messages anew.

use yul_editor::without_positions;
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

#[test]
fn inline_yul_gives_the_same_bytes_without_positions() {
    macro_rules! alike {
        ($($yul:tt)*) => {
            assert_eq!(without_positions!(yul! { $($yul)* }), yul! { $($yul)* })
        };
    }
    const FEE: u8 = 30;
    alike! {
        let $z:u256 := calldataload(0)
        let usr$x := 1 $z := add($z, usr$x)
        let $ := $z usr$x := $ $store($, usr$x)
        let a.b.1, c$ := pair($z) c$ := a.b.1 sstore(c$, const!(FEE))
        switch $z case selector!("f()") { $z := hex "41" $store($z, keccak!("k")) } default { }
        function $store($slot, value) { if $slot { leave } sstore($slot, value) }
        function pair(v) -> $r, s { $r := v s := $r $r := 7 }
    }
    without_positions!(yul! {
        mod cell {
            #![allow(unchecked_value)]
            abi { function get() external view returns (uint256); }
            let $held := sload(0)
            switch shr(224, calldataload(0)) case selector!(get) { mstore(0, $held) return(0, 32) }
        }
    });
    assert!(cell::ABI.contains("get") && cell::BYTECODE.ends_with(&[0xf3]));
}
