//! The `i` and `o` of solc's source map, on the paths that calls take in revm.

use std::collections::BTreeMap;

use revm::bytecode::{Bytecode, opcode::JUMP};
use revm::context::{Context, TxEnv};
use revm::database::InMemoryDB;
use revm::interpreter::{Interpreter, interpreter_types::Jumps};
use revm::primitives::{Address, TxKind};
use revm::state::AccountInfo;
use revm::{InspectEvm, Inspector, MainBuilder, MainContext};
use yul_compiler::{EvmVersion, Options, compile};
use yul_tests::differential::Case;
use yul_tests::generate::{Mode, generate};

/// The offset of each step of the outermost message.
#[derive(Default)]
struct Path(Vec<usize>);

impl<C> Inspector<C> for Path {
    fn step(&mut self, interpreter: &mut Interpreter, _: &mut C) {
        if interpreter.input.caller_address == Address::ZERO {
            self.0.push(interpreter.bytecode.pc());
        }
    }
}

fn path(code: &[u8], data: &[u8]) -> Vec<usize> {
    let (home, mut database, mut path) = (
        Address::repeat_byte(0xcc),
        InMemoryDB::default(),
        Path::default(),
    );
    let account = AccountInfo::default().with_code(Bytecode::new_legacy(code.to_vec().into()));
    database.insert_account_info(home, account);
    let transaction = TxEnv {
        kind: TxKind::Call(home),
        data: data.to_vec().into(),
        gas_limit: 500_000,
        ..TxEnv::default()
    };
    let context = Context::mainnet().with_db(database);
    context
        .build_mainnet_with_inspector(&mut path)
        .inspect_tx(transaction)
        .unwrap();
    path.0
}

/// Asserts that a return is marked exactly if its call is. Gives the marked and unmarked returns.
fn check(source: &str, calls: &[Vec<u8>], runs: Option<u64>) -> [usize; 2] {
    let mut options = Options::default();
    (options.optimize, options.inspect.source_maps) = (runs.is_some(), true);
    options.runs = runs.unwrap_or(options.runs);
    let artifact = compile(source, &options).unwrap();
    let bytecode = artifact.deployed.as_ref().unwrap_or(&artifact.bytecode);
    let (code, map) = (bytecode.unlinked_bytes(), &bytecode.source_map);

    let (mut marks, mut offset, mut mark) = (BTreeMap::new(), 0, "-");
    for entry in artifact.reports.source_maps[&bytecode.name].split(';') {
        mark = entry
            .split(':')
            .nth(3)
            .filter(|it| !it.is_empty())
            .unwrap_or(mark);
        assert!(mark == "-" || code[offset] == JUMP);
        marks.insert(offset, mark);
        offset += 1 + usize::from(if let push @ 0x60..=0x7f = code[offset] {
            push - 0x5f
        } else {
            0
        });
    }
    let mut counts = [0; 2];
    for data in calls {
        // For each running function, whether its call was marked.
        let mut frames = Vec::new();
        for step in path(code, data).windows(2) {
            let (mark, from, to) = (marks[&step[0]], step[0], step[1]);
            if map.instruction_at(from).unwrap().returns {
                assert_eq!(frames.pop(), Some(mark == "o"), "at {from:#x} of {source}");
                counts[usize::from(mark != "o")] += 1;
            } else if map
                .calls
                .iter()
                .any(|it| (it.from, it.to, it.is_tail) == (from, to, false))
            {
                frames.push(mark == "i");
            } else {
                assert_eq!(mark, "-");
            }
        }
    }
    counts
}

#[test]
fn calls_and_returns_balance_in_generated_programs() {
    let cases = (0..60).map(|seed| generate(seed, Mode::General));
    let (mut plain, mut optimized) = (Vec::new(), Vec::new());
    for Case { source, calls, .. } in cases.filter(|case| case.fork == EvmVersion::Osaka) {
        let calls = Vec::from_iter(calls.into_iter().map(|call| call.data));
        plain.push(check(&source, &calls, None));
        optimized.push(check(&source, &calls, Some(200)));
    }
    let sum =
        |counts: &[[usize; 2]]| [0, 1].map(|kind| counts.iter().map(|it| it[kind]).sum::<usize>());
    assert!(matches!(sum(&plain), [(100..), 0]), "{:?}", sum(&plain));
    assert!(
        matches!(sum(&optimized), [_, (100..)]),
        "{:?}",
        sum(&optimized)
    );
}

#[test]
fn and_in_optimized_weth() {
    let source = include_str!("../../contracts/weth.yul");
    let signatures = [
        "deposit()",
        "withdraw(uint256)",
        "transfer(address,uint256)",
        "transferFrom(address,address,uint256)",
    ];
    let calls = signatures.map(|it| [&revm::primitives::keccak256(it)[..4], &[0; 96]].concat());
    assert!(check(source, &calls, None)[0] > 0);
    check(source, &calls, Some(200));
}

#[test]
fn and_through_the_jump_table_of_a_function_that_returns() {
    let selectors = (1..=12_u32).map(|index| index.wrapping_mul(0x9e37_79b1));
    let case = |selector| format!("case {selector} {{ r := sload({selector}) log0(0, r) }} ");
    let source = format!(
        "{{ function serve() -> r {{ switch shr(224, calldataload(0)) {} default {{ r := serve() }} }}
            sstore(0, serve()) }}",
        String::from_iter(selectors.clone().map(case))
    );
    let calls = Vec::from_iter(selectors.map(|selector| selector.to_be_bytes().to_vec()));
    for runs in [None, Some(200), Some(1_000_000)] {
        assert_eq!(check(&source, &calls, runs).iter().sum::<usize>(), 12);
    }
}
