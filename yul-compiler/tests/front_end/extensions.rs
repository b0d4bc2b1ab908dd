//! `selector!`, `topic!`, `keccak!` and `const!`.

use crate::{accepted, refused, same_value};

#[test]
fn hashes_are_literals() {
    same_value("selector!('transfer(address,uint256)')", "0xa9059cbb");
    same_value(
        "topic!('Transfer(address,address,uint256)')",
        "0xddf252ad1be2c89b69c2b068fc378daa952ba7f163c4a11628f55a4df523b3ef",
    );
    same_value(
        "keccak!('')",
        "0xc5d2460186f7233c927e7db2dcc703c0e500b653ca82273b7bfad8045d85a470",
    );
    same_value("keccak!(hex'6162')", "keccak!('ab')");
    refused(
        "{ switch 1 case 0x70a08231 { } case ⟦selector!('balanceOf(address)')⟧ { } }",
        "duplicate_case",
        "already",
    );
    refused("{ ⟦keccak!('a')⟧ }", "unused_value", "`pop()`");
}

#[test]
fn their_names_stay_free_for_functions() {
    accepted("{ function selector() -> s { } switch selector() case selector!('f()') { } }");
}

#[test]
fn a_signature_must_be_canonical() {
    for signature in [
        "f()",
        "$_9(bool,string,bytes,bytes32,int8,function)",
        "f((uint256,(address,bytes4[2])[])[3][],())",
        "f(ufixed128x18)",
    ] {
        accepted(&format!("{{ pop(selector!('{signature}')) }}"));
    }
    for (signature, phrase) in [
        ("f(uint)", "write `uint256`"),
        ("f(byte)", "write `bytes1`"),
        ("f(uint7)", "`uint7` is not"),
        ("f(uint08)", "`uint08` is not"),
        ("f(bytes33)", "`bytes33` is not"),
        ("f(Order)", "a struct is"),
        ("f(address to)", "no parameter names"),
        ("f(bool, bool)", "no spaces"),
        ("f", "parentheses"),
        ("(bool)", "starts with a name"),
        ("f(bool", "lacks a `)`"),
        ("f(bool,)", "malformed"),
        ("f(bool[x])", "array"),
        ("f()(bool)", "ends after"),
    ] {
        for extension in ["selector", "topic"] {
            let source = format!("{{ pop({extension}!(⟦'{signature}'⟧)) }}");
            refused(&source, "invalid_signature", phrase);
        }
    }
}

#[test]
fn a_constant_is_left_to_be_filled_in() {
    let artifact = accepted("{ sstore(0, const!('FEE')) }");
    let error = artifact.bytecode.bytes().unwrap_err();
    assert!(error.to_string().contains("FEE"), "{error}");
    refused(
        "{ switch 1 case ⟦const!('A')⟧ { } }",
        "case_not_literal",
        "literal",
    );
}

#[test]
fn arguments_are_strings() {
    refused(
        "{ pop(selector!(⟦transfer⟧)) }",
        "extension_argument",
        "`abi` block",
    );
    refused(
        "{ pop(const!(⟦FEE⟧ * (1 + 2))) }",
        "extension_argument",
        "inside `yul!",
    );
    refused(
        "{ pop(keccak!('a'⟦,⟧ 'b')) }",
        "unexpected_token",
        "expected `)`",
    );
    refused(
        "{ pop(⟦selecter!⟧('f()')) }",
        "unknown_extension",
        "`selector!`",
    );
}
