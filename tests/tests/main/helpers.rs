//! The ABI helpers in revm, against alloy's encoding. `bench` holds them against Solidity.

use yul_runtime::primitives::{Address, B256, Bytes, U256, keccak256};
use yul_runtime::sol_types::{Panic, Revert, SolCall, SolError, SolEvent, SolValue};
use yul_runtime::testing::{Chain, Contract};
use yul_tests::differential::{Build, Case, Judge, Reference, Verdict};
use yul_tests::twins::Twins;

use crate::contracts::{checked_chain, word};

yul_runtime::yul! {
    mod probe {
        abi {
            constructor(string name, uint8[] parts) payable;
            function log() external returns (bool);
            function fail(uint256 kind) external;
            function ask(address oracle) external returns (bytes, uint256 free);
            function pay(address oracle) external payable;
            function order(address oracle) external payable;
            event Made(string name, uint8[] parts);
            event Words(uint8 indexed, int8 indexed, bool indexed, bytes1 indexed, address, uint256) anonymous;
            event One(string indexed, bytes data, string literal);
            event Two(uint256[2] indexed, bytes, uint16[] parts);
            interface IOracle {
                function read(uint256 key) external view returns (bytes);
                function fund(uint256 key) external payable;
            }
        }
        object "Probe" {
            code {
                let name, length, parts, count := arguments!()
                datacopy(0, dataoffset("runtime"), datasize("runtime"))
                emit!(Made(name, length, parts, count))
                return(0, datasize("runtime"))
            }
            object "runtime" {
                code {
                    dispatch!()
                    function log() -> is_unchanged {
                        for { let at := 0 } lt(at, 0x100) { at := add(at, 1) } { mstore8(at, at) }
                        let before := keccak256(0, 0x800)
                        emit!(Words(0x1ff, 0x80, 7, not(0), not(0), 5))
                        emit!(One(3, 2, 0x3f, 33, "a literal that is longer than one word"))
                        emit!(One("x", not(0), 0, ""))
                        emit!(Two(1, 2, 0, 3, 1, 2))
                        is_unchanged := eq(before, keccak256(0, 0x800))
                    }
                    function fail(kind) {
                        if kind { revert!(Panic(kind)) }
                        revert!(Error("a reason that is longer than one word"))
                    }
                    function ask(oracle) -> offset, length, free {
                        offset, length := call!(oracle, IOracle.read(7))
                        free := mload(0x40)
                    }
                    function pay(oracle) { call!(oracle, IOracle.fund(1), value = callvalue(), gas = 90000) }
                    function order(oracle) { call!(oracle, next(), IOracle.fund(next())) }
                    function next() -> count { count := add(sload(0), 1) sstore(0, count) }
                }
            }
        }
    }
}

yul_runtime::yul! {
    /// Writes to storage, which fails under `staticcall`, unless slot 9 is set.
    mod oracle {
        abi {
            function read(uint256 key) external returns (bytes);
            function fund(uint256 key) external payable;
        }
        dispatch!()
        function read(key) -> offset, length {
            if iszero(sload(9)) { sstore(0, 1) }
            if eq(sload(9), 2) { revert!(Panic(key)) }
            mstore(0, "answer")
            length := 6
        }
        function fund(key) { sstore(0, key) sstore(1, callvalue()) sstore(2, gas()) }
    }
}

fn setup() -> (Chain, Contract, Address) {
    let chain = checked_chain();
    let arguments = probe::constructorCall {
        name: "probe".into(),
        parts: vec![1, 2],
    };
    let probe = chain
        .value(1)
        .deploy_with(probe::ARTIFACT, arguments)
        .unwrap()
        .value(0);
    let oracle = chain
        .install(Address::repeat_byte(0xcc), oracle::ARTIFACT)
        .unwrap();
    (chain, probe, oracle.address())
}

#[test]
fn events_of_every_shape_are_as_alloy_encodes_them_and_leave_memory_alone() {
    let receipt = setup().1.call(probe::logCall {}).unwrap();
    assert!(receipt.output);
    let one = |topic: &[u8], data: Bytes, literal: &str| {
        probe::One {
            _0: keccak256(topic),
            data,
            literal: literal.into(),
        }
        .encode_log_data()
    };
    let expected = [
        probe::Words {
            _0: 0xff,
            _1: -128,
            _2: true,
            _3: [0xff].into(),
            _4: Address::repeat_byte(0xff),
            _5: word(5),
        }
        .encode_log_data(),
        one(
            &[3, 4],
            (0x3f..0x60).collect(),
            "a literal that is longer than one word",
        ),
        one(b"x", Bytes::new(), ""),
        probe::Two {
            _0: keccak256([word(1), word(2)].abi_encode()),
            _1: [0, 1, 2].into(),
            parts: vec![0x1f20, 0x3f40],
        }
        .encode_log_data(),
    ];
    assert_eq!(
        Vec::from_iter(receipt.logs.iter().map(|log| log.data.clone())),
        expected
    );
}

#[test]
fn error_and_panic_need_no_declaration() {
    let probe = setup().1;
    let data = |kind| {
        probe
            .call(probe::failCall { kind: word(kind) })
            .unwrap_err()
            .data()
            .to_vec()
    };
    assert_eq!(
        data(0),
        Revert::from("a reason that is longer than one word").abi_encode()
    );
    assert_eq!(data(0x11), Panic::from(0x11).abi_encode());
}

#[test]
fn a_view_is_called_statically_and_its_failure_is_passed_on() {
    let (chain, probe, oracle) = setup();
    let ask = |oracle| probe.call(probe::askCall { oracle });
    assert!(ask(oracle).is_err());
    chain.set_storage(oracle, word(9), word(1));
    let answer = ask(oracle).unwrap().output;
    assert_eq!((&answer._0[..], answer.free), (&b"answer"[..], word(0xa0)));
    chain.set_storage(oracle, word(9), word(2));
    assert_eq!(
        ask(oracle).unwrap_err().data()[..],
        Panic::from(7).abi_encode()
    );
}

#[test]
fn a_call_sends_value_limits_gas_and_evaluates_from_right_to_left() {
    let (chain, probe, oracle) = setup();
    let slots = || [0, 1].map(|slot| chain.storage(oracle, word(slot)));
    probe.value(5).call(probe::payCall { oracle }).unwrap();
    assert_eq!(slots(), [1, 5]);
    assert!(chain.storage(oracle, word(2)) < word(90000));
    probe.value(2).call(probe::orderCall { oracle }).unwrap();
    assert_eq!(slots(), [1, 2]);
}

#[test]
fn a_call_of_an_account_with_no_code_fails() {
    let (probe, oracle) = (setup().1, Address::repeat_byte(0xdd));
    for data in [
        probe::payCall { oracle }.abi_encode(),
        probe::askCall { oracle }.abi_encode(),
    ] {
        assert!(probe.call_raw(&data).unwrap_err().data().is_empty());
    }
}

/// Sixty values stay live across each helper, so some are spilled just above the guard.
#[test]
fn borrowed_memory_is_never_that_of_spilled_variables() {
    let count = 60;
    let each = |text: &str| {
        String::from_iter((0..count).map(|index| text.replace('#', &index.to_string())))
    };
    let (load, store) = (
        each("let v# := sload(#) sstore(#, 0) "),
        each("sstore(#, add(v#, 1)) "),
    );
    let values = || (0..count).map(|index| word(1000 + index));
    let text = || "hello".to_owned();
    let six = <[U256; 6]>::try_from(Vec::from_iter(values().take(6))).unwrap();
    for (helper, log) in [
        ("emit!(Wide(v0, v1, v2, v3, v4, v5))", six.abi_encode()),
        (
            "emit!(Text(v0, v1, 0, 5))",
            (six[0], six[1], text()).abi_encode_params(),
        ),
        (
            "emit!(Texts(v0, 0, 5, 0, 5))",
            (six[0], text(), text()).abi_encode_params(),
        ),
    ] {
        let source = format!(
            "abi {{ event Wide(uint[6]); event Text(uint, uint, string); event Texts(uint, string, string); }}
             {{ mstore(0, \"hello\") mstore(32, memoryguard(64)) {load} {helper} {store} sstore(99, mload(0)) }}"
        );
        let artifact = yul_compiler::compile(&source, &Default::default()).unwrap();
        let (chain, address) = (checked_chain(), Address::repeat_byte(0xcc));
        chain.set_code(address, artifact.bytecode.bytes().unwrap());
        (0..count)
            .zip(values())
            .for_each(|(slot, value)| chain.set_storage(address, word(slot), value));
        let receipt = chain.at(address).call_raw(&[]).unwrap();
        assert_eq!(receipt.logs[0].data.data[..], log, "{helper}");
        let stored = (0..count).map(|slot| chain.storage(address, word(slot)) - word(1));
        assert!(stored.eq(values()), "{helper}");
        assert_eq!(
            B256::from(chain.storage(address, word(99))),
            B256::right_padding_from(b"hello")
        );
    }
}

#[test]
fn generated_contracts_agree_with_the_interpreter() {
    let mut judge = Judge::default();
    for seed in [1, 2] {
        let Twins {
            yul,
            fork,
            deployments,
            calls,
            ..
        } = Twins::generate(seed);
        let calls = calls
            .into_iter()
            .filter(|(_, is_good)| *is_good)
            .map(|(call, _)| call)
            .collect();
        // The judge takes plain Yul, so this tests the `ir` output too.
        let mut options = yul_compiler::Options::default();
        (options.evm_version, options.optimize) = (fork, false);
        options.inspect.plain_source = true;
        let source = yul_compiler::compile(&yul, &options)
            .unwrap()
            .reports
            .plain_source
            .unwrap();
        let case = Case {
            source,
            fork,
            deployment: deployments.into_iter().next(),
            calls,
        };
        let reference = Reference::of(&case).unwrap();
        for build in Build::sample(seed) {
            let verdict = judge
                .check(&case, &reference, &build)
                .map_err(|fault| fault.detail);
            assert_eq!(verdict, Ok(Verdict::Agrees), "seed {seed}, {build}");
        }
    }
}
