//! The Amsterdam fork: its deep stack, its limits and its prices, each against revm.

use revm::primitives::{eip7954, eip8037};
use yul_compiler::EvmVersion::{self, Amsterdam, Osaka};
use yul_compiler::{Artifact, Options, U256, compile, inspect};
use yul_runtime::primitives::Address;
use yul_runtime::testing::Chain;
use yul_runtime::yul;
use yul_tests::differential::{Build, Case, Expectation, Judge, Reference, Verdict};

fn each(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    Vec::from_iter((0..count).map(item)).join(separator)
}

fn build(source: &str, fork: EvmVersion, optimize: bool) -> Artifact {
    let mut options = Options::default();
    (options.evm_version, options.optimize) = (fork, optimize);
    (options.inspect.assembly, options.inspect.source_maps) = (true, true);
    compile(source, &options).unwrap()
}

fn warnings(artifact: &Artifact) -> Vec<&str> {
    artifact.warnings.iter().map(|it| it.code).collect()
}

fn listing(artifact: &Artifact) -> String {
    inspect::opcodes(artifact.bytecode.bytes().unwrap(), Amsterdam)
}

fn case(source: &str) -> (Case, Reference) {
    let mut case: Case = format!("// call: 0x07\n{source}").parse().unwrap();
    case.fork = Amsterdam;
    let reference = Reference::of(&case).unwrap();
    assert!(matches!(
        &reference.expectations[..],
        [Expectation::Exactly(_)]
    ));
    (case, reference)
}

/// Runs every standard build in revm, beside the interpreter.
fn check(source: &str) {
    let ((case, reference), mut judge) = (case(source), Judge::default());
    for build in Build::all_standard() {
        let verdict = judge.check(&case, &reference, &build);
        assert_eq!(
            verdict.map_err(|fault| fault.detail),
            Ok(Verdict::Agrees),
            "{build}"
        );
    }
}

/// Code in which `count` values are live across `middle`, and are then used in a scattered order.
fn crowded(count: usize, middle: &str) -> String {
    let loads = each(count, " ", |i| format!("let v{i} := add(sload({i}), {i})"));
    let uses = each(2 * count, " ", |i| {
        format!("log1(0, 0, v{})", i * 7 % count)
    });
    format!("{loads} {middle} {uses}")
}

/// No address is safe for spills beside this.
const ANY_MEMORY: &str = "sstore(0, 1) log0(calldatasize(), mload(calldatasize()))";

#[test]
fn what_must_move_memory_on_osaka_stays_on_the_stack() {
    for count in [24, 230] {
        let source = format!("{{ {} }}", crowded(count, ANY_MEMORY));
        check(&source);
        for optimize in [false, true] {
            let artifact = build(&source, Amsterdam, optimize);
            assert_eq!(warnings(&artifact), [""; 0]);
            assert!(listing(&artifact).contains("DUPN") && !listing(&artifact).contains("MSTORE"));
        }
    }
    let source = format!("{{ {} }}", crowded(24, ANY_MEMORY));
    assert_eq!(
        warnings(&build(&source, Osaka, true)),
        ["memory_relocation"]
    );
}

#[test]
fn beyond_235_slots_values_are_still_spilled() {
    let source = format!("{{ {} }}", crowded(250, "sstore(0, 1)"));
    check(&source);
    assert!(listing(&build(&source, Amsterdam, true)).contains("MSTORE"));
}

#[test]
fn a_chain_of_crowded_functions_spills_rather_than_overflow_the_stack() {
    let function = |i| {
        format!(
            "function f{i}() {{ {} }}",
            crowded(190, &format!("f{}()", i + 1))
        )
    };
    let source = format!(
        "{{ f0() {} function f6() {{ sstore(0, 1) }} }}",
        each(6, " ", function)
    );
    let artifact = build(&source, Amsterdam, false);
    assert_eq!(warnings(&artifact), [""; 0]);
    let (case, reference) = case(&source);
    let code = artifact.bytecode.bytes().unwrap();
    Judge::default()
        .check_code(&case, &reference, code)
        .unwrap();
}

#[test]
fn a_loop_that_permutes_its_variables_takes_all_three_instructions() {
    let names = each(40, ", ", |i| format!("v{i}"));
    let swapped = each(40, " ", |i| format!("r{i} := v{}", i ^ 1));
    let source = format!(
        "{{ {{ {} for {{ let i := calldatasize() }} lt(i, 4) {{ i := add(i, 1) }} {{ {names} := f({names}) }} {} }}
           function f({names}) -> {} {{ {swapped} }} }}",
        each(40, " ", |i| format!("let v{i} := add(sload({i}), {i})")),
        each(40, " ", |i| format!("sstore({i}, v{i})")),
        each(40, ", ", |i| format!("r{i}")),
    );
    check(&source);
    let artifact = build(&source, Amsterdam, true);
    let (listing, assembly) = (listing(&artifact), artifact.reports.assembly.unwrap());
    assert!(
        listing.contains("SWAPN 0x") && listing.contains("EXCHANGE 0x"),
        "{listing}"
    );
    assert!(
        assembly.contains("SWAPN 30 ") && assembly.contains("EXCHANGE "),
        "{assembly}"
    );
    let instructions = listing
        .split_whitespace()
        .filter(|it| !it.starts_with("0x"))
        .count();
    assert_eq!(
        artifact.reports.source_maps["object"].split(';').count(),
        instructions
    );
}

/// The interpreter shares its decoder with the checker and the views.
#[test]
fn every_immediate_means_here_what_it_means_in_revm() {
    let mut judge = Judge::default();
    let pushes = each(240, "", |i| format!("60{i:02x}"));
    // Folds all slots into one word that depends on their order: `PUSH1 3; MUL; ADD`.
    let fold = |slots: usize| "60030201".repeat(slots - 1);
    for (opcode, slots) in [("e6", 241), ("e7", 240), ("e8", 240)] {
        for immediate in 0..=255 {
            let code = format!("{pushes}{opcode}{immediate:02x}{}5f55", fold(slots));
            let (case, reference) = case(&format!("{{ verbatim_0i_0o(hex'{code}') }}"));
            let code = revm::primitives::hex::decode(code).unwrap();
            judge.check_code(&case, &reference, &code).unwrap();
        }
    }
}

#[test]
fn listings_know_the_immediates_on_amsterdam_only() {
    let code = [0xe6, 0x80, 0xe8, 0x8e, 0xe7, 0x5b, 0xe7];
    assert_eq!(
        inspect::opcodes(&code, Amsterdam),
        "DUPN 0x80 EXCHANGE 0x8E 0xE7 JUMPDEST SWAPN 0x0 "
    );
    assert_eq!(
        inspect::opcodes(&code, Osaka),
        "0xE6 DUP1 0xE8 DUP15 0xE7 JUMPDEST 0xE7 "
    );
}

#[test]
fn an_immediate_in_verbatim_code_is_no_access_to_memory() {
    // `EXCHANGE 14 15`, twice. Its immediate is the opcode of `MLOAD`.
    let (inputs, outputs) = (
        each(17, ", ", |i| format!("v{i}")),
        each(17, ", ", |i| format!("_{i}")),
    );
    let middle = format!("sstore(0, 1) let {outputs} := verbatim_17i_17o(hex'e851e851', {inputs})");
    check(&format!("{{ {} }}", crowded(250, &middle)));
}

#[test]
fn the_size_limits_are_revms() {
    let padded = |bytes: usize| format!("{{ verbatim_0i_0o(hex'{}') }}", "00".repeat(bytes - 1));
    let limit = eip7954::MAX_CODE_SIZE;
    assert_eq!(warnings(&build(&padded(limit), Osaka, true)), ["code_size"]);
    assert_eq!(warnings(&build(&padded(limit), Amsterdam, true)), [""; 0]);
    let message = &build(&padded(limit + 1), Amsterdam, true).warnings[0].message;
    assert!(
        message.ends_with("takes 65537 bytes, and EIP-7954 allows 65536"),
        "{message}"
    );

    let constructor = format!(
        r#"object "A" {{ code {{ datacopy(0, dataoffset("B"), datasize("B")) sstore(0, dataoffset("C")) return(0, datasize("B")) }}
           object "B" {{ code {{ }} }} data "C" hex"{}" }}"#,
        "00".repeat(eip7954::MAX_INITCODE_SIZE)
    );
    let message = &build(&constructor, Amsterdam, true).warnings[0].message;
    assert!(
        message.ends_with(&format!("EIP-7954 allows {}", eip7954::MAX_INITCODE_SIZE)),
        "{message}"
    );
}

#[test]
fn a_dearer_byte_weighs_as_fewer_runs_do() {
    let source = "{ sstore(0, and(sload(1), 0xffffffffffffffffffffffffffffffffffffffff)) }";
    let size = |fork, runs| {
        let mut options = Options::default();
        (options.evm_version, options.runs) = (fork, runs);
        compile(source, &options)
            .unwrap()
            .bytecode
            .bytes()
            .unwrap()
            .len()
    };
    let scaled = |runs| runs * eip8037::CPSB_GLAMSTERDAM / 200;
    let turn = (20..2000)
        .step_by(20)
        .find(|&runs| size(Osaka, runs) > size(Osaka, 1))
        .unwrap();
    assert_eq!(size(Amsterdam, scaled(turn - 20)), size(Osaka, 1));
    assert_eq!(size(Amsterdam, scaled(turn)), size(Osaka, turn));
}

#[test]
fn names_that_a_later_fork_takes_are_warned_of() {
    for name in ["slotnum", "dupn", "swapn", "exchange"] {
        let source = format!("{{ function {name}() {{}} {name}() }}");
        let artifact = build(&source, Osaka, true);
        assert_eq!(warnings(&artifact), ["future_reserved_name"]);
        assert!(artifact.warnings[0].message.contains("from amsterdam on"));
    }
    let mut options = Options::default();
    options.evm_version = Amsterdam;
    assert_eq!(
        compile("{ let slotnum }", &options).unwrap_err()[0].code,
        "reserved_name"
    );
    assert_eq!(EvmVersion::default(), Osaka);
}

yul! {
    #![evm_version = "amsterdam"]
    mod largest {
        object "Largest" { code { return(0, 65536) } object "Largest_deployed" { code { } } }
    }
}

yul! {
    #![evm_version = "amsterdam"]
    mod fickle {
        // Sets a slot, has a call of itself set another, and clears both.
        if calldatasize() { sstore(2, slotnum()) stop() }
        sstore(1, 1)
        mstore(0, call(gas(), address(), 0, 0, 1, 0, 0))
        mstore(32, sload(2))
        sstore(1, 0)
        sstore(2, 0)
        return(0, 64)
    }
}

#[test]
fn the_kit_deploys_the_largest_contract() {
    let chain = Chain::new();
    let contract = chain.deploy(largest::ARTIFACT).unwrap();
    assert_eq!((chain.fork(), contract.code().len()), (Amsterdam, 65536));
    let deployment = contract.deployment().unwrap();
    assert!(deployment.gas_used > 65536 * eip8037::CPSB_GLAMSTERDAM);
    assert_eq!(deployment.profile().total(), deployment.execution_gas());
    assert!(chain.gas_limit(1 << 24).deploy(largest::ARTIFACT).is_err());
}

#[test]
fn profiles_add_up_when_state_gas_is_given_back() {
    let chain = Chain::new();
    chain.set_block(|block| block.slot_number = 77);
    let contract = chain
        .install(Address::repeat_byte(1), fickle::ARTIFACT)
        .unwrap();
    let totals = [contract.gas_limit(400_000), contract].map(|contract| {
        let receipt = contract.call_raw(&[]).unwrap();
        let words = receipt.output.chunks(32).map(U256::from_be_slice);
        assert_eq!(Vec::from_iter(words), [1, 77].map(U256::from));
        assert_eq!(receipt.profile().total(), receipt.execution_gas());
        receipt.execution_gas()
    });
    assert_eq!(totals[0], totals[1]);
}
