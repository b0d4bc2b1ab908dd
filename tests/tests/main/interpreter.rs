//! The reference interpreter: against revm on plain bytecode, and on its own.

use revm::bytecode::OpCode;
use yul_compiler::interpret::{
    Host, Interpreter, Message, Program, Query, Receipt, Status, Stopped,
};
use yul_compiler::{EvmVersion, U256};
use yul_tests::differential::{Call, Case, Judge, Reference};

const SENDER: [u8; 20] = [1; 20];
const CONTRACT: [u8; 20] = [2; 20];

fn run_with(source: &str, host: impl Host) -> Result<Receipt, Stopped> {
    let program = Program::new(source, EvmVersion::Osaka).unwrap();
    let mut interpreter = Interpreter::new(&program, host);
    interpreter.limits.steps = 2_000_000;
    interpreter.account(CONTRACT).code = program.code().into();
    interpreter.call(&Message::new(SENDER, CONTRACT, Vec::new()))
}

/// The topics that the code logs.
fn logged(receipt: Result<Receipt, Stopped>) -> Vec<u64> {
    let logs = receipt.unwrap().logs;
    let topics = logs.iter().flat_map(|log| &log.topics);
    topics.map(|topic| topic.to()).collect()
}

fn run(code: &str) -> Result<Receipt, Stopped> {
    let see = "function see(value) { log1(0, 0, value) }";
    run_with(&format!("{{ {code} {see} }}"), ())
}

/// No compiler takes part: revm runs bytecode that is put together here.
#[test]
fn arithmetic_agrees_with_revm_on_edge_values() {
    let sign = U256::ONE << 255;
    let mut edges = [0, 1, 2, 7, 30, 31, 32, 0x80, 255, 256]
        .map(U256::from)
        .to_vec();
    edges.extend([U256::ONE << 64, U256::MAX / U256::from(7), sign - U256::ONE]);
    edges.extend([sign, sign + U256::ONE, !U256::from(6), U256::MAX]);
    let pairs = edges
        .iter()
        .flat_map(|&a| edges.iter().map(move |&b| [a, b]));
    let calls = pairs.enumerate().map(|(index, [a, b])| {
        let third = edges[(index / edges.len() + index) % edges.len()];
        Call::of_words(&[a, b, third])
    });

    let (mut source, mut code, mut tested) = (String::new(), Vec::new(), 0);
    for opcode in (0x01..=0x1e).filter_map(OpCode::new) {
        let offsets = || (0..opcode.inputs()).map(|index| 32 * index);
        let loads: Vec<String> = offsets().map(|at| format!("calldataload({at})")).collect();
        let name = opcode.as_str().to_lowercase();
        source += &format!("log1(0, 0, {name}({}))\n", loads.join(", "));
        code.extend(offsets().rev().flat_map(|offset| [0x60, offset, 0x35]));
        code.extend([opcode.get(), 0x5f, 0x5f, 0xa1]);
        tested += 1;
    }
    assert_eq!(tested, 26);
    let case = Case {
        source: format!("{{ {source} }}"),
        fork: EvmVersion::Osaka,
        deployment: None,
        calls: calls.collect(),
    };
    let reference = Reference::of(&case).unwrap();
    assert_eq!(reference.expectations.len(), edges.len() * edges.len());
    let result = Judge::default().check_code(&case, &reference, &code);
    assert_eq!(result, Ok(()));
}

#[test]
fn arguments_run_from_right_to_left() {
    let code = "function f(x) -> y { see(x) y := x } see(sub(f(5), f(3)))";
    assert_eq!(logged(run(code)), [3, 5, 2]);
}

#[test]
fn break_continue_and_leave_reach_their_own_loop_or_function() {
    let code = "function f() -> r {
        for { let i := 0 } 1 { i := add(i, 1) for {} 1 {} { break } } {
            if eq(i, 1) { continue }
            for {} 1 {} { if eq(i, 3) { r := 9 leave } break }
            see(i)
        }
    } see(f())";
    assert_eq!(logged(run(code)), [0, 2, 9]);
}

#[test]
fn each_activation_has_its_own_variables() {
    let code = "function f(n) -> a, b {
        let kept := mul(n, 10)
        if n { let x, y := f(sub(n, 1)) a := add(x, 1) see(y) }
        b := kept
    } let p, q := f(2) see(p) see(q)";
    assert_eq!(logged(run(code)), [0, 10, 2, 20]);
}

#[test]
fn deep_recursion_needs_no_stack() {
    let code = "function f(n) -> r { if n { r := add(f(sub(n, 1)), 1) } } see(f(100000))";
    assert_eq!(logged(run(code)), [100_000]);
    assert_eq!(run("function f() { f() } f()"), Err(Stopped::StepLimit));
}

#[test]
fn calls_nest_as_deep_as_in_the_evm() {
    let code = "tstore(0, add(tload(0), 1))
        if iszero(call(0, address(), 0, 0, 0, 0, 0)) { see(tload(0)) }";
    assert_eq!(logged(run(code)), [1025]);
}

#[test]
fn a_failed_call_is_undone() {
    let code = "if calldatasize() { sstore(0, 5) tstore(0, 6) see(7) mstore(0, 8) revert(0, 32) }
        see(call(0, address(), 0, 0, 1, 0, 32)) see(sload(0)) see(tload(0)) see(mload(0))
        see(staticcall(0, address(), 0, 1, 0, 0)) see(returndatasize())";
    assert_eq!(logged(run(code)), [0, 0, 0, 8, 0, 0]);
}

#[test]
fn what_cannot_be_run_is_named() {
    assert_eq!(run("for {} 1 {} {}"), Err(Stopped::StepLimit));
    assert_eq!(run("pop(pc())"), Err(Stopped::ProgramCounter));
    let unlinked = run("pop(linkersymbol(\"L\"))");
    assert_eq!(unlinked, Err(Stopped::Unlinked("L".to_owned())));
    let (builtin, end) = ("mload", U256::MAX);
    let far = run("pop(mload(not(0)))");
    assert_eq!(far, Err(Stopped::MemoryLimit { builtin, end }));
    assert_eq!(run("return(not(0), 0)").unwrap().status, Status::Success);
}

#[test]
fn a_stopped_transaction_leaves_nothing_behind() {
    let program = Program::new("{ sstore(0, 1) for {} 1 {} {} }", EvmVersion::Osaka).unwrap();
    let mut interpreter = Interpreter::new(&program, ());
    interpreter.limits.steps = 100;
    interpreter.account(CONTRACT).code = program.code().into();
    let result = interpreter.call(&Message::new(SENDER, CONTRACT, Vec::new()));
    assert_eq!(result, Err(Stopped::StepLimit));
    assert!(interpreter.account(CONTRACT).storage.is_empty());
}

#[test]
fn the_host_answers_for_the_outside_world() {
    struct Mock;
    impl Host for Mock {
        fn query(&mut self, query: Query) -> U256 {
            U256::from(if query == Query::Timestamp { 77 } else { 0 })
        }
        fn call(&mut self, message: &Message) -> Result<Vec<u8>, Vec<u8>> {
            Err(vec![
                0;
                message.data.len() + usize::from(message.target[19])
            ])
        }
        fn constant(&mut self, name: &str) -> Option<U256> {
            Some(U256::from(name.len()))
        }
        fn reserved_memory(&mut self) -> usize {
            64
        }
    }
    let source = r#"{
        let succeeded := call(0, 40, 0, 0, 2, 0, 0)
        log4(0, 0, succeeded, returndatasize(), timestamp(), const!("abc"))
        log1(0, 0, memoryguard(128))
    }"#;
    assert_eq!(logged(run_with(source, Mock)), [0, 42, 77, 3, 192]);
    let broken = run_with("{ pop(memoryguard(128)) mstore(97, 1) }", Mock);
    assert_eq!(broken, Err(Stopped::ReservedMemory));
}

#[test]
fn a_constructor_deploys_its_sub_object_with_immutables() {
    let source = r#"object "A" {
        code {
            codecopy(0, datasize("A"), 32)
            let argument := mload(0)
            datacopy(7, dataoffset("B"), datasize("B"))
            setimmutable(7, "x", argument)
            return(7, datasize("B"))
        }
        object "B" { code { log1(0, 0, loadimmutable("x")) selfdestruct(caller()) } }
    }"#;
    for (fork, survives) in [(EvmVersion::Shanghai, false), (EvmVersion::Cancun, true)] {
        let program = Program::new(source, fork).unwrap();
        let mut interpreter = Interpreter::new(&program, ());
        let arguments = U256::from(9).to_be_bytes::<32>();
        let receipt = interpreter.deploy(SENDER, U256::ZERO, &arguments).unwrap();
        let contract = receipt.created.unwrap();
        assert_eq!(contract, revm::primitives::Address::new(SENDER).create(0));
        let receipt = interpreter.call(&Message::new(SENDER, contract, Vec::new()));
        assert_eq!(logged(receipt), [9]);
        assert_eq!(interpreter.accounts().contains_key(&contract), survives);
    }
}
