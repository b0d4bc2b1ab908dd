//! Contracts on the ABI helpers against their twins in Solidity. `TWINS=100..200` picks other seeds.

use std::ops::Range;

use revm::primitives::hex;
use serde_json::{Value, json};
use yul_bench::Solc;
use yul_compiler::interpret::Status;
use yul_compiler::{Options, compile};
use yul_tests::differential::{Call, Case, Chains, Observation};
use yul_tests::twins::Twins;

const SEEDS: Range<u64> = 0..12;

fn seeds() -> Range<u64> {
    let Ok(range) = std::env::var("TWINS") else {
        return SEEDS;
    };
    let (start, end) = range.split_once("..").expect("a range is `start..end`");
    start.parse().unwrap()..end.parse().unwrap()
}

/// The creation code and the ABI of the Solidity twin.
fn build(solc: &mut Solc, twins: &Twins) -> (Vec<u8>, Value) {
    let request = json!({
        "language": "Solidity",
        "sources": { "twin.sol": { "content": twins.solidity } },
        "settings": {
            "evmVersion": twins.fork.name(),
            "outputSelection": { "*": { "Twin": ["abi", "evm.bytecode.object"] } },
        },
    });
    let answer = solc.standard_json(&request).unwrap();
    let contract = &answer["contracts"]["twin.sol"]["Twin"];
    let code = contract["evm"]["bytecode"]["object"].as_str();
    let code = code.unwrap_or_else(|| panic!("{:#}\n{}", answer["errors"], twins.solidity));
    (hex::decode(code).unwrap(), contract["abi"].clone())
}

fn entries(abi: &Value) -> Vec<String> {
    let mut entries = Vec::from_iter(abi.as_array().unwrap().iter().map(Value::to_string));
    entries.sort();
    entries
}

/// Solidity allocates before it checks a length, so it refuses a huge one with `Panic(0x41)` where
/// it decodes into memory: in a constructor's arguments and in an answer. We give no data there.
fn without_allocation_panic(mut observation: Observation) -> Observation {
    if observation.output == hex::decode(format!("4e487b71{:064x}", 0x41)).unwrap() {
        observation.output.clear();
    }
    observation
}

#[test]
#[ignore = "needs Node.js"]
fn the_helpers_agree_with_solidity_on_good_and_damaged_data() {
    let (mut solc, mut chains) = (Solc::start().unwrap(), Chains::default());
    let [mut good, mut accepted, mut refused] = [0; 3];
    for seed in seeds() {
        let twins = Twins::generate(seed);
        let (theirs, abi) = build(&mut solc, &twins);
        let mut options = Options::default();
        (options.evm_version, options.optimize) = (twins.fork, seed % 4 != 3);
        options.size_limit = Some(0);
        let artifact = compile(&twins.yul, &options);
        let artifact = artifact.unwrap_or_else(|errors| panic!("{errors:#?}\n{}", twins.yul));
        let mut warnings = artifact.warnings.iter();
        assert_eq!(
            warnings.find(|it| it.code != "memory_relocation"),
            None,
            "seed {seed}"
        );
        let our_abi = serde_json::from_str(&artifact.abi.as_ref().unwrap().to_json()).unwrap();
        assert_eq!(entries(&our_abi), entries(&abi), "seed {seed}");

        for (index, deployment) in twins.deployments.iter().enumerate() {
            let calls = if index == 0 { &twins.calls[..] } else { &[] };
            let case = Case {
                source: String::new(),
                fork: twins.fork,
                deployment: Some(deployment.clone()),
                calls: calls.iter().map(|(call, _)| call.clone()).collect(),
            };
            let expected = chains.run(&case, &theirs, |_| false);
            let actual = chains.run(&case, artifact.bytecode.bytes().unwrap(), |_| false);
            let first = (deployment.clone(), index == 0);
            let sent = [&first].into_iter().chain(calls);
            for (((call, is_good), expected), actual) in sent.zip(expected).zip(actual) {
                let (Call { data, value }, source) = (call, &twins.yul);
                if let Some(difference) = without_allocation_panic(expected).difference(&actual) {
                    let data = hex::encode(data);
                    panic!("{source}\nseed {seed}, data {data}, value {value}: {difference}");
                }
                let is_refused = actual.status != Status::Success && actual.output.is_empty();
                assert!(
                    !(*is_good && is_refused),
                    "{source}\nseed {seed}: both refuse{call}"
                );
                good += usize::from(*is_good);
                accepted += usize::from(!is_good && !is_refused);
                refused += usize::from(is_refused);
            }
        }
    }
    println!("{good} good; of the damaged, {accepted} accepted and {refused} refused");
    assert!(
        accepted > good && refused > good,
        "the damage is too weak or too strong"
    );
}
