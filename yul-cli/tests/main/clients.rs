//! What the tools that run solc rely on, beyond its documented interface.

use serde_json::{Value, json};

use crate::{Folder, assert_contains};

/// How Ethereum's test fillers run solc.
const FILLER: &str = "--strict-assembly --optimize --yul-optimizations=: -";

fn answer(source: &str, mut settings: Value) -> Value {
    settings["outputSelection"] = json!({ "*": { "*": ["*"], "": ["ast"] } });
    let sources = json!({ "a.yul": { "content": source } });
    let request = json!({ "language": "Yul", "sources": sources, "settings": settings });
    let output = Folder::new().run("--standard-json", &request.to_string());
    serde_json::from_str(&output.success()).unwrap()
}

#[test]
fn the_version_has_a_commit_of_our_own() {
    let line = Folder::new().run("--version", "").last_line();
    let rest = line.strip_prefix("Version: 0.8.39+commit.").unwrap();
    let (commit, rest) = rest.split_at(8);
    assert!(commit.bytes().all(|digit| digit.is_ascii_hexdigit()));
    assert_eq!(rest, concat!(".yulc.", env!("CARGO_PKG_VERSION")));
}

#[test]
fn every_failure_ends_with_the_word_that_fillers_look_for() {
    let folder = Folder::new();
    for (arguments, input, cause) in [
        (FILLER, "{ sstor(0, 1) }", "sstor"),
        (FILLER, "", "Error: cannot compile <stdin>"),
        ("--no-such-option", "", "--no-such-option"),
        ("missing.yul", "", "missing.yul"),
        ("", "", "Usage"),
    ] {
        folder.run(arguments, input).assert_fails_with(cause);
    }
}

#[test]
fn no_comment_of_a_good_source_is_quoted() {
    let source = r#"{ /* Error: é */ let unused := sload(0) // Error
        /* an
        Error */ sstore("/*", /* Error */ '//') mstore(0, 1) /// Error
    }"#;
    for arguments in [FILLER, "-", "--optimize -"] {
        let run = Folder::new().run(arguments, source);
        assert_contains(&run.errors, "<stdin>:1:22");
        assert!(!run.errors.contains("Error"), "{}", run.errors);
        let output = run.success();
        assert!(!output.contains("Error"), "{output}");
        assert_contains(&output, r#"// 3: sstore("/*", '//') mstore(0, 1)"#);
    }
}

#[test]
fn the_empty_sequence_keeps_every_builtin_in_its_place() {
    for (source, code) in [
        ("{ let a := mload(0x8000) }", "6180005100"),
        ("{ let a := caller() }", "3300"),
        ("{ sstore(0, add(1, 2)) }", "60026001015f5500"),
        (
            "{ pop(keccak256(0, 32)) pop(sload(1)) }",
            "60205f2060015400",
        ),
        (
            "{ pop(staticcall(gas(), 4, 0, 0, 0, 0)) }",
            "5f5f5f5f60045afa00",
        ),
        // The `not` stays between the two readings of `gas`.
        (
            "{ let g := gas() let x := not(0) let h := gas() log3(0, 0, h, g, x) }",
            "5a5f19815a",
        ),
    ] {
        for optimize in ["--optimize", ""] {
            let arguments = format!("--bin {optimize} --yul-optimizations=: -");
            let bytes = Folder::new().run(&arguments, source).last_line();
            assert!(bytes.starts_with(code), "{source}: {bytes}");
        }
    }
    let source = "{ let a := mload(0x8000) pop(add(1, 2)) }";
    let printed = Folder::new().run(FILLER, source).success();
    assert_contains(&printed, "mload(0x8000)");
    let optimizer = json!({ "details": { "yulDetails": { "optimizerSteps": ":" } } });
    let answer = answer(
        "{ let a := mload(0x8000) }",
        json!({ "optimizer": optimizer }),
    );
    assert_eq!(
        answer["contracts"]["a.yul"]["object"]["evm"]["bytecode"]["object"],
        "6180005100"
    );
    assert_eq!(Folder::new().run("--bin -", source).last_line(), "00");
}

#[test]
fn the_licence_is_printed() {
    let text = Folder::new().run("--license", "").success();
    assert_contains(&text, "Permission is hereby granted");
    assert_contains(&text, "Version 2.0, January 2004");
}

/// The page of differences lists those that solc refuses.
#[test]
fn options_that_have_no_effect_are_taken() {
    let (folder, source) = (Folder::new(), "{ sstore(0, add(1, 2)) }");
    let plain = folder.run("--bin -", source).last_line();
    for options in [
        "--overwrite",
        "--experimental",
        "--optimize-yul --no-optimize-yul",
    ] {
        assert_eq!(
            folder
                .run(&format!("--bin {options} -"), source)
                .last_line(),
            plain
        );
    }
    let answer = answer(
        source,
        json!({ "metadata": { "unknown": 1 }, "viaIR": "yes" }),
    );
    assert_eq!(
        answer["contracts"]["a.yul"]["object"]["evm"]["bytecode"]["object"],
        plain
    );
}

#[test]
fn a_byte_that_is_not_utf8_shows_as_its_escape() {
    let source = r#"object "a\xff" {
        code {
            sstore(linkersymbol("l\xff"), 1)
            datacopy(0, dataoffset("r\xff"), datasize("r\xff"))
            setimmutable(0, "i\xff", 1)
            return(0, datasize("r\xff"))
        }
        object "r\xff" { code { sstore(0, loadimmutable("i\xff")) } }
    }"#;
    let is_garbled =
        |text: &str| text.contains(['\u{10ffff}', '\u{fffd}']) || text.contains("10ffff");
    for view in [
        "--asm",
        "--sizes",
        "--strategies",
        "--ir-after all",
        "--cfg-dot",
        "--ast-compact-json",
    ] {
        let output = Folder::new().run(&format!("{view} -"), source).success();
        assert!(output.contains(r"\xff") && !is_garbled(&output), "{output}");
    }
    let answer = answer(source, json!({}));
    assert!(!is_garbled(&answer.to_string()), "{answer}");
    let evm = &answer["contracts"]["a.yul"][r"a\xff"]["evm"];
    assert!(evm["bytecode"]["linkReferences"][""][r"l\xff"].is_array());
    assert!(evm["deployedBytecode"]["immutableReferences"][r"i\xff"].is_array());
    let run = Folder::new().run("-", r#"{ sstore(0, datasize("d\xff")) }"#);
    assert!(!is_garbled(&run.errors), "{}", run.errors);
}
