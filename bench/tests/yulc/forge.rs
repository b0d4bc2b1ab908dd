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
        fs::create_dir_all(root.join("src")).unwrap();
        fs::write(root.join("foundry.toml"), SETTINGS).unwrap();
        for (file, text) in sources {
            fs::write(root.join("src").join(file), text).unwrap();
        }
        Self(root)
    }

    fn build(&self) -> Command {
        // npm's launcher drops the exit code, so this is the platform's own package.
        let packages = fs::read_dir(yul_bench::directory().join("node_modules/@foundry-rs"));
        let mut paths = packages
            .unwrap()
            .map(|it| it.unwrap().path().join("bin/forge"));
        let mut forge = Command::new(paths.find(|path| path.exists()).unwrap());
        forge.args(["build", "--root"]).arg(&self.0);
        forge.arg("--use").arg(yulc());
        forge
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
