//! Adds the functions that helpers write to an object, with the routines that they share.

use crate::Span;
use crate::evm::Opcode;
use crate::expand::context::Context;
use crate::syntax::tree::Expression;

/// Stands for any number of bytes in `scratch(…)`.
pub(super) const ANY_SIZE: &str = "0xffffffffffffffff";

/// Each routine calls only those above it. Solidity refuses an offset or a length of 2^64 or more,
/// which also keeps every sum here from wrapping round.
const ROUTINES: &[&str] = &[
    "function padded(size) -> result { result := and(add(size, 31), not(31)) }",
    // The greater of `start` and the end of some data.
    "function above(start, offset, size) -> result {
        result := start
        if size { if gt(add(offset, size), start) { result := add(offset, size) } }
    }",
    "function checkedEnum(value, members) -> result {
        if iszero(lt(value, members)) {
            let start := scratch(64)
            mstore(start, selector!(\"Panic(uint256)\"))
            mstore(add(start, 32), 0x21)
            revert(add(start, 28), 36)
        }
        result := value
    }",
    "function passFailureOn() {
        let start := scratch(0xffffffffffffffff)
        returndatacopy(start, 0, returndatasize())
        revert(start, returndatasize())
    }",
    // A program that has not set the free-memory pointer gets Solidity's first value for it.
    "function allocate(size, least) -> start {
        start := mload(0x40)
        if lt(start, least) { start := least }
        mstore(0x40, add(start, padded(size)))
    }",
    "function heapStart() -> start {
        start := scratch(0xffffffffffffffff)
        if lt(start, 0x80) { start := 0x80 }
    }",
    "function callDataSlice(pointer, stride) -> offset, length {
        length := calldataload(add(pointer, 4))
        offset := add(pointer, 36)
        if or(shr(64, or(pointer, length)), gt(add(offset, mul(length, stride)), calldatasize())) {
            revert(0, 0)
        }
    }",
    // The head that holds `pointer` is known to be there, so the answer has a word or more.
    "function answerSlice(pointer, stride) -> offset, length {
        if gt(pointer, sub(returndatasize(), 32)) { revert(0, 0) }
        let start := scratch(32)
        let saved := mload(start)
        returndatacopy(start, pointer, 32)
        length := mload(start)
        mstore(start, saved)
        let from := add(pointer, 32)
        let size := mul(length, stride)
        if or(shr(64, length), gt(add(from, size), returndatasize())) { revert(0, 0) }
        offset := allocate(size, heapStart())
        returndatacopy(offset, from, size)
    }",
    // The data goes no lower than its place in the code, so copying a sub-object to 0 spares it.
    "function codeSlice(first, pointer, stride) -> offset, length {
        let start := scratch(32)
        let saved := mload(start)
        codecopy(start, add(first, pointer), 32)
        length := mload(start)
        mstore(start, saved)
        let from := add(add(first, pointer), 32)
        let size := mul(length, stride)
        if or(shr(64, or(pointer, length)), gt(add(from, size), codesize())) { revert(0, 0) }
        offset := allocate(size, above(heapStart(), 0, from))
        codecopy(offset, from, size)
    }",
];

/// The two ranges may overlap. Up to 31 bytes after the target may be overwritten too.
const MOVE: &str = "function move(to, from, size) { mcopy(to, from, size) }";
const MOVE_WITHOUT_MCOPY: &str = "function move(to, from, size) {
    switch lt(to, from)
    case 0 {
        for { let rest := padded(size) } rest {} {
            rest := sub(rest, 32)
            mstore(add(to, rest), mload(add(from, rest)))
        }
    }
    default {
        for { let done := 0 } lt(done, size) { done := add(done, 32) } {
            mstore(add(to, done), mload(add(from, done)))
        }
    }
}";

/// Defines the routines that `text` calls, so that it can be quoted.
pub(super) fn define_callees(cx: &mut Context, text: &str, span: Span) {
    let has_mcopy = Opcode::MCopy.exists_in(cx.fork());
    for routine in ROUTINES.iter().chain([if has_mcopy {
        &MOVE
    } else {
        &MOVE_WITHOUT_MCOPY
    }]) {
        let (header, rest) = routine.split_once('(').expect("a routine has parameters");
        let name = &header["function ".len()..];
        if text.contains(&format!("{name}(")) {
            define_callees(cx, rest, span);
            cx.define(name, span, || (*routine).to_owned());
        }
    }
}

/// Defines a function for one use of a helper, so that all its code has that use's place, and gives
/// its name. The optimizer merges equal ones.
pub(super) fn define(
    cx: &mut Context,
    kind: &str,
    span: Span,
    signature: &str,
    body: &str,
) -> String {
    cx.state().functions += 1;
    let name = format!("{kind}.{}", cx.state().functions);
    define_callees(cx, body, span);
    cx.define(&name, span, || {
        format!("function {name}{signature} {{\n{body}}}")
    });
    name
}

/// A call of the function `name`, which a helper has defined.
pub(super) fn call(
    cx: &mut Context,
    name: &str,
    span: Span,
    arguments: Vec<Expression>,
) -> Expression {
    let mut expression = cx.quote_expression(&format!("{name}()"), span, &[]);
    if let Expression::Call(call) = &mut expression {
        call.arguments = arguments;
    }
    expression
}

/// `(a, b) -> c`
pub(super) fn signature(parameters: &[String], results: &[String]) -> String {
    let arrow = if results.is_empty() { "" } else { " -> " };
    format!("({}){arrow}{}", parameters.join(", "), results.join(", "))
}
