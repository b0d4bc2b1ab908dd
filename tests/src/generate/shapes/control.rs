//! Variables, branches and the ways a call ends.

pub const VARIABLES: &[&str] = &[
    "let $v1 := $e $+v1",
    "let $v1 := $e $+v1",
    "let $v1 := $e $+v1",
    "let $v1 := $c $+v1",
    "let $v1 := and($x, $m) $+v1",
    "let $v1 $+v1",
    "let $v1, $v2 $+v1$+v2; if $b { $v1 := $e }",
    "$u := $e",
    "see($u1); $u1 := $e",
    "$u1 := $o($u1, $e)",
    "$u1 := add($u1, $i)",
    "see($e)",
    "see($e)",
    "see($e)",
    "pop($e)",
    "let $v1 := $u1; $u1 := $u2; $u2 := $v1",
    "{ $S }",
    "{; function $v1($v2) -> $v3 { function $v4() -> $v5 { $v5 := $c } $v3 := $o($v2, $v4()) }; \
     see($v1($e)); }",
];

pub const SHUFFLES: &[&str] = &[
    "let $v1 := $u1; $u1 := $u2; $u2 := $u3; $u3 := $u4; $u4 := $u5; $u5 := $v1",
    "if $b {; $u := $x; $u := $x; $u := $x; $u := $x; $u := $x; $u := $x; }",
    "for { let $v1 := 0 } lt($v1, 3) { $v1 := add($v1, 1) } {; let $v2 := $u1; $u1 := $u2; \
     $u2 := $u3; $u3 := $v2; $u4 := add($u4, $x); $u5 := xor($u5, $x); }",
    "log4($r, $x, $x, $x, $x)",
    "see(msize()); mstore8($a, $x); see(msize())",
];

pub const BRANCHES: &[&str] = &[
    "if $b { $S }",
    "if $b { $S }",
    "if $b { $S $J }",
    "if $b { $J }",
    "if $b { $u := $e }",
    "if $b { if $b { $S } }",
    "switch $b case 0 { $S } default { $S }",
    "switch $b case 0 { $S } case 1 { $S }",
    "switch $b case 0 { $u1 := $e } default { $u1 := $e }",
    "switch $b case 0 { $S $J } default { $S $J }",
    "switch $e default { $S }",
    "if $b1 { $S }; if $b1 { $S }",
    "if $b1 { $S }; if iszero($b1) { $S }",
    "if $b1 { $S if $b1 { $S } }",
    "let $v1 := $b; if $v1 { $S }; see($x); if $v1 { see($v1) $S }",
    "let $v1 := $i; if $b { $S $v1 := $i }; if $v1 { $S }; see($v1)",
    "let $v1; switch $b case 0 { $v1 := $i } default { $v1 := $t }; \
     switch $v1 case 0 { $S } case 1 { see($v1) } default { see(add($v1, $x)) }",
    "let $v1 := 1; if $b { $v1 := $b }; if $v1 { $v1 := $b }; if iszero($v1) { $S }",
];

/// Code that tail merging and outlining would like to share.
pub const TWINS: &[&str] = &[
    "switch $b case 0 { $S1 } default { $D1 }",
    "switch $b case 0 { see($e) $S1 } default { $u := $e $S1 }",
    "switch $t case 0 { $S1 } case 1 { $D1 } case 2 { $D1 }",
    "{ $S1 }; { $D1 }; { $D1 }",
    "if $b { $S1 $J1 }; if $b { $D1 $J1 }",
    "if $q { $S1 $E1 }; if $q { $D1 $E1 }",
    "if $q { mstore(0, $c1) mstore(32, $x1) $E1 }; if $q { mstore(0, $c1) mstore(32, $x) $E1 }",
    "if $q { @fail() }; if $q { @fail() }; if $q { @fail() }",
    "if $q { @fail_with($c) }; if $q { @fail_with($x) }",
];

/// The same instructions on other values, and wide constants that are used again.
pub const REPEATS: &[&str] = &[
    "see(and($o1(mul($x, $c1), $c2), $m1)); see(and($o1(mul($x, $c1), $c2), $m1)); \
     see(and($o1(mul($x, $c1), $c2), $m1)); see(and($o(mul($x, $c1), $n2), $m1))",
    "mstore($a, mulmod(mload($a), mload($a), $c1)); mstore($a, addmod(mload($a), mload($a), $c1)); \
     mstore($a, mulmod(mload($a), mload($a), $c1)); mstore($a, addmod(mload($a), sub($c1, $x), $c1))",
    "mstore(0, $x) mstore(32, $c1) sstore(keccak256(0, 64), add(sload(keccak256(0, 64)), $x1)); \
     mstore(0, $x) mstore(32, $c1) sstore(keccak256(0, 64), add(sload(keccak256(0, 64)), $x1)); \
     mstore(0, $x) mstore(32, $c1) sstore(keccak256(0, 64), $o(sload(keccak256(0, 64)), $x1))",
    "log3(0, 32, $c1, $c2, $x); $S log3(0, 32, $c1, $c2, $x); if $b { log3(0, 32, $c1, $n2, $x) }",
    "if $b { sstore($i1, or(and(sload($i1), $m1), $o1($x, $c1))) }; \
     if $b { sstore($i1, or(and(sload($i1), $m1), $o1($x, $c1))) }; \
     sstore($i1, or(and(sload($i1), $m1), $o1($x, $c1)))",
    "log4(0, 0, $c1, $n1, not($c1), $c1); see($o($x, $c1))",
    "{ $S1 }; $u := $e; { $S1 }; if $b { $S1 }; { $D1 }",
    "if eq($x2, $c1) { $F1 } see($o1($x2, $x1)); if eq($x3, $c1) { $F1 } see($o1($x3, $x1)); \
     if eq($x4, $c1) { $F1 } see($o1($x4, $x1)); if eq($x5, $c1) { $F1 } see($o1($x5, $x))",
    "let $v1 := sload($x) if eq($v1, $c1) { $F1 } sstore($i1, add($v1, $c2)) $+v1; \
     let $v2 := sload($x) if eq($v2, $c1) { $F1 } sstore($i1, add($v2, $c2)) $+v2; \
     let $v3 := sload($x) if eq($v3, $c1) { $F1 } sstore($i1, add($v3, $c2)) $+v3",
];

/// Branches that arithmetic can take the place of.
pub const CHOICES: &[&str] = &[
    "if $b { $u1 := $o($u1, $c) }",
    "if $b { $u1 := $o($u1, $x) }",
    "if $b { $u1 := $o($p, $u1) }",
    "if $b { $u1 := add($u1, $i) }",
    "if $b { $u1 := sub($u1, $i) }",
    "if $b { $u1 := not($u1) }",
    "if $b { $u := $i }",
    "if $l($u1, $x1) { $u1 := $x1 }",
    "if $l($u1, $p) { $u1 := shr($s1, $u1) $u2 := add($u2, $s1) }",
    "if $b { $u1 := shl($s, $u1) }",
    "let $v1; if $b { $v1 := $x } $+v1",
    "let $v1 := $c1; if $b { $v1 := $n1 } $+v1",
    "let $v1 := $i; if $b { $v1 := $c } $+v1",
    "let $v1 := $b; if $v1 { $v1 := $l($x, $x) } $+v1",
    "let $v1 := $l($x, $x); if iszero($v1) { $v1 := $b } $+v1",
    "switch $b case 0 { $u1 := $o($x1, $c) } default { $u1 := $o($x1, $c) }",
];

/// Checks and comparisons in a row, which may become one.
pub const ROWS: &[&str] = &[
    "if $q { $E1 }; if $q { $E1 }; if $q { $E1 }",
    "if $q { $E1 }; let $v1 := $e; if eq(mod($v1, 13), 5) { $E1 } $+v1",
    "if $q { $E1 }; if iszero(sub($x, $c)) { $E1 }",
    "if $b { $J1 }; if $b { $J1 }",
    "if $b { if $b { if $b { $u := $e } } }",
    "see(@classify($x)); see(@classify($t))",
    "switch eq($x1, $c1) case 0 { switch eq($x1, $n1) case 0 { switch $x1 case 0 { see($c) } \
     default { if eq($x1, $c) { $S } } } default { $S } } default { $S }",
    "if eq($x1, $c1) { $E }; if eq($x1, $n1) { $E }; if eq($x1, $c) { $J }; if eq($c, $x1) { $J }",
    "switch $x1 case $c1 { $S } default { switch $x1 case $n1 { $S } default { see($x1) } }",
];

/// What all callers of a function do before the call, or all but one.
pub const PROLOGUES: &[&str] = &[
    "let $v1 := $x; if eq(mod($v1, 13), 7) { revert(0, 0) }; see(@1bulky(add($v1, $c1), $x)); \
     let $v2 := $x; if eq(mod($v2, 13), 7) { revert(0, 0) }; see(@1bulky(add($v2, $c1), $x))",
    "let $v1 := $x; if gt($v1, not($i1)) { $F1 }; see(@1bulky(and($v1, $m1), $i)); \
     let $v2 := $x; if gt($v2, not($i1)) { $F1 }; $S see(@1bulky(and($v2, $m1), $i))",
    "let $v1 := $x; if eq($v1, $c1) { $F1 }; see(@1bulky($v1, calldataload(add($v1, 4)))); \
     let $v2 := $x; if eq($v2, $n1) { $F1 }; see(@1bulky($v2, calldataload(add($v2, 4))))",
    "see(@1bulky($o1($c1, and($x, $m1)), $x)); if $b { see(@1bulky($o1($c1, and($x, $m1)), $x)) }; \
     see(@1bulky($o1($n1, and($x, $m1)), $x))",
    "let $v1 := $x; let $v2 := $x; if eq($v1, $c1) { $F1 }; if eq($v2, $c2) { invalid() }; \
     see(@1bulky($v1, $v2)); let $v3 := $x; let $v4 := $x; if eq($v4, $c2) { invalid() }; \
     if eq($v3, $c1) { $F1 }; see(@1bulky($v3, $v4))",
    "see(@1bulky(mload(0), $x)); mstore(0, $x); see(@1bulky(mload(0), @scribble($x)))",
];

/// What was stored before a call ends is not dead.
pub const STOPS: &[&str] = &[
    "if $q { $E }",
    "if $q { $S $E }",
    "if $q { $E see($e) }",
    "sstore($k1, $e); if $q { $E }; sstore($k1, $e)",
    "sstore($k1, $e); @stop_if($q); sstore($k1, $e)",
    "sstore($k1, $e); @stop_if_deeper($q); sstore($k1, $e)",
    "if $q {; sstore($k, $e); @stop_if($b); $F; }",
    "if $q {; see($e); @stop_if_deeper($b); invalid(); }",
    "mstore(0, $e); @stop_if($q); mstore(0, $e)",
    "mstore($a1, $e); if $q { revert($a1, 32) }; mstore($a1, $e)",
    "sstore($k1, $e); if $b { $J }; sstore($k1, $e)",
    "pop(@stop_or($q, $x))",
    "see(@pair(@stop_or($q, $x), @next()))",
    "@require(iszero($q))",
];

pub const ENDINGS: &[&str] = &[
    "stop()",
    "return($r)",
    "return($r)",
    "mstore(0, $x) return(0, 32)",
    "mstore(0, $c) mstore(32, $x) return(0, 64)",
    "revert($r)",
    "mstore(0, $x) revert(0, 64)",
    "invalid()",
];

pub const FAILURES: &[&str] = &[
    "revert(0, 0)",
    "mstore(0, $c) revert(28, 4)",
    "mstore(0, shl(224, 0x4e487b71)) mstore(4, $c) revert(0, 36)",
    "mstore(0, $c) mstore(32, $x) revert(0, 64)",
    "let $v1 := $A mstore($v1, shl(224, 0x08c379a0)) mstore(add($v1, 4), 32) \
     mstore(add($v1, 36), $i) mstore(add($v1, 68), $c) revert($v1, 100)",
];

/// An endless loop must not end, and an offset near 2^256 must not wrap.
pub const OUT_OF_GAS: &[&str] = &[
    "if $q { for {} 1 {} {} }",
    "@spin($q)",
    "if $q { return($h, 32) }",
    "if $q { return(or($x, $h), 1) }",
    "if $q { revert(add($h, $z), 64) }",
    "if $q { return($a, $h) }",
    "if $q { see(mload(add($h, $z))) stop() }",
    "if $q { mstore(add($h, $z), $x) }",
    "if $q { calldatacopy(add($h, $z), 0, 32) }",
    "if $q { log0(or($x, $h), 1) stop() }",
    "if $q { let $v1 := sub($z, 32) see(mload(add($v1, 32))) see(mload(add($v1, $i))) stop() }",
    "if $q { let $v1 := sub($z, 32) mstore(add($v1, 32), $x) log0($v1, add($z, 1)) stop() }",
    "if $q { let $v1 := or(128, add($h, $z)) mstore($v1, $x) return($v1, 32) }",
    "if $q { let $v1 := and($z, 0xff) mstore(sub($v1, 4), $x) return($v1, 28) }",
    "if $q { mstore(not(3), $x) log0(0, 28) stop() }",
    "if $q { let $v1 := or(128, add($h, $z)) mstore($v1, $x) log0($v1, 32) stop() }",
    "if $q { let $v1 := add($h, $z) mstore($v1, $x) see(mload($v1)) see(keccak256($v1, 32)) stop() }",
    "if $q { pop(mload(add($h, $z))) see($x) stop() }",
    "if $q { for { let $v1 := 0 } 1 { $v1 := add($v1, 1) } { $u1 := add($u1, $v1) } }",
    "pop(@spin_or($q, $x))",
    "if $q { let $v1 := and(add($h, $z), 0xffffffffffffffff) mstore($v1, $x) \
     if gt($v1, 0xffffffffffff) { $F } return($v1, 32) }",
];
