//! Rotations, chains of shifts, tests of bits and loops that unroll, as hashes and field code have them.

pub const SHIFTS: &[&str] = &[
    "let $v1 := $x; see(and(xor(or(shr(7, $v1), shl(25, $v1)), or(shr(18, $v1), shl(14, $v1))), $m))",
    "let $v1 := and($x, $m); \
     see(xor(xor(or(shr(2, $v1), shl(30, $v1)), or(shl(19, $v1), shr(13, $v1))), shr($s, $v1)))",
    "let $v1 := shr($s, $x); see(and(xor(shr(1, $v1), shl(63, $v1)), $m)); \
     see(and(xor(shr(8, $v1), shl(56, $v1)), $m)); see(and(or(shr(8, $v1), shl(56, $v1)), $m))",
    "let $v1 := $x; see(shl($s, add(or(shr(64, $v1), shl(64, $v1)), or(shr(127, $v1), shl(1, $v1)))))",
    "let $v1 := and($x, $m); see(or(shr($s1, $v1), shl($s2, $v1))); see(or(shr($s2, $v1), shl($s1, $v1)))",
    "let $v1 := $x; see(xor(xor(shr($s, $v1), shr($s, $x)), xor($x, shr($s, $v1))))",
    "let $v1 := $x; see(or(or(shl($s, $v1), shr($s, $v1)), xor(shl($s, $v1), shl($s, $v1))))",
    "let $v1 := $x; let $v2 := shr($s, $v1); see(or(or($v2, shr($s, $v1)), shr($s, $v2))); see($v2)",
    "see(and(calldataload($d), $m)); see(and(calldataload($c), $m))",
    "let $v1 := $x; if and($v1, $p) { see(1) } if and($v1, $i) { $u := $o($x, $c) } \
     if and($v1, $p) { see(3) } if and($v1, 1) { $S } if and($v1, $m) { see(5) }",
    "let $v1 := $x; if $b { if and($v1, 1) { see(1) } } if and($v1, 2) { see(2) } \
     if and($v1, 4) { see(3) } if and($v1, $p) { see($v1) }",
];

pub const UNROLLED_LOOPS: &[&str] = &[
    "let $v1 := $x; let $v2 := $x; let $v3 := $x; \
     for { let $v4 := $i } lt($v4, $d) { $v4 := add($v4, add($i, 1)) } \
     { let $v5 := $o(add($v1, $v4), $v3) $v3 := $v2 $v2 := $v1 $v1 := $v5 }; see($v1); see($v3)",
    "let $v1 := $x; let $v2 := $x; let $v3 := 0; for {} lt($v3, add($t, $i)) { $v3 := add($v3, 1) } \
     { let $v4 := $o($v1, $v2) $v2 := $v1 $v1 := $v4 if eq(mod($v4, 101), 7) { $F } }; see(add($v2, $v3))",
    "let $v1 := $x; let $v2 := $x; for { let $v3 := 0 } lt($v3, 12) { $v3 := add($v3, 1) } \
     { let $v4 := $o($v1, $v2) $v2 := $v1 $v1 := $v4 if $q { $J } }; see($v1); see($v2)",
    "let $v1 := mul($i1, 12); let $v2 := $x; \
     for {} $v1 { $v1 := sub($v1, $i1) } { $v2 := $o(add($v2, $v1), $c) }; see($v2)",
    "let $v1 := $c1; let $v2 := $x; for {} iszero(eq($v1, add($c1, mul($p1, 18)))) { $v1 := add($v1, $p1) } \
     { if lt($v2, $v1) { $v2 := add($v2, $c) } $v2 := xor($v2, $v1) }; see($v1); see($v2)",
    "let $v1 := $x; let $v2 := $t; for {} 1 {} { let $v3 := $v1 $v1 := add($v1, $c) \
     see(add($v3, $c)) if iszero($v2) { see($v3) break } $v2 := sub($v2, 1) see(add($v2, $i)) }; see($v1)",
];

/// An offset into the call data, checked as Solidity does, and nearly so.
pub const OFFSET_CHECKS: &[&str] = &[
    "let $v1 := add(sub(calldatasize(), $d), $g); if or(or(lt(calldatasize(), mul($d, $i)), \
     gt($v1, 0xffffffffffffffff)), iszero(lt(add($v1, $d), calldatasize()))) { see($v1) }",
    "let $v1 := sub(sub(calldatasize(), $d1), $t); if $l(calldatasize(), add($d1, $i)) { \
     if or(gt($v1, $m), iszero(lt(add($v1, $d1), calldatasize()))) { see($v1) } }",
    "let $v1 := sub($x, $t); if or(or(lt(calldatasize(), add($c1, $i)), \
     gt($v1, 0xffffffffffffffff)), iszero(lt(add($v1, $c1), calldatasize()))) { see($v1) }",
    "let $v1 := and($x, 15); if or(gt(sub($v1, $z), 0xffffffffffffffff), \
     iszero(lt(add(sub($v1, $z), $i), calldatasize()))) { see($v1) }",
    "if $q { $F1 } if eq(mod(mload(0), 13), 7) { $F1 }",
];

/// Calls of one function that the same ending follows, or nearly the same.
pub const CONTINUATIONS: &[&str] = &[
    "if $q { pop(@1bulky($x, $x)) stop() } if $q { pop(@1bulky($x, $i)) stop() }",
    "if $q { mstore(0, @1bulky($x, $x)) return(0, 32) } if $q { mstore(0, @1bulky($x, $c)) return(0, 32) }",
    "if $q { mstore(0, add(@1bulky($x, $x), $c1)) return(0, 32) } \
     if $q { mstore(0, add(@1bulky($x, $x), $n1)) return(0, 32) }",
    "if $q { pop(@1bulky($x, $x)) stop() } if $q { let $v1 := @1bulky($x, $x) if $b { see($v1) } stop() }",
];
