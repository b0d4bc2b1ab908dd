//! `yulc` rebuilds what the macro has exported, byte for byte. This reads the contracts of the
//! workspace's tests, so it is no part of the published package.

use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::{Value, json};
use yul_runtime::primitives::{Address, hex};
use yul_runtime::{Linked, yul};

yul! { mod pair { include!("../tests/contracts/exchange/pair.yul") } }
yul! { mod factory { #![optimize(runs = 1)] include!("../tests/contracts/exchange/factory.yul") } }
yul! { mod router { #![define(FEE = 5)] include!("../tests/contracts/exchange/router.yul") } }

const FEE: u64 = 7;
const TABLE: &[u8] = b"\xff\"\\";

yul! {
    mod inline {
        #![evm_version = "cancun"]
        #![size_limit = 0]
        #![optimize(steps = "xarrscLM")]
        #![define(FEE = 25, NAME = "a\"b")]
        #![link("lib.sol:Fixed" = [0x11; 20])]
        abi {
            function quote(uint256 amount) external view returns (uint256);
            error Empty();
        }
        object "Inline" {
            code {
                datacopy(0, dataoffset("runtime"), datasize("runtime"))
                return(0, datasize("runtime"))
            }
            object "runtime" {
                code {
                    import "../tests/contracts/exchange/lib/pricing.yul" as pricing
                    const NAME := ""
                    dispatch!()
                    // A comment with "quotes", a \ and a	tab.
                    function quote(amount) -> out {
                        out := pricing.amountOut(amount, const!(FEE as u16), const!(-1))
                        out := add(out, xor(linkersymbol("lib.sol:Fixed"), linkersymbol("Open")))
                        out := add(out, xor(dataoffset("table"), add(dataoffset("file"), NAME)))
                    }
                }
                data "table" const!(TABLE)
                data "file" include_bytes!("../yul-runtime/contracts/table.bin")
            }
        }
    }
}

/// Runs `yulc` in this package's folder, and gives its output.
fn yulc(arguments: &[&str], input: &str) -> String {
    let mut command = Command::new(env!("CARGO_BIN_EXE_yulc"));
    command.args(arguments).stdin(Stdio::piped());
    let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
    child
        .stdin
        .take()
        .unwrap()
        .write_all(input.as_bytes())
        .unwrap();
    let result = child.wait_with_output().unwrap();
    assert!(result.status.success());
    String::from_utf8(result.stdout).unwrap()
}

fn parsed(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

#[test]
fn each_contract_is_rebuilt_and_verified_from_its_request() {
    let files = [pair::ARTIFACT, factory::ARTIFACT, router::ARTIFACT];
    let linked = inline::ARTIFACT.link([("Open", Address::repeat_byte(0x22))]);
    for contract in files.map(Linked::try_from).into_iter().chain([linked]) {
        let contract = contract.unwrap();
        let request = contract.standard_json();
        let answer = parsed(&yulc(
            &["--standard-json", "--no-import-callback"],
            &request,
        ));
        assert_eq!(answer["errors"], json!([]));
        let file = parsed(&contract.artifact_json());
        let rebuilt =
            &answer["contracts"][file["sourceName"].as_str().unwrap()][contract.artifact().name()];
        assert_eq!(
            rebuilt["evm"]["bytecode"]["object"],
            hex::encode(contract.bytecode())
        );
        assert_eq!(rebuilt["abi"], file["abi"]);
        let deployed = file["deployedBytecode"].as_str().unwrap();
        assert!(yulc(&["--verify", "-", deployed], &request).starts_with("The code matches"));
    }
}

#[test]
fn the_macro_and_yulc_write_the_same_files() {
    let path = "../tests/contracts/exchange/pair.yul";
    let root = std::fs::canonicalize("..").unwrap();
    let exported = |flag| {
        let text = yulc(&[path, "--optimize", flag], "");
        parsed(&text.replace(root.to_str().unwrap(), ".."))
    };
    assert_eq!(
        exported("--request"),
        parsed(&pair::ARTIFACT.standard_json())
    );
    assert_eq!(
        exported("--artifact"),
        parsed(&pair::ARTIFACT.artifact_json().unwrap())
    );
}

#[test]
fn a_define_stands_for_a_rust_constant() {
    let hash = format!(
        "pair::INIT_CODE_HASH={}",
        hex::encode_prefixed(pair::INIT_CODE_HASH)
    );
    let path = "../tests/contracts/exchange/router.yul";
    let output = yulc(
        &[
            path,
            "--optimize",
            "--bin",
            "--define",
            "FEE=5",
            "--define",
            &hash,
        ],
        "",
    );
    assert_eq!(
        output.lines().last().unwrap(),
        hex::encode(router::BYTECODE)
    );
}
