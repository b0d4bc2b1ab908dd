//! Small functions of the kinds that solc's IR and hand-written Yul are full of.

/// Each name, and the definition from its parameters on. Only `$c`-like holes make instances
/// differ, and no builtin here is younger than the oldest fork.
pub const LIBRARY: &[(&str, &str)] = &[
    ("show", "(value) { log1(0, 0, value) }"),
    ("constant", "() -> value { value := $c }"),
    ("clean", "(value) -> cleaned { cleaned := and(value, $m) }"),
    ("pair", "(a, b) -> both { both := add(mul(a, 100), b) }"),
    ("second", "(a, b) -> chosen { chosen := b }"),
    (
        "choose",
        "(flag, a, b) -> chosen { chosen := a if flag { leave } chosen := b }",
    ),
    (
        "within",
        "(value, limit) -> holds { if $l(value, limit) { holds := $l(value, $c) } }",
    ),
    (
        "next",
        "() -> count { count := add(sload(0), 1) sstore(0, count) }",
    ),
    (
        "next_salt",
        "() -> salt { salt := add(sload(0x5a17), 1) sstore(0x5a17, salt) }",
    ),
    (
        "scribble",
        "(value) -> old { old := mload(0) mstore(0, not(value)) }",
    ),
    (
        "through_verbatim",
        "(value) -> changed { changed := verbatim_1i_1o(hex\"60$y01\", value) }",
    ),
    ("read", "(place) -> value { value := mload(place) }"),
    ("write", "(place, value) { mstore(place, value) }"),
    (
        "write_if",
        "(flag, place) { if flag { mstore(add(place, $d), $c) } }",
    ),
    ("get", "(slot) -> value { value := sload(slot) }"),
    ("put", "(slot, value) { sstore(slot, value) }"),
    (
        "mapping",
        "(slot, key) -> entry { mstore(0, key) mstore(32, slot) entry := keccak256(0, 64) }",
    ),
    (
        "store_field",
        "(slot, value) { sstore(slot, or(and(sload(slot), not($m1)), and(mul(value, $p), $m1))) }",
    ),
    (
        "load_field",
        "(slot) -> value { value := and(div(sload(slot), $p), $m) }",
    ),
    (
        "reenter",
        "(value) -> answer {; mstore(0, value); let input := mload(0x40); mstore(0x40, 0); \
         pop(call(8000000, address(), 0, 0, 65, 0, 32)); mstore(0x40, input); answer := mload(0); }",
    ),
    ("fail", "() { $F }"),
    ("fail_with", "(code) { mstore(32, code) $F }"),
    ("require", "(holds) { if iszero(holds) { $F } }"),
    ("stop_if", "(flag) { if flag { $E } }"),
    ("stop_if_deeper", "(flag) { @stop_if(flag) }"),
    (
        "stop_or",
        "(flag, value) -> same { if flag { $E } same := value }",
    ),
    ("spin", "(flag) { for {} flag {} { flag := or(flag, 1) } }"),
    (
        "validate",
        "(value) { if iszero(eq(value, @clean(value))) { $F } }",
    ),
    (
        "decode",
        "(head, end) -> value {; if slt(sub(end, head), 32) { @fail() }; \
         value := calldataload(head); @validate(and(value, $m)); }",
    ),
    (
        "increment",
        "(value) -> next { if eq(value, not(0)) { @fail() } next := add(value, 1) }",
    ),
    (
        "checked_add",
        "(x, y) -> sum { sum := add(x, y) if gt(x, sum) { @fail() } }",
    ),
    (
        "checked_add_narrow",
        "(x, y) -> sum { sum := add(and(x, $m1), and(y, $m1)) if gt(sum, $m1) { @fail() } }",
    ),
    (
        "checked_add_signed",
        "(x, y) -> sum {; sum := add(x, y); let negative := slt(x, 0); let less := slt(sum, y); \
         if or(and(iszero(negative), less), and(negative, iszero(less))) { @fail() }; }",
    ),
    (
        "checked_sub",
        "(x, y) -> rest { rest := sub(x, y) if gt(rest, x) { @fail() } }",
    ),
    (
        "checked_sub_signed",
        "(x, y) -> rest {; rest := sub(x, y); \
         if or(and(iszero(slt(y, 0)), sgt(rest, x)), and(slt(y, 0), slt(rest, x))) { @fail() }; }",
    ),
    (
        "checked_mul",
        "(x, y) -> product {; product := mul(x, y); \
         if iszero(or(iszero(x), eq(y, div(product, x)))) { @fail() }; }",
    ),
    (
        "checked_div",
        "(x, y) -> quotient { if iszero(y) { @fail() } quotient := div(x, y) }",
    ),
    (
        "allocate",
        "(size) -> start {; start := mload(0x40); let end := add(start, and(add(size, 31), not(31))); \
         if or(gt(end, 0xffffffffffffffff), lt(end, start)) { @fail() }; mstore(0x40, end); }",
    ),
    (
        "encode",
        "(head, a, b) -> tail {; tail := add(head, 64); mstore(add(head, 0), @clean(a)); \
         mstore(add(head, 32), b); }",
    ),
    (
        "array",
        "(length, seed) -> list {; list := @allocate(add(mul(length, 32), 32)); mstore(list, length); \
         for { let i := 0 } lt(i, length) { i := add(i, 1) } \
         { mstore(@element(list, i), add(seed, i)) }; }",
    ),
    (
        "element",
        "(list, index) -> place {; if gt(index, mload(list)) { @fail() }; \
         place := add(add(list, 32), mul(index, 32)); }",
    ),
    (
        "copy",
        "(from, to, length) {; for { let i := 0 } lt(i, length) { i := add(i, 32) } \
         { mstore(add(to, i), mload(add(from, i))) }; mstore(add(to, length), 0); }",
    ),
    (
        "heap_size",
        "() -> size { pop(mload(mload(0x40))) size := sub(msize(), mload(0x40)) }",
    ),
    (
        "classify",
        "(value) -> class {; if eq(value, $c1) { class := 1 leave }; if eq(value, $i) { class := 2 leave }; \
         if iszero(value) { class := 3 leave }; if eq($n1, value) { class := value leave }; \
         if eq(value, $i) { leave }; if eq(value, $c) { class := 5 leave }; class := 6; }",
    ),
    (
        "power",
        "(base, exponent) -> result { for { result := 1 } exponent { exponent := div(exponent, 2) } \
         { if and(exponent, 1) { result := mul(result, base) } base := $o(base, base) } }",
    ),
    (
        "descend",
        "(depth, value) -> result {; function $v1(n, x) -> y {; y := $l(x, $c); \
         if n { y := $o($v1(sub(n, 1), $o(x, $c)), y) }; }; result := $v1(depth, value); }",
    ),
    (
        "bulky",
        "(a, b) -> mixed {; mixed := $o(mul(a, $c), xor(b, $c)); if and(b, 1) { log2(0, 0, a, b) }; \
         if and(a, 2) { sstore(add(b, $c), mixed) }; mixed := sub(mixed, addmod(a, b, $c)); \
         log3(0, 0, $c, mixed, $c); }",
    ),
    (
        "spin_or",
        "(flag, value) -> same { for {} flag {} { value := add(value, 1) } same := value }",
    ),
];
