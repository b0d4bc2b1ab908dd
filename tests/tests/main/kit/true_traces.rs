//! Whatever the optimizer merged, a trace equals that of the same program without the optimizer,
//! values and all. Where there is no replay, the true chain of calls is one that the trace allows.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use yul_compiler::{Bytecode, EvmVersion};
use yul_runtime::__private::{Code, Parts, Recipe, artifact};
use yul_runtime::Artifact;
use yul_runtime::primitives::hex;
use yul_runtime::sol_types::SolValue;
use yul_runtime::testing::{Contract, Failure, Frame, Place, Verdict};
use yul_tests::differential::LIBRARIES;
use yul_tests::generate::{Mode, generate};

use super::install;
use crate::contracts::checked_chain;

const FUNCTIONS: usize = 6;
const GAS: u64 = 3_000_000;

/// How many programs a test tries; `PROPTEST_CASES` asks for a longer run.
pub fn programs() -> u32 {
    std::env::var("PROPTEST_CASES").map_or(40, |count| count.parse().unwrap())
}

/// Lines with much in common, so that there is much to merge. `?` is a condition that holds for one
/// call only, `#` a small constant, and `@` a later function.
const LINES: &[&str] = &[
    "require(iszero(?))",
    "if ? { revert(0, 0) }",
    "if ? { invalid() }",
    "if ? { fail(#) }",
    "if ? { mstore(0, shl(224, 0x4e487b71)) mstore(4, #) revert(0, 36) }",
    "if ? { sstore(x, #) log1(0, 0, x) fail(x) }",
    "if ? { returndatacopy(0, 0, 1) }",
    "if ? { x := @(#) fail(x) }",
    "switch ? case 0 { x := add(x, 1) } default { fail(#) }",
    "x := checked(x, ?)",
    "x := @(x)",
    "x := @(x)",
    "x := @(#)",
    "if calldataload(32) { r := @(x) leave }",
    "switch calldataload(32) case 0 { sstore(1, @(x)) }\ndefault { sstore(1, @(x)) }",
    "for { let i } lt(i, 2) { i := add(i, 1) } {\nx := @(x)\n}",
    "sstore(#, x)",
    "{ let y := calldataload(96)\nif gt(y, 0xffffffffffff) { revert(0, 0) }\nx := heavy(add(y, 4), x) }",
    "if calldataload(32) { let y := calldataload(96)\nif gt(y, 0xffffffffffff) { revert(0, 0) }\nr := heavy(add(y, 4), x) leave }",
];

const SHARED: &str = "
function require(holds) { if iszero(holds) { revert(0, 0) } }
function fail(code) { mstore(0, shl(224, 0x4e487b71)) mstore(4, code) revert(0, 36) }
function heavy(a, b) -> r { r := keccak256(a, 64) sstore(r, b) log2(a, 32, sload(b), r) r := exp(r, sload(a)) }
function checked(a, b) -> sum { sum := add(a, 1) if b { fail(17) } }
";

/// The source, and how many conditions it has. A function whose flag is set repeats the one before.
fn program(functions: &[(Vec<(usize, usize)>, bool)]) -> (String, u64) {
    let mut source = "{\nsstore(0, f0(calldataload(64)))\n".to_owned();
    let mut conditions = 0;
    let mut body = String::new();
    for (index, (lines, is_twin)) in functions.iter().enumerate() {
        let is_sound_twin = *is_twin && index > 0 && !body.contains(&format!("f{index}("));
        if !is_sound_twin {
            body.clear();
            for &(line, choice) in lines {
                conditions += u64::from(LINES[line].contains('?'));
                let callee = index + 1 + choice % (FUNCTIONS - index);
                body += &LINES[line]
                    .replace('?', &format!("eq(calldataload(0), {conditions})"))
                    .replace('#', &(17 + choice % 2).to_string())
                    .replace('@', &format!("f{callee}"));
                body.push('\n');
            }
        }
        source += &format!("function f{index}(x) -> r {{\n{body}r := x\n}}\n");
    }
    source += &format!("function f{FUNCTIONS}(x) -> r {{ r := sload(x) }}{SHARED}}}\n");
    (source, conditions)
}

/// What `yul!` would make of `source`, had it been known when this was built, but with the bytes of
/// `bytes_of`.
pub fn compile_as(source: &str, bytes_of: &str, runs: Option<u64>) -> Artifact {
    compile_for(source, bytes_of, runs, EvmVersion::default()).unwrap()
}

/// `None` if the compiler refuses it.
pub fn compile_for(
    source: &str,
    bytes_of: &str,
    runs: Option<u64>,
    fork: EvmVersion,
) -> Option<Artifact> {
    let mut options = yul_compiler::Options::default();
    (options.optimize, options.runs) = (runs.is_some(), runs.unwrap_or(200));
    options.evm_version = fork;
    options
        .libraries
        .extend(LIBRARIES.map(|(name, address)| (name.to_owned(), address)));
    let compiled = yul_compiler::compile(bytes_of, &options).ok()?;
    let code = |code: &Bytecode| Code {
        bytes: code.bytes().unwrap().to_vec().leak(),
        link_references: &[],
        lines: &[],
    };
    let starts = [0]
        .into_iter()
        .chain(source.match_indices('\n').map(|(at, _)| at as u32 + 1));
    let rows = starts.zip(1..).flat_map(|(start, line)| [start, 0, line]);
    Some(artifact(Box::leak(Box::new(Parts {
        name: "object",
        evm_version: options.evm_version.name(),
        abi: "[]",
        creation: code(&compiled.bytecode),
        deployed: code(compiled.deployed.as_ref().unwrap_or(&compiled.bytecode)),
        immutables: &[],
        files: &["generated.yul"],
        recipe: Recipe {
            text: source.to_owned().leak(),
            sources: Box::leak(Box::new([("generated.yul", 0..source.len())])),
            abi: None,
            data: &[],
            aliases: &[],
            defines: &[],
            lines: Vec::from_iter(rows.flat_map(u32::to_le_bytes)).leak(),
            optimize: options.optimize,
            runs: options.runs,
            size_limit: None,
            steps: None,
            libraries: &LIBRARIES,
            constants: &[],
        },
    }))))
}

fn allows(frames: &[Frame], truth: &[Place]) -> bool {
    let Some((frame, outer)) = frames.split_first() else {
        return truth.is_empty();
    };
    let fits = |run: &[Place]| {
        truth
            .strip_prefix(run)
            .is_some_and(|rest| allows(outer, rest))
    };
    match frame {
        Frame::Known(place) => fits(&[without_values(place.clone())]),
        Frame::Shared(candidates) => candidates.iter().any(|run| fits(run)),
        _ => false,
    }
}

/// Where the optimizer reserves memory for spills, pointers have other values.
fn without_values(mut place: Place) -> Place {
    place.variables.clear();
    place
}

/// Gives the number of traces that were compared.
fn check(source: &str, inputs: &[Vec<u8>], runs: u64) -> Result<usize, TestCaseError> {
    let deploy = |runs| install(&checked_chain(), compile_as(source, source, runs)).gas_limit(GAS);
    let (plain, optimized) = (deploy(None), deploy(Some(runs)));
    let mut compared = 0;
    for input in inputs {
        let call = |contract: &Contract| contract.call_raw(input);
        let (Err(expected), Err(found)) = (call(&plain), call(&optimized)) else {
            continue;
        };
        // Where the gas ends depends on the build.
        if expected.reason().to_string().contains("out of gas") {
            continue;
        }
        compared += 1;
        let certain = |frame: &Frame| match frame {
            Frame::Known(place) => Some(without_values(place.clone())),
            _ => None,
        };
        let frames = |failure: &Failure| failure.traces().remove(0).frames;
        let stack = |failure| {
            frames(failure)
                .iter()
                .map(certain)
                .collect::<Option<Vec<_>>>()
        };
        let is_right = match found.replay() {
            Verdict::Agrees if source.contains("memoryguard") => stack(&found) == stack(&expected),
            Verdict::Agrees => frames(&found) == frames(&expected),
            _ => {
                source.contains("verbatim")
                    && stack(&expected).is_some_and(|it| allows(&frames(&found), &it))
            }
        };
        prop_assert!(
            is_right && stack(&expected).is_some(),
            "{source}\ncalled with {} at {runs} runs\n{expected}\n{found}",
            hex::encode(input)
        );
    }
    Ok(compared)
}

#[test]
fn a_trace_is_that_of_the_unoptimized_build() {
    let config = Config {
        cases: programs(),
        failure_persistence: None,
        ..Config::default()
    };
    let lines = prop::collection::vec((0..LINES.len(), 0..60_usize), 0..7);
    let functions = prop::collection::vec((lines, prop::bool::weighted(0.25)), FUNCTIONS);
    let runs = prop::sample::select(&[200, 1, 1_000_000][..]);
    let random = TestRng::deterministic_rng(RngAlgorithm::ChaCha);
    let outcome =
        TestRunner::new_with_rng(config, random).run(&(functions, runs), |(functions, runs)| {
            let (source, conditions) = program(&functions);
            let inputs =
                (1..=conditions).flat_map(|condition| [[condition, 0, 0, 0], [condition, 1, 0, 0]]);
            let inputs = inputs.chain([[0, 0, 0, u64::MAX], [0, 1, 0, u64::MAX]]);
            let inputs: Vec<Vec<u8>> = inputs.map(|words| words.abi_encode()).collect();
            // Half of the programs cannot be replayed, so that the source map alone must do.
            let opening = if conditions % 2 == 0 {
                "{"
            } else {
                "{ verbatim_0i_0o(hex\"5b\")"
            };
            check(&source.replacen('{', opening, 1), &inputs, runs).map(drop)
        });
    if let Err(failure) = outcome {
        panic!(
            "{}",
            failure
                .to_string()
                .split("minimal failing input")
                .next()
                .unwrap()
        );
    }
}

#[test]
fn so_it_is_for_the_programs_of_the_differential_tests() {
    let cases = (0..).map(|seed| generate(seed, Mode::General));
    let cases = cases.filter(|case| case.deployment.is_none() && case.fork == Default::default());
    let mut compared = 0;
    for (case, runs) in cases
        .take(programs() as usize)
        .zip([200, 1].into_iter().cycle())
    {
        let inputs: Vec<Vec<u8>> = case.calls.into_iter().map(|call| call.data).collect();
        compared += check(&case.source, &inputs, runs).unwrap_or_else(|error| panic!("{error}"));
    }
    assert!(compared > 10, "only {compared} calls failed");
}
