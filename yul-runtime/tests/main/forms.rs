//! Every form gives the bytes that the compiler gives for the same Yul as text.

use yul_compiler::EvmVersion;
use yul_runtime::{include_yul, yul};

use crate::{compiled, compiled_with};

const COUNTER: &str = include_str!("../../contracts/counter.yul");

#[test]
fn objects_blocks_and_strings_in_const_static_and_let() {
    const OBJECT: &[u8] = yul! { object "A" { code { sstore(0, caller()) } } };
    static BLOCK: &[u8] = yul! { { sstore(0, caller()) } };
    let statements = yul! { sstore(0, caller()) };
    let string = yul!(
        "{\n\tsstore(0, \x63aller()) \
        }"
    );
    let raw = yul!(r#"object "A" { code { sstore(0, caller()) } }"#,);
    for bytes in [OBJECT, BLOCK, statements, string, raw] {
        assert_eq!(bytes, compiled("{ sstore(0, caller()) }"));
    }
    assert_eq!(yul! {}, compiled("{}"));
    assert_eq!(
        yul! { { sstore(0, 1) } { log0(0, 0) } },
        compiled("{ sstore(0, 1) log0(0, 0) }")
    );
    assert_eq!([0; yul! { invalid() }.len()].len(), 1);
}

#[test]
fn a_file_is_found_from_the_manifest_or_by_its_full_path() {
    const RELATIVE: &[u8] = include_yul!("contracts/counter.yul");
    let full = include_yul!(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/contracts/counter.yul"
    ));
    assert_eq!(RELATIVE, compiled(COUNTER));
    assert_eq!(full, RELATIVE);
}

#[test]
fn each_option_reaches_the_compiler() {
    let paris = include_yul!(#![evm_version = "paris"] "contracts/counter.yul");
    assert_eq!(
        paris,
        compiled_with(COUNTER, |o| o.evm_version = EvmVersion::Paris)
    );
    let plain = include_yul!(#![optimize(false)] "contracts/counter.yul");
    assert_eq!(plain, compiled_with(COUNTER, |o| o.optimize = false));
    let steps = include_yul!(#![optimize(steps = "u:")] "contracts/counter.yul");
    assert_eq!(
        steps,
        compiled_with(COUNTER, |o| o.steps = "u:".parse().ok())
    );
    for other in [paris, plain, steps] {
        assert_ne!(other, compiled(COUNTER));
    }

    let small = yul! { #![optimize(runs = 1)] sstore(0, shl(200, 77)) };
    let fast = yul! { #![optimize(true, runs = 1_000_000)] sstore(0, shl(200, 77)) };
    let source = "{ sstore(0, shl(200, 77)) }";
    assert_eq!(small, compiled_with(source, |o| o.runs = 1));
    assert_eq!(fast, compiled_with(source, |o| o.runs = 1_000_000));
    assert_ne!(small, fast);
}

#[test]
fn names_of_several_rust_tokens_are_joined() {
    let inline = yul! {
        function usr$f(a.b.1, $y, x.0.1, z$) -> r.e { r.e := add(add(a.b.1, $y), mul(x.0.1, z$)) }
        let to.hex := caller()
        let $ := 2 let fn := 3 let self := 4
        sstore(usr$f(to.hex, $, fn, self), mod(callvalue(), 7))
    };
    let text = "{ function f(a, y, x, z) -> r { r := add(add(a, y), mul(x, z)) }
        let h := caller() let b := 2 let c := 3 let d := 4
        sstore(f(h, b, c, d), mod(callvalue(), 7)) }";
    assert_eq!(inline, compiled(text));
}

#[test]
fn yul_that_starts_like_a_module_or_an_object_is_yul() {
    let public = yul! { pub(1) function pub(a) { sstore(a, 1) } };
    let object = yul! { object(1) function object(a) { sstore(a, 1) } };
    assert_eq!(public, compiled("{ f(1) function f(a) { sstore(a, 1) } }"));
    assert_eq!(object, public);
}

#[test]
fn rust_literals_keep_their_bytes() {
    let inline = yul! {
        sstore(0, hex "41_ff") sstore(1, b"\xff\0") sstore(2, "\u{e9}\n\"\\")
        sstore(3, 'a') sstore(4, r"\n") sstore(5, true)
        sstore(6, 115792089237316195423570985008687907853269984665640564039457584007913129639935)
        let typed:u256 := 7:u256
        sstore(typed, keccak!("a\tb"))
    };
    let text = r#"{
        sstore(0, hex"41ff") sstore(1, "\xff\x00") sstore(2, "\u00e9\n\"\\")
        sstore(3, 'a') sstore(4, "\\n") sstore(5, true)
        sstore(6, 0xffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff)
        let typed := 7
        sstore(typed, keccak!("a\tb"))
    }"#;
    assert_eq!(inline, compiled(text));
}

#[test]
fn comments_of_every_kind_change_nothing() {
    let commented = yul! {
        //! Inner.
        /// @use-src 0:"a.sol"
        object "A" {
            code {
                /** @src 0:1:2 */ sstore(/* a /* nested */ é */ 0, /// here
                    1) // 🦀
                /// Last.
            }
        }
    };
    yul! {
        mod kept {
            object "A" {
                code {
                    /** @src nonsense */ sstore(/* a /* nested */ é */ 0, /// here */
                        1) // 🦀 /* sstore(1, 1)
                    /* // */ /*/ log0(0, 0) */
                }
            }
        }
    }
    assert_eq!(
        commented,
        compiled(r#"object "A" { code { sstore(0, 1) } }"#)
    );
    assert_eq!(kept::BYTECODE, commented);
}

#[test]
fn macro_rules_may_supply_any_part() {
    macro_rules! store {
        ($fork:literal, $name:ident, $slot:literal, $value:expr, $($rest:tt)*) => {
            yul! {
                #![evm_version = $fork]
                let $name := $value
                let usr$copy := $name
                sstore($slot, usr$copy)
                $($rest)*
            }
        };
    }
    macro_rules! forward {
        (text $text:expr) => {
            yul!($text)
        };
        (file $path:expr) => {
            include_yul!($path)
        };
        (block $block:block) => {
            yul!($block)
        };
    }
    let text = "{ let x := add(caller(), 1) let y := x sstore(0, y) log0(x, x) }";
    assert_eq!(
        store!("paris", x, 0, add(caller(), 1), log0(x, x)),
        compiled_with(text, |o| o.evm_version = EvmVersion::Paris)
    );
    assert_eq!(forward!(text "{ log0(1, 2) }"), compiled("{ log0(1, 2) }"));
    assert_eq!(forward!(block { log0(1, 2) }), compiled("{ log0(1, 2) }"));
    assert_eq!(forward!(file "contracts/counter.yul"), compiled(COUNTER));
}

#[test]
fn a_size_limit_takes_runs_away() {
    let wide = yul! { #![optimize(runs = 1_000_000)] sstore(0, shl(255, 1)) };
    let narrow = yul! { #![optimize(runs = 1_000_000)] #![size_limit = 20] sstore(0, shl(255, 1)) };
    assert_eq!((wide.len(), narrow.len()), (36, 8));
}

#[test]
fn a_module_takes_an_object_a_string_or_a_file() {
    yul! { mod file { include!("contracts/counter.yul") } }
    yul! { #![optimize(false)] pub(crate) mod string { "{ sstore(0, add(1, 2)) }" } }
    yul! { mod block { #![evm_version = "paris"] sstore(0, 1) } }
    assert_eq!(file::BYTECODE, compiled(COUNTER));
    assert!(
        file::DEPLOYED_BYTECODE.len() > 20 && file::BYTECODE.ends_with(file::DEPLOYED_BYTECODE)
    );
    assert_eq!(file::ARTIFACT.name(), "Counter");
    assert_eq!(
        string::BYTECODE,
        compiled_with("{ sstore(0, add(1, 2)) }", |o| o.optimize = false)
    );
    assert_eq!(block::ARTIFACT.evm_version(), "paris");
    assert_eq!(block::DEPLOYED_BYTECODE, block::BYTECODE);
}

#[test]
fn a_source_map_gives_the_users_lines() {
    const SSTORE: u8 = 0x55;
    let lines = |artifact: yul_runtime::Artifact| {
        let code = artifact.deployed_bytecode().unwrap();
        let offset = code.iter().rposition(|&byte| byte == SSTORE).unwrap();
        let locations = artifact.deployed_source_map().locations(offset);
        Vec::from_iter(locations.map(|location| location.to_string()))
    };
    let here = line!();
    yul! { mod inline { log0(0, 0)
    sstore(0, 1) } }
    yul! { mod string { "{ log0(0, 0) \n
    sstore(0, 1) }" } }
    yul! { mod file { include!("contracts/counter.yul") } }
    assert_eq!(
        lines(inline::ARTIFACT),
        [format!("{}:{}", file!(), here + 2)]
    );
    assert_eq!(
        lines(string::ARTIFACT),
        [format!("{}:{}", file!(), here + 4)]
    );
    let line = COUNTER.lines().position(|l| l.contains("sstore")).unwrap() + 1;
    assert!(lines(file::ARTIFACT)[0].ends_with(&format!("counter.yul:{line}")));
}
