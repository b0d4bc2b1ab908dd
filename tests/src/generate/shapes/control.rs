//! Variables, branches, loops and the ways a call ends.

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
];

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
    "for { let $v1 := 0 $T } lt($v1, $t) { $v1 := @increment($v1) } { $=v1$L }",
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
pub const LOOP_PATTERNS: &[&str] = &[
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
];
