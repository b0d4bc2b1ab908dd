//! Each builtin runs on the first fork that has it, and is refused on the fork before.

use std::collections::BTreeSet;

use revm::bytecode::opcode::OpCode;
use yul_compiler::EvmVersion::{self, *};
use yul_compiler::{Diagnostic, Options};
use yul_runtime::primitives::{Address, B256, Bytes, U256, keccak256};
use yul_runtime::sol_types::SolValue;
use yul_runtime::testing::{Chain, Failure, Reason, Receipt};

use crate::contracts::word;

const SELF: Address = Address::with_last_byte(0xc0);
const SENDER: Address = Address::with_last_byte(0x5e);
const OTHER: Address = Address::with_last_byte(0xee);
/// `mstore(0, add(address(), caller())) return(0, 32)`, which tells the kinds of call apart.
const OTHER_CODE: &[u8] = b"\x30\x33\x01\x60\x00\x52\x60\x20\x60\x00\xf3";

enum Outcome {
    /// The word in `r`.
    Word(U256),
    /// One log with the word `a` and these topics.
    Log(&'static [u64]),
    Returns(Vec<u8>),
    Fails(Reason),
    /// All the ether has gone to the other account.
    Destroyed,
}

/// A builtin, its first fork, code that uses it, and what that does.
type Row = (&'static str, EvmVersion, &'static str, Outcome);

fn is(number: i64) -> Outcome {
    let size = word(number.unsigned_abs());
    Outcome::Word(if number < 0 {
        size.wrapping_neg()
    } else {
        size
    })
}

fn hash_of(bytes: &[u8]) -> Outcome {
    Outcome::Word(keccak256(bytes).into())
}

/// `a` is 12, `b` is 5 and `n` is -12. They come from the call data, so nothing folds.
#[rustfmt::skip]
fn rows() -> Vec<Row> {
    let twelve = word(12).abi_encode();
    let account = |address: Address| Outcome::Word(address.into_word().into());
    vec![
        ("add", Homestead, "r := add(a, b)", is(17)),
        ("sub", Homestead, "r := sub(b, a)", is(-7)),
        ("mul", Homestead, "r := mul(a, b)", is(60)),
        ("div", Homestead, "r := div(a, b)", is(2)),
        ("sdiv", Homestead, "r := sdiv(n, b)", is(-2)),
        ("mod", Homestead, "r := mod(a, b)", is(2)),
        ("smod", Homestead, "r := smod(n, b)", is(-2)),
        ("addmod", Homestead, "r := addmod(a, 7, b)", is(4)),
        ("mulmod", Homestead, "r := mulmod(a, b, 7)", is(4)),
        ("exp", Homestead, "r := exp(a, b)", is(248_832)),
        ("signextend", Homestead, "r := signextend(sub(b, 5), add(a, 0x1f0))", is(-4)),
        ("lt", Homestead, "r := lt(a, n)", is(1)),
        ("gt", Homestead, "r := gt(n, a)", is(1)),
        ("slt", Homestead, "r := slt(n, a)", is(1)),
        ("sgt", Homestead, "r := sgt(a, n)", is(1)),
        ("eq", Homestead, "r := eq(a, 12)", is(1)),
        ("iszero", Homestead, "r := iszero(add(a, n))", is(1)),
        ("and", Homestead, "r := and(a, b)", is(4)),
        ("or", Homestead, "r := or(a, b)", is(13)),
        ("xor", Homestead, "r := xor(a, b)", is(9)),
        ("not", Homestead, "r := not(a)", is(-13)),
        ("byte", Homestead, "r := byte(add(a, 19), n)", is(0xf4)),
        ("shl", Constantinople, "r := shl(b, a)", is(384)),
        ("shr", Constantinople, "r := shr(b, mul(a, 100))", is(37)),
        ("sar", Constantinople, "r := sar(b, n)", is(-1)),
        ("clz", Osaka, "r := clz(a)", is(252)),
        ("keccak256", Homestead, "mstore(0, a) r := keccak256(0, 32)", hash_of(&twelve)),
        ("pop", Homestead, "r := a pop(call(50000, 0xee, 0, 0, 0, 0, 0))", is(12)),
        ("mload", Homestead, "mstore(a, b) r := mload(13)", is(0x500)),
        ("mstore", Homestead, "mstore(b, a) r := mload(5)", is(12)),
        ("mstore8", Homestead, "mstore8(add(a, 18), n) r := mload(0)", is(0xf400)),
        ("mcopy", Cancun, "mstore(0, a) mcopy(b, 0, 32) r := mload(5)", is(12)),
        ("msize", Homestead, "pop(mload(a)) r := msize()", is(64)),
        ("sload", Homestead, "r := sload(b)", is(55)),
        ("sstore", Homestead, "sstore(b, a) r := sload(5)", is(12)),
        ("tload", Cancun, "r := add(tload(b), 1)", is(1)),
        ("tstore", Cancun, "tstore(b, a) r := add(tload(5), sload(5))", is(67)),
        ("gas", Homestead, "let before := gas() sstore(a, b) r := div(sub(before, gas()), 1000)", is(20)),
        ("pc", Homestead, "codecopy(31, pc(), 1) r := mload(0)", is(0x58)),
        ("address", Homestead, "r := address()", account(SELF)),
        ("balance", Homestead, "r := balance(0xee)", is(700)),
        ("selfbalance", Istanbul, "r := selfbalance()", is(103)),
        ("caller", Homestead, "r := caller()", account(SENDER)),
        ("origin", Homestead, "r := origin()", account(SENDER)),
        ("callvalue", Homestead, "r := callvalue()", is(3)),
        ("gasprice", Homestead, "r := add(gasprice(), 1)", is(1)),
        ("calldataload", Homestead, "r := calldataload(add(a, 20))", is(5)),
        ("calldatasize", Homestead, "r := calldatasize()", is(96)),
        ("calldatacopy", Homestead, "calldatacopy(30, 31, 1) r := mload(0)", is(0xc00)),
        ("codesize", Homestead, "r := eq(codesize(), extcodesize(0xc0))", is(1)),
        ("codecopy", Homestead, "codecopy(0, 1, 32) extcodecopy(0xc0, 32, 1, 32) r := eq(mload(0), mload(32))", is(1)),
        ("extcodesize", Homestead, "r := extcodesize(0xee)", is(11)),
        ("extcodecopy", Homestead, "extcodecopy(0xee, 30, 1, 2) r := mload(0)", is(0x3301)),
        ("extcodehash", Constantinople, "r := extcodehash(0xee)", hash_of(OTHER_CODE)),
        ("returndatasize", Byzantium, "pop(call(50000, 0xee, 0, 0, 0, 0, 0)) r := returndatasize()", is(32)),
        ("returndatacopy", Byzantium, "pop(call(50000, 0xee, 0, 0, 0, 0, 0)) returndatacopy(31, 30, 1) r := mload(0)", is(1)),
        // revm's empty database makes up a block's hash from its number.
        ("blockhash", Homestead, "r := blockhash(add(a, 987))", hash_of(b"999")),
        ("coinbase", Homestead, "r := coinbase()", is(0xcb)),
        ("timestamp", Homestead, "r := timestamp()", is(2000)),
        ("number", Homestead, "r := number()", is(1000)),
        ("difficulty", Homestead, "r := difficulty()", is(0xd1)),
        ("prevrandao", Paris, "r := prevrandao()", is(0xd1)),
        ("gaslimit", Homestead, "r := gaslimit()", is(3000)),
        ("chainid", Istanbul, "r := chainid()", is(4000)),
        ("basefee", London, "r := basefee()", is(5000)),
        ("blobbasefee", Cancun, "r := blobbasefee()", is(6000)),
        ("slotnum", Amsterdam, "r := slotnum()", is(7000)),
        ("blobhash", Cancun, "r := add(blobhash(b), 1)", is(1)),
        ("log0", Homestead, "mstore(0, a) log0(0, 32)", Outcome::Log(&[])),
        ("log1", Homestead, "mstore(0, a) log1(0, 32, b)", Outcome::Log(&[5])),
        ("log2", Homestead, "mstore(0, a) log2(0, 32, b, 2)", Outcome::Log(&[5, 2])),
        ("log3", Homestead, "mstore(0, a) log3(0, 32, b, 2, a)", Outcome::Log(&[5, 2, 12])),
        ("log4", Homestead, "mstore(0, a) log4(0, 32, b, 2, a, 4)", Outcome::Log(&[5, 2, 12, 4])),
        ("create", Homestead, "r := create(b, 0, 1)", account(SELF.create(0))),
        ("create2", Constantinople, "r := create2(b, 0, 1, a)", account(SELF.create2(B256::from(word(12)), keccak256([0])))),
        ("call", Homestead, "if call(50000, 0xee, b, 0, 0, 0, 32) { r := add(mload(0), balance(0xee)) }", is(0xee + 0xc0 + 705)),
        ("callcode", Homestead, "if callcode(50000, 0xee, b, 0, 0, 0, 32) { r := mload(0) }", is(0xc0 + 0xc0)),
        ("delegatecall", Homestead, "if delegatecall(50000, 0xee, 0, 0, 0, 32) { r := mload(0) }", is(0xc0 + 0x5e)),
        ("staticcall", Byzantium, "if staticcall(50000, 0xee, 0, 0, 0, 32) { r := mload(0) }", is(0xee + 0xc0)),
        ("stop", Homestead, "if a { stop() }", Outcome::Returns(Vec::new())),
        ("return", Homestead, "mstore(0, a) if a { return(30, 3) }", Outcome::Returns(vec![0, 12, 0])),
        ("revert", Byzantium, "mstore(0, a) if a { revert(0, 32) }", Outcome::Fails(Reason::Data(twelve.into()))),
        ("invalid", Homestead, "if a { invalid() }", Outcome::Fails(Reason::Halt("invalid 0xFE opcode".into()))),
        ("selfdestruct", Homestead, "if a { selfdestruct(0xee) }", Outcome::Destroyed),
    ]
}

fn compile(source: &str, fork: EvmVersion, optimize: bool) -> Result<Vec<u8>, Vec<Diagnostic>> {
    let mut options = Options::default();
    (options.evm_version, options.optimize) = (fork, optimize);
    options.libraries.insert("Other".into(), OTHER.into_array());
    let artifact = yul_compiler::compile(source, &options)?;
    Ok(artifact.bytecode.bytes().unwrap().to_vec())
}

fn program(code: &str) -> String {
    format!(
        "{{ let a := calldataload(0) let b := calldataload(32) let n := calldataload(64) let r
            {code}
            mstore(0, r) return(0, 32) }}"
    )
}

fn run(code: &[u8], fork: EvmVersion) -> (Chain, Result<Receipt<Bytes>, Failure>) {
    let chain = Chain::on(fork);
    for (address, balance, code) in [
        (SELF, 100, code),
        (OTHER, 700, OTHER_CODE),
        (SENDER, 3, &[]),
    ] {
        chain.set_balance(address, balance);
        chain.set_code(address, code);
    }
    chain.set_storage(SELF, word(5), word(55));
    chain.set_block(|block| {
        (block.number, block.timestamp, block.gas_limit) = (1000, 2000, 3000);
        (block.chain_id, block.base_fee, block.blob_base_fee) = (4000, 5000, 6000);
        block.slot_number = 7000;
        block.coinbase = Address::with_last_byte(0xcb);
        block.prevrandao = B256::with_last_byte(0xd1);
    });
    let contract = chain.at(SELF).sender(SENDER).value(3);
    let outcome = contract.call_raw(&[12, 5, -12].abi_encode());
    (chain, outcome)
}

#[test]
fn each_opcode_runs_on_its_first_fork() {
    for (name, fork, code, expected) in rows() {
        for optimize in [false, true] {
            let context = format!("{name}, optimize({optimize})");
            let (chain, outcome) = run(&compile(&program(code), fork, optimize).unwrap(), fork);
            if let Outcome::Fails(reason) = &expected {
                assert_eq!(outcome.unwrap_err().reason(), reason, "{context}");
                continue;
            }
            let receipt = outcome.expect(&context);
            match &expected {
                Outcome::Word(word) => assert_eq!(receipt.output, word.abi_encode(), "{context}"),
                Outcome::Returns(bytes) => assert_eq!(receipt.output, *bytes, "{context}"),
                Outcome::Log(topics) => {
                    let topics: Vec<B256> = topics.iter().map(|&t| word(t).into()).collect();
                    assert_eq!(receipt.logs[0].topics(), topics, "{context}");
                    assert_eq!(
                        receipt.logs[0].data.data,
                        word(12).abi_encode(),
                        "{context}"
                    );
                }
                _ => assert_eq!(chain.balance(OTHER), 803, "{context}"),
            }
        }
    }
}

#[test]
fn the_fork_before_refuses_it_as_revm_does() {
    for (name, fork, code, _) in rows().into_iter().filter(|row| row.1 != Homestead) {
        let before = *EvmVersion::ALL
            .iter()
            .rfind(|&&other| other < fork)
            .unwrap();
        let errors = compile(&program(code), before, true).unwrap_err();
        let message = &errors[0].message;
        assert!(
            message.contains(name) && message.contains(fork.name()),
            "{message}"
        );
        // The one builtin that is only a new name for an old opcode.
        if name != "prevrandao" {
            let (_, outcome) = run(&compile(&program(code), fork, false).unwrap(), before);
            assert!(
                matches!(outcome.unwrap_err().reason(), Reason::Halt(_)),
                "{name}"
            );
        }
    }
}

#[test]
fn the_table_has_every_opcode_that_revm_runs_on_the_newest_fork() {
    let in_table: BTreeSet<String> = rows().iter().map(|row| row.0.to_uppercase()).collect();
    for opcode in (0..=255).filter_map(OpCode::new) {
        let name = opcode.as_str();
        let is_plumbing = ["PUSH", "DUP", "SWAP", "EXCHANGE", "JUMP"]
            .iter()
            .any(|p| name.starts_with(p));
        if !is_plumbing && !in_table.contains(name) {
            let (_, outcome) = run(&[opcode.get()], Amsterdam);
            let failure = outcome.unwrap_err().to_string();
            assert!(failure.contains("not activated"), "{name}: {failure}");
        }
    }
}

#[test]
fn the_builtins_of_objects_run_on_homestead() {
    let source = r#"object "Outer" {
        code {
            let start := memoryguard(0x80)
            datacopy(start, dataoffset("Inner"), datasize("Inner"))
            setimmutable(start, "seven", 7)
            return(start, datasize("Inner"))
        }
        object "Inner" {
            code {
                datacopy(29, dataoffset("text"), datasize("text"))
                mstore(32, loadimmutable("seven"))
                mstore(64, linkersymbol("Other"))
                mstore(96, verbatim_2i_1o(hex"03", 9, 4))
                return(0, 128)
            }
            data "text" hex"010203"
        }
    }"#;
    for optimize in [false, true] {
        let code = compile(source, Homestead, optimize).unwrap();
        let contract = Chain::on(Homestead).deploy_code(&code).unwrap();
        let output = contract.call_raw(&[]).unwrap().output;
        assert_eq!(output, [0x01_0203, 7, 0xee, 5].abi_encode());
    }
}
