//! Loops.

/// Each runs at most five times.
pub const LOOPS: &[&str] = &[
    "for { let $v1 := 0 } lt($v1, $t) { $v1 := add($v1, 1) } { $=v1$L }",
    "for { let $v1 := 0 } lt($v1, $t) { $v1 := add($v1, 1) } { $=v1$L }",
    "for { let $v1 := $i } lt($v1, $t) { $v1 := add($v1, 1) $=v1$T } { $=v1$L }",
    "for { let $v1 := $t } $v1 { $v1 := sub($v1, 1) } { $=v1$L }",
    "for { let $v1 := $t } gt($v1, 0) {} { $v1 := add($v1, not(0)) $=v1$L }",
    "for { let $v1 := $t } sgt($v1, not(0)) { $v1 := sub($v1, 1) } { $=v1$L }",
    "for { let $v1 := $t } lt($v1, 5) { $v1 := sub($v1, 1) } { $=v1$L }",
    "for { let $v1 := 0 } iszero(gt($v1, $t)) { $v1 := add($v1, 1) } { $=v1$L }",
    "for { let $v1 := 0 } lt($v1, mul($t, 32)) { $v1 := add($v1, 32) } { $=v1$L }",
    "for { let $v1 := and($x, 15) } $v1 { $v1 := div($v1, 2) } { $=v1$L }",
    "for { let $v1 := 0 $I } lt($v1, $t) { $v1 := @increment($v1) } { $=v1$L }",
    "for { let $v1 := 0 } and(lt($v1, 4), iszero(iszero($b))) { $v1 := add($v1, 1) } { $=v1$L }",
    "for { let $v1 := 0 } 1 { $v1 := add($v1, 1) } { if iszero(lt($v1, $t)) { break } $=v1$L }",
    "for { let $v1 := 0 } 1 { if gt($v1, 9) { stop() } } \
     { $v1 := add($v1, 1) if gt($v1, 4) { break } $=v1$L if $b { break } }",
    "let $v1 := 0; for {} lt($v1, $t) { $v1 := add($v1, 1) } { $=v1$L }; see($v1)",
    "let $v1 := $x; let $v2 := add($v1, $t); \
     for {} iszero(eq($v1, $v2)) { $v1 := add($v1, 1) } { $=v1$L }; see($v1)",
    "let $v1 := $x; let $v2 := add($v1, $t); \
     for {} lt($v1, $v2) { $v1 := add($v1, 1) } { $=v1$L }; see($v1)",
    "let $v1 := $c; let $v2 := add($v1, $t); \
     for {} slt($v1, $v2) { $v1 := add($v1, 1) } { $=v1$L }; see($v1)",
    "for { let $v1 := 0 } iszero($v1) { $v1 := 1 } { $L }",
    "for {} 0 {} { $L }",
    "for { let $v1 := $P let $v2 := add($v1, mul($t, 32)) } lt($v1, $v2) { $v1 := add($v1, 32) } \
     { mstore($v1, add(mload($v1), $x)) $L }",
];

/// What invariant motion, rotation and induction variables look for.
pub const PATTERNS: &[&str] = &[
    "for { let $v1 := 0 } lt($v1, $t) { $v1 := add($v1, 1) } \
     {; let $v2 := $u1; $u1 := $u2; $u2 := $u3; $u3 := $v2; }",
    "let $v2 := $x; for { let $v1 := 0 } lt($v1, $t) { $v1 := add($v1, 1) } \
     { $v2 := $u1 $u1 := add($u1, $c) }; see($v2)",
    "for { let $v1 := 0 } lt($v1, $t) { $v1 := add($v1, 1) } \
     {; see(add(mul($v1, $c), $x)); see($l($v1, $i)); see($l(add($v1, $c), $v1)); }",
    "for { let $v1 := not($i) } iszero(eq($v1, 1)) { $v1 := add($v1, 1) } \
     {; see($l($v1, $c)); see(iszero(add($v1, 1))); see(and($v1, $m)); }",
    "for { let $v1 := $c1 let $v2 := 0 } lt($v2, $t) { $v1 := add($v1, $c) $v2 := add($v2, 1) } \
     {; see($l($v1, $n1)); see(and($v1, $m)); }",
    "for { let $v1 := sub(not(0), 3) let $v2 } and(lt($v1, not(0)), lt($v2, 4)) \
     { $v1 := add($v1, $i) $v2 := add($v2, 1) } { see($l($v1, $c)) }",
    "let $v2 := $i; for { let $v1 := 0 } lt($v1, $t) { $v1 := add($v1, 1) } \
     { $v2 := $o($v2, $c) see(and($v2, $m)) }; see($l($v2, $c))",
    "for { let $v1 := 0 } lt($v1, $t) { $v1 := add($v1, 1) } \
     { let $v2 if eq($v1, $i) { $v2 := $e } see($v2) }",
    "mstore($a1, $e); for { let $v1 := 0 } lt($v1, $t) { $v1 := add($v1, 1) } \
     { see(mload($a1)) mstore($a, add($v1, $x)) }; see(mload($a1))",
    "for { let $v1 := 0 } lt($v1, $t) { $v1 := add($v1, 1) } \
     { see(keccak256($A1, 64)) mstore8(add($A1, $d), $v1) }",
    "sstore($k1, $e); for { let $v1 := 0 } lt($v1, $t) { $v1 := add($v1, 1) } \
     { see(sload($k1)) if $b { sstore($k, $v1) } }; see(sload($k1))",
    "for { let $v1 := 0 } lt($v1, $t) { $v1 := add($v1, 1) } { see(sload(0)) pop(@next()) }",
    "for { let $v1 := 0 } lt($v1, $t) { $v1 := add($v1, 1) } { sstore($k1, $v1) }; see(sload($k1))",
    "for { let $v1 := 0 } lt($v1, $t) { $v1 := add($v1, 1) } \
     { mstore(add($A1, mul($v1, 32)), add($v1, $x)) }; see(mload(add($A1, $d)))",
    "for { let $v1 := 0 } lt($v1, $t) { $v1 := add($v1, 1) } \
     { see(mload(add($A1, mul($v1, 32)))) mstore(add($A1, mul(add($v1, $z), 32)), $x) \
     mstore(add($A1, 32), $v1) }",
    "sstore(0, 0); for {} lt(@next(), $t) {} { see(sload(0)) }",
    "for { let $v1 := 0 } lt($v1, $z) { $v1 := add($v1, 1) } \
     { $u1 := add($u1, add(mload($h), keccak256($h, 32))) }",
    "let $v2 := $t; let $v3 := add($P, mul(iszero($v2), $h)); \
     for { let $v1 := 0 } lt($v1, $v2) { $v1 := add($v1, 1) } { $u1 := add($u1, mload($v3)) }",
    "for { let $v1 := 0 } lt($v1, $t) { $v1 := add($v1, 1) } \
     { if calldataload(0x400) { see(mload($h)) } see($v1) }",
    "for { let $v1 := 0 } lt($v1, $t) { $v1 := add($v1, 1) } { see(msize()) pop(mload($a)) }",
    "for { let $v1 := 0 } lt($v1, $t) { $v1 := add($v1, 1) } \
     { see(returndatasize()) pop(staticcall(gas(), 4, 0, $v1, 0, 0)) }",
    "for { let $v1 := 0 } lt($v1, $t) { $v1 := add($v1, 1) } \
     { see(mload($a)) see(sload($k)) see($o($x, $x)) $u := $x }",
    "for { let $v1 := 0 } lt($v1, and(mload($a1), 3)) { $v1 := add($v1, 1) } { mstore($a, $x) }",
    "for { let $v1 := 0 } lt($v1, and(sload($k1), 3)) { $v1 := add($v1, 1) } { @put($k, $x) }",
    "for { let $v1 := 0 } lt($v1, $i) { $v1 := add($v1, 1) } \
     { if $q { $F } mstore(add($A1, mul($v1, 32)), sload($v1)) if $b { $u := $v1 } }",
    "let $v2; for { let $v1 := 0 } lt($v1, $t) { $v1 := add($v1, 1) } \
     { see($v2) $v2 := mload($a1) mstore($a1, add($v1, $x)) }",
    "for { let $v1 := 0 } lt($v1, $t) { $v1 := add($v1, 1) } \
     { mstore($a1, $x) if eq($v1, $i) { break } mstore($a1, $v1) }; see(mload($a1))",
    "for { let $v1 := 0 } lt($v1, $t) { $v1 := add($v1, 1) } \
     { sstore($k1, $x) if $b { continue } sstore($k1, $v1) }",
    "let $v2 := $A; let $v3 := add($v2, $d); mstore($v2, $x); \
     for { let $v1 := 0 } lt($v1, and($t, 1)) { $v1 := add($v1, 1) } \
     { $v3 := $v2 }; mstore($v3, $x); see(mload($v2))",
    "let $v2 := $P; let $v3 := add($v2, 128); mstore($v2, $x); \
     for { let $v1 := 0 } lt($v1, $t) { $v1 := add($v1, 1) } \
     { $v3 := sub($v3, 32) mstore($v3, $v1) }; see(mload($v2))",
    "let $v2 := $x; for { let $v1 := 0 } lt($v1, $t) { $v1 := add($v1, 1) } \
     { let $v3 := $v2 $v2 := add($v2, $c) see($l($v3, $v2)) }; see($l($v2, $x))",
    "for { let $v1 := 0 } lt($v1, $t) { $v1 := add($v1, 1) } \
     { see(balance(0xbe)) pop(call(100000, 0xbe, 1, 0, 0, 0, 0)) }",
    "for { let $v1 := 0 } lt($v1, $t) { $v1 := add($v1, 1) } { see(@checked_add($x, $c)) }",
    "let $v2 := $t; let $v3 := add($A, mul(iszero($v2), $h)); \
     for { let $v1 := 0 } lt($v1, $v2) { $v1 := add($v1, 1) } { $u1 := xor($u1, keccak256($v3, 32)) }",
    "let $v2 := add($h, $z); for { let $v1 := 0 } lt($v1, $t) { $v1 := add($v1, 1) } \
     { if iszero(calldataload(0x400)) { break } $u1 := add($u1, mload($v2)) }",
    "let $v2 := $k; for { let $v1 := 0 } lt($v1, $t) { $v1 := add($v1, 1) } \
     { sstore($v2, add(sload($v2), $x)) sstore($k, $v1) }; see(sload($v2))",
    "for { let $v1 := 0 } lt($v1, $t) { $v1 := add($v1, 1) } \
     { sstore($i1, add(sload($i1), $v1)) if $b { sstore($i, $x) } see(sload($i1)) }",
    "for { let $v1 := 0 } lt($v1, $t) { $v1 := add($v1, 1) } \
     { if $b { continue } sstore($i1, add(sload($i1), $x)) sstore(add($v1, $i), $x) }",
];

/// Long enough to pass the limits of unrolling, of evaluation and of a guess at a range.
pub const LONG_LOOPS: &[&str] = &[
    "for { let $v1 := 0 } lt($v1, add($d, $i)) { $v1 := add($v1, 1) } { $u1 := $o($u1, $v1) }",
    "let $v2 := $i; for { let $v1 := 0 } lt($v1, add($d, $t)) { $v1 := add($v1, 1) } \
     { $v2 := $o1($v2, $c) $u1 := add($u1, $l($v2, $c)) }; see(and($v2, $m))",
    "let $v2 := 1; for { let $v1 := 0 } lt($v1, add($d, $t)) { $v1 := add($v1, 1) } \
     { $v2 := add($v2, $p) $u1 := add($u1, $l($v2, $c)) }; see($l($v2, $p))",
    "let $v2, $v3, $v4; for { let $v1 := 0 } lt($v1, add($d, $t)) { $v1 := add($v1, 1) } \
     { $v4 := $v3 $v3 := $v2 $v2 := add(mul($v2, 16), 1) }; see($l($v4, $p)); see(and($v4, $m))",
    "let $v2; for { let $v1 := $x } $v1 { $v1 := div($v1, 256) } { $v2 := add($v2, 1) }; \
     see($l($v2, $d))",
    "for { let $v1 := 0 } lt($v1, $d) { $v1 := add($v1, 1) } \
     { mstore8(add($A1, $v1), add($v1, $x)) }; see(mload(add($A1, $d)))",
    "for { let $v1 := 0 } lt($v1, add($i, $i)) { $v1 := add($v1, 1) } \
     { for { let $v2 := $v1 } lt($v2, add($t, $i)) { $v2 := add($v2, 1) } \
     { $u1 := add(mul($u1, 3), $l($v2, $v1)) } }",
    "see(@power($c, $d))",
    "see(@power($i, $d)); see(@power($x, $t))",
    "see(@descend($i, $c)); see(@descend($t, and($x, $m)))",
];
