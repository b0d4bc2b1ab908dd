use yul_runtime::{include_yul, yul};

const CHAIN: &[u8] = include_yul!(concat!(env!("FILES"), "/imports/chain.yul"));
const CYCLE: &[u8] = include_yul!(concat!(env!("FILES"), "/imports/cycle.yul"));
const STATEMENT: &[u8] = include_yul!(concat!(env!("FILES"), "/imports/statement.yul"));
const OBJECT_IN_CODE: &[u8] = include_yul!(concat!(env!("FILES"), "/imports/object-in-code.yul"));
const TWO_IMPORTS: &[u8] = include_yul!(concat!(env!("FILES"), "/imports/two-imports.yul"));
const AMBIGUOUS: &[u8] = include_yul!(concat!(env!("FILES"), "/imports/ambiguous.yul"));
const SAME_OBJECT: &[u8] = include_yul!(concat!(env!("FILES"), "/imports/same-object.yul"));
const ENCODING: &[u8] = include_yul!(concat!(env!("FILES"), "/imports/encoding.yul"));

const MISSING: &[u8] = yul! { import "lib/missing.yul" sstore(0, missing()) };
const MISSPELT: &[u8] = yul! { import "std/maths" };
const CLASH: &[u8] = yul! { import "std/math" function min(a) -> b { b := a } pop(min(1)) };
const OUTSIDE_CODE: &[u8] = yul! { object "A" { code { } import "std/math" } };
const BEFORE_OBJECT: &[u8] = yul!(r#"import "std/math" object "A" { code { } }"#);
const TYPED: &[u8] = yul! { import "std/math" let flag:bool := true };
const OLD_FORK: &[u8] = yul! { #![evm_version = "paris"] import "std/lock" unlock() };
const NO_DATA: &[u8] = yul! { object "A" { code { } data "d" include_bytes!("missing.bin") } };
const DATA_IN_CODE: &[u8] = yul! { pop(include_bytes!("Cargo.toml")) };

yul! {
    mod two_blocks {
        abi { }
        include!(concat!(env!("FILES"), "/imports/own-abi.yul"))
    }
}

fn main() {}
