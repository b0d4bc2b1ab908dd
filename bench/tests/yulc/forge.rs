//! `forge build --use yulc`, on a project with the settings that the docs give.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use revm::primitives::hex;
use serde_json::Value;
use yul_compiler::interpret::Status;
use yul_compiler::{EvmVersion, U256};
use yul_tests::differential::{Call, Case, Chains};

use crate::{output_of, yulc};

const SETTINGS: &str = "
[profile.default]
optimizer = true
offline = true

[lint]
lint_on_build = false
";

struct Project(PathBuf);

impl Project {
    fn new(name: &str, sources: &[(&str, &str)]) -> Self {
        yul_bench::install().unwrap();
        let root = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        if root.exists() {
            fs::remove_dir_all(&root).unwrap();
        }
        fs::create_dir_all(root.join("src/lib")).unwrap();
        fs::write(root.join("foundry.toml"), SETTINGS).unwrap();
        for (file, text) in sources {
            fs::write(root.join("src").join(file), text).unwrap();
        }
        Self(root)
    }

    /// `arguments` are separated by spaces.
    fn forge(&self, arguments: &str, compiler: &Path) -> Command {
        let mut forge = Command::new(yul_bench::foundry_program("forge").unwrap());
        forge.current_dir(&self.0).args(arguments.split(' '));
        forge.arg("--use").arg(compiler);
        forge
    }

    fn build(&self) -> Command {
        self.forge("build", yulc())
    }

    fn artifact(&self, path: &str) -> Value {
        serde_json::from_slice(&fs::read(self.0.join("out").join(path)).unwrap()).unwrap()
    }
}

/// Deploys the artifact, makes the calls, and gives what the last one returned.
fn run(artifact: &Value, arguments: &[U256], calls: Vec<Call>) -> U256 {
    let code = hex::decode(artifact["bytecode"]["object"].as_str().unwrap()).unwrap();
    let case = Case {
        source: String::new(),
        fork: EvmVersion::default(),
        deployment: Some(Call::of_words(arguments)),
        calls,
    };
    let seen = Chains::default().run(&case, &code, |_| false);
    assert!(seen.iter().all(|step| step.status == Status::Success));
    U256::from_be_slice(&seen[case.calls.len()].output)
}

#[test]
#[ignore = "needs Node.js"]
fn forge_builds_a_token_that_runs() {
    let source = include_str!("../../../tests/contracts/erc20.yul");
    let project = Project::new("forge-token", &[("Token.yul", source)]);
    output_of(&mut project.build());
    let artifact = project.artifact("Token.yul/Token.json");
    let abi = artifact["abi"].as_array().unwrap();
    assert!(abi.iter().any(|entry| entry["name"] == "transfer"));

    let call = |signature: &str, words: &[U256]| {
        let selector = artifact["methodIdentifiers"][signature].as_str().unwrap();
        let data = [hex::decode(selector).unwrap(), Call::of_words(words).data].concat();
        Call { data, value: 0 }
    };
    let [supply, friend, gift] = [1000, 0xf00d, 30].map(U256::from);
    let calls = vec![
        call("transfer(address,uint256)", &[friend, gift]),
        call("balanceOf(address)", &[friend]),
    ];
    assert_eq!(run(&artifact, &[supply], calls), gift);
}

#[test]
#[ignore = "needs Node.js"]
fn forge_gets_the_whole_abi_of_a_block() {
    let source = include_str!("../../../tests/contracts/token.yul");
    let project = Project::new("forge-abi", &[("Token.yul", source)]);
    output_of(&mut project.build());
    let artifact = project.artifact("Token.yul/Token.json");
    let abi = artifact["abi"].as_array().unwrap();
    let entry = |name: &str| abi.iter().find(|entry| entry["name"] == name).unwrap();
    assert_eq!(entry("balanceOf")["stateMutability"], "view");
    assert_eq!(entry("name")["outputs"][0]["type"], "string");
    assert_eq!(entry("Transfer")["inputs"][1]["indexed"], true);
    assert_eq!(entry("Insufficient")["type"], "error");
    assert_eq!(artifact["methodIdentifiers"]["decimals()"], "313ce567");
}

#[test]
#[ignore = "needs Node.js"]
fn forge_links_a_library_and_reads_the_references() {
    let source = r#"object "Linked" {
        code {
            datacopy(0, dataoffset("runtime"), datasize("runtime"))
            setimmutable(0, "offset", 5)
            return(0, datasize("runtime"))
        }
        object "runtime" { code {
            mstore(0, add(linkersymbol("src/Math.yul:Math"), loadimmutable("offset")))
            return(0, 32)
        } }
    }"#;
    let sources = [("Linked.yul", source), ("Math.yul", "{ }")];
    let project = Project::new("forge-library", &sources);
    output_of(&mut project.build());
    let deployed = &project.artifact("Linked.yul/Linked.json")["deployedBytecode"];
    assert_eq!(
        deployed["linkReferences"]["src/Math.yul"]["Math"][0]["length"],
        20
    );
    assert_eq!(deployed["immutableReferences"]["offset"][0]["length"], 32);

    let library = format!("src/Math.yul:Math:0x{:040x}", 0x1230);
    output_of(project.build().args(["--libraries", &library]));
    let artifact = project.artifact("Linked.yul/Linked.json");
    assert_eq!(run(&artifact, &[], vec![Call::default()]), 0x1235);
}

#[test]
#[ignore = "needs Node.js"]
fn forge_shows_an_error_with_its_place_and_cure() {
    let project = Project::new("forge-error", &[("Bad.yul", "{\n  sstor(0, 1)\n}")]);
    let result = project.build().output().unwrap();
    let errors = String::from_utf8_lossy(&result.stderr);
    assert!(!result.status.success());
    for part in ["src/Bad.yul:2:3", "did you mean `sstore`"] {
        assert!(errors.contains(part), "{errors}");
    }
}

/// Deploys the token from its artifact, and logs the size of its code.
const SOLIDITY_TEST: &str = r#"// SPDX-License-Identifier: MIT
pragma solidity ^0.8.0;
interface Vm { function getCode(string calldata) external view returns (bytes memory); }
interface Token { function balanceOf(address) external view returns (uint256); }
contract TokenTest {
    event log_named_uint(string, uint256);
    function testSupply() public {
        Vm vm = Vm(address(uint160(uint256(keccak256("hevm cheat code")))));
        bytes memory code = vm.getCode("Token.yul:Token");
        emit log_named_uint("size", code.length);
        code = abi.encodePacked(code, uint256(1000));
        Token token;
        assembly { token := create(0, add(code, 32), mload(code)) }
        require(token.balanceOf(address(this)) == 1000);
    }
}"#;

/// The names and texts of the factory and all that it imports.
fn exchange() -> Vec<(String, String)> {
    let folder = yul_bench::directory().join("../tests/contracts/exchange");
    let mut files = Vec::new();
    for name in ["pair.yul", "factory.yul"]
        .map(String::from)
        .into_iter()
        .chain(
            fs::read_dir(folder.join("lib"))
                .unwrap()
                .map(|it| format!("lib/{}", it.unwrap().file_name().display())),
        )
    {
        let text = fs::read_to_string(folder.join(&name)).unwrap();
        files.push((name, text));
    }
    files
}

#[test]
#[ignore = "needs Node.js"]
fn forge_builds_a_protocol_whose_plain_yul_solc_accepts() {
    let files = exchange();
    let files = Vec::from_iter(files.iter().map(|(name, text)| (&name[..], &text[..])));
    let project = Project::new("forge-protocol", &files);
    output_of(&mut project.forge("build --extra-output ir", yulc()));
    let code =
        |artifact: &Value| hex::decode(artifact["bytecode"]["object"].as_str().unwrap()).unwrap();
    let [pair, factory] =
        ["pair.yul/Pair.json", "factory.yul/Factory.json"].map(|it| project.artifact(it));
    assert!(code(&factory).ends_with(&code(&pair)));

    let request = serde_json::json!({
        "language": "Yul",
        "sources": { "plain.yul": { "content": factory["ir"] } },
        "settings": { "optimizer": { "enabled": true }, "outputSelection": { "*": { "*": ["evm.bytecode"] } } },
    });
    let answer = yul_bench::Solc::start()
        .unwrap()
        .standard_json(&request)
        .unwrap();
    let theirs = &answer["contracts"]["plain.yul"]["Factory"]["evm"];
    assert!(!theirs.is_null(), "{answer}");
    let selector = factory["methodIdentifiers"]["createPair(address,address)"]
        .as_str()
        .unwrap();
    let data = [
        hex::decode(selector).unwrap(),
        Call::of_words(&[1, 2].map(U256::from)).data,
    ]
    .concat();
    assert_ne!(run(theirs, &[], vec![Call { data, value: 0 }]), 0);
}

#[test]
#[ignore = "needs Node.js"]
fn a_solidity_test_deploys_an_artifact_file() {
    let test = SOLIDITY_TEST.replace("Token.yul:Token", "artifacts/Token.json");
    let project = Project::new("forge-artifact", &[("Token.t.sol", &test)]);
    let source = yul_bench::directory().join("../tests/contracts/token.yul");
    let artifact = output_of(
        Command::new(yulc())
            .args(["--optimize", "--artifact"])
            .arg(source),
    );
    fs::create_dir(project.0.join("artifacts")).unwrap();
    fs::write(project.0.join("artifacts/Token.json"), artifact).unwrap();
    let permission = "fs_permissions = [{ access = \"read\", path = \"artifacts\" }]\noptimizer";
    fs::write(
        project.0.join("foundry.toml"),
        SETTINGS.replace("optimizer", permission),
    )
    .unwrap();
    let solc = yul_bench::directory().join("solc-cli.js");
    let report = output_of(&mut project.forge("test", &solc));
    assert!(report.contains("[PASS] testSupply"), "{report}");
}

#[test]
#[ignore = "needs Node.js"]
fn solidity_tests_run_on_our_bytes_even_after_a_build_with_solc() {
    let source = include_str!("../../../tests/contracts/erc20.yul");
    let mut options = yul_compiler::Options::default();
    options.inspect.plain_source = true;
    let compiled = yul_compiler::compile(source, &options).unwrap();
    let plain = compiled.reports.plain_source.as_ref().unwrap();
    let project = Project::new(
        "forge-mixed",
        &[("Token.yul", plain), ("Token.t.sol", SOLIDITY_TEST)],
    );
    let solc = &yul_bench::directory().join("solc-cli.js");
    let size = || {
        project.artifact("Token.yul/Token.json")["bytecode"]["object"]
            .as_str()
            .unwrap()
            .len()
            / 2
            - 1
    };
    let ours = compiled.bytecode.bytes().unwrap().len();

    output_of(&mut project.forge("build", solc));
    // If this ever gives our bytes, the docs can do without `--force`.
    output_of(&mut project.forge("build --skip *.sol", yulc()));
    assert_ne!(size(), ours);
    output_of(&mut project.forge("build --force --skip *.sol", yulc()));
    assert_eq!(size(), ours);

    let report = output_of(&mut project.forge("test -vv --skip *.yul", solc));
    assert!(
        report.contains("[PASS] testSupply") && report.contains(&format!("size: {ours}")),
        "{report}"
    );
    let code = output_of(&mut project.forge("inspect src/Token.yul:Token bytecode", yulc()));
    assert_eq!(
        hex::decode(code.trim()).unwrap(),
        compiled.bytecode.bytes().unwrap()
    );
}
