use std::io::Write;

use crate::{ADDRESS, Folder, LINKED, PLACEHOLDER, assert_contains};

const SUM: &str = "{ sstore(0, add(1, 2)) }";

#[test]
fn every_spelling_of_the_mode_prints_solcs_layout() {
    let folder = Folder::new();
    folder.write("src/a.yul", SUM);
    for mode in [
        "--strict-assembly",
        "--yul",
        "--assemble",
        "",
        "--strict-assembly --debug-info none --error-codes",
    ] {
        let run = folder.run(&format!("{mode} ./src/../src/a.yul --optimize --bin"), "");
        let expected = "\n======= src/a.yul (EVM) =======\n\nBinary representation:\n60035f5500\n";
        assert_eq!(run.success(), expected);
    }
    let rooted = folder.run("src/a.yul --base-path src --bin", "").success();
    assert_contains(&rooted, "======= a.yul (EVM)");
}

#[test]
fn no_output_flag_prints_source_then_binary_then_text() {
    let output = Folder::new().run("-", SUM).success();
    let headings = [
        "======= <stdin> (EVM) =======",
        "Pretty printed source:",
        "Binary representation:",
        "Text representation:",
    ];
    let found: Vec<&str> = output.lines().filter(|it| headings.contains(it)).collect();
    assert_eq!(found, headings);
}

#[test]
fn the_optimizer_runs_only_when_asked() {
    let folder = Folder::new();
    let adds = |flags: &str| {
        let run = folder.run(&format!("- --ir-optimized {flags}"), SUM);
        run.success().contains("add(")
    };
    assert!(adds("") && adds("--optimize --no-optimize-yul"));
    assert!(adds("--optimize --yul-optimizations :"));
    assert!(!adds("--optimize") && !adds("--optimize --yul-optimizations [s]:u"));
}

#[test]
fn the_fork_decides_the_opcodes() {
    let folder = Folder::new();
    let has_push0 = |flags: &str| {
        let run = folder.run(&format!("- --asm {flags}"), SUM);
        run.success().contains("PUSH0")
    };
    assert!(has_push0("") && !has_push0("--evm-version paris"));
}

#[test]
fn bad_usage_exits_with_one_and_names_the_cause() {
    let folder = Folder::new();
    folder.write("a.yul", SUM).write("lib/a.yul", SUM);
    for (arguments, cause) in [
        ("--bin", "no input files"),
        ("missing.yul", "\"missing.yul\" is not found"),
        ("lib", "cannot read \"lib\""),
        ("a.yul --binn", "--binn"),
        ("a.yul --evm-version frontier", "unknown EVM version"),
        ("a.yul --optimize-runs many", "many"),
        ("a.yul --yul-optimizations s", "the optimizer is off"),
        (
            "a.yul --optimize --yul-optimizations [s",
            "--yul-optimizations",
        ),
        ("a.yul --optimize --yul-optimizations sZ", "Z"),
        ("a.yul --ir-after nothing", "expected one of lower"),
        ("a.yul --link --strict-assembly", "cannot be used with"),
        ("a.yul --base-path nowhere", "not a directory"),
        ("a.yul --include-path lib", "needs a --base-path"),
        (
            "a.yul lib/a.yul --base-path lib --include-path .",
            "two input files",
        ),
        ("a.yul --libraries L", "neither a file nor"),
        ("a.yul --libraries L=0x12", "2 digits"),
    ] {
        folder.run(arguments, "").assert_fails_with(cause);
    }
}

#[test]
fn one_bad_file_gives_its_place_and_no_output() {
    let folder = Folder::new();
    folder
        .write("a.yul", SUM)
        .write("b.yul", "{\n  sstor(0, 1) }");
    let run = folder.run("a.yul b.yul --bin", "");
    assert!(!run.errors.contains('\x1b'));
    run.assert_fails_with("b.yul:2:3");
    folder.run("b.yul --color", "").assert_fails_with("\x1b[");
}

#[test]
fn a_warning_goes_to_standard_error_and_leaves_the_hex_last() {
    let run = Folder::new().run("- --bin", "{ selfdestruct(caller()) }");
    assert_contains(&run.errors, "warning");
    assert_eq!(run.last_line(), "33ff");
}

#[test]
fn a_rust_constant_is_an_error_and_never_zeros() {
    let run = Folder::new().run("- --bin", r#"{ sstore(0, const!("FEE")) }"#);
    run.assert_fails_with("only the `yul!` macro");
}

#[test]
fn every_encoding_gives_the_same_bytes_and_places() {
    let folder = Folder::new();
    let saved = |text: &str| {
        let utf16 = format!("\u{feff}{text}");
        [
            format!("\u{feff}{}", text.replace('\n', "\r\n")).into_bytes(),
            text.replace('\n', "\r").into_bytes(),
            utf16.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            utf16.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.chars().map(|latin| latin as u8).collect(),
        ]
    };
    for bytes in saved("{ // café\n\tsstore(0, 3) }") {
        let run = folder.write("a.sol", bytes).run("a.sol --bin", "");
        assert_eq!(run.last_line(), "60035f5500");
    }
    for bytes in saved("{\n/* é */ oops() }") {
        let run = folder.write("a.sol", bytes).run("a.sol --bin", "");
        run.assert_fails_with("a.sol:2:9");
    }
}

#[test]
fn a_file_that_is_no_plain_yul_gets_its_cause_named() {
    let folder = Folder::new();
    for (text, cause) in [
        ("{ sstore(0, “a”) }", "curly"),
        ("{ sstore(0,\u{a0}1) }", "no-break space"),
        (
            r#"object "A" { code { } } object "B" { code { } }"#,
            "top-level",
        ),
        ("pragma solidity ^0.8.0;\ncontract C { }", "Solidity"),
        ("{\0 \0}\0", "UTF-16"),
        ("", "no code"),
    ] {
        let run = folder.write("a.yul", text).run("a.yul --bin", "");
        run.assert_fails_with(cause);
    }
}

#[test]
fn libraries_come_inline_or_from_a_file() {
    let folder = Folder::new();
    let hex = |flags: &str| folder.run(&format!("- --bin {flags}"), LINKED);
    assert_eq!(hex("").last_line(), format!("73{PLACEHOLDER}5f5500"));
    folder.write(
        "list",
        format!("Other=0x{ADDRESS}\r\nfile.sol:Math=0x{ADDRESS}\r\n"),
    );
    let inline = format!("Other=0x{ADDRESS},file.sol:Math:0x{ADDRESS}");
    for libraries in ["list", &inline] {
        let run = hex(&format!("--libraries {libraries}"));
        assert_eq!(run.last_line(), format!("73{ADDRESS}5f5500"));
    }
    hex("--libraries list --libraries list").assert_fails_with("more than once");
    // An example of EIP-55, and the same with one letter in the wrong case.
    hex("--libraries L=0x5aAeb6053F3E94C9b9A09f33669435E7Ef1BeAed").success();
    hex("--libraries L=0x5aaeb6053F3E94C9b9A09f33669435E7Ef1BeAed").assert_fails_with("checksum");
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let mut child = Folder::new().command("- --bin").spawn().unwrap();
    drop(child.stdout.take());
    let source = SUM.as_bytes();
    child.stdin.take().unwrap().write_all(source).unwrap();
    let result = child.wait_with_output().unwrap();
    assert_eq!((result.status.code(), result.stderr), (Some(0), Vec::new()));
}

#[test]
fn the_version_reads_as_solcs_and_says_what_this_is() {
    let output = Folder::new().run("--version", "").success();
    assert!(output.starts_with("yulc "));
    assert!(
        output
            .lines()
            .last()
            .unwrap()
            .starts_with("Version: 0.8.39+")
    );
}

#[test]
fn the_yul_option_reads_typed_yul_unless_a_dialect_is_named() {
    let folder = Folder::new();
    let source = "{ if not(lt(calldatasize(), 4)) { log0(0, 0) } }";
    let code = |options: &str, source: &str| {
        folder
            .run(&format!("{options} --bin -"), source)
            .last_line()
    };
    let (logical, bitwise) = (code("", &source.replace("not", "iszero")), code("", source));
    assert_ne!(logical, bitwise);
    for options in ["--yul", "--strict-assembly --yul", "--yul --machine evm"] {
        assert_eq!(code(options, source), logical, "{options}");
    }
    for options in [
        "--assemble",
        "--yul --strict-assembly",
        "--yul --yul-dialect evm",
    ] {
        assert_eq!(code(options, source), bitwise, "{options}");
    }
}
