//! Loops whose counter the optimizer would like to drop, that only copy, or that reload a slot.

pub const LOOPS: &[&str] = &[
    "let $v1 := $t; let $v2 := $x; for { let $v3 := $i } lt($v3, add($v1, $i)) { $v3 := add($v3, 1) } \
     { see(mul(sub($v3, $i), $c1)) see(add(mul(add($v3, $i), $c1), $v2)) $L }",
    "let $v1 := $k; for { let $v2 := 0 } 1 {} { sstore($v1, add(sload($v1), $x)) \
     sstore(add($v2, $i), $v2) $v2 := add($v2, 1) if gt($v2, $t) { break } }",
    "for { let $v1 := 0 } lt($v1, $t) { $v1 := add($v1, 1) } \
     { see(sload($i1)) if $b { sstore($i, $x) } sstore($i, $v1) see(sload($i)) }",
    "let $v1 := $t; for { let $v2 := 0 } lt($v2, $v1) { $v2 := add($v2, 1) } { $L }",
    "let $v1 := $t; let $v2 := $x; \
     for { let $v3 := 0 } lt($v3, $v1) { $v3 := add($v3, 1) } { see(add($v2, mul($v3, $c))) $L }",
    "let $v1 := $t; let $v2 := $x; \
     for { let $v3 := 0 } lt($v3, $v1) { $v3 := add($v3, 1) } { see(add(shl($s, $v3), $v2)) }",
    "let $v1 := $t; let $v2 := $x; \
     for { let $v3 := 0 } lt($v3, $v1) { $v3 := add($v3, 1) $v2 := add($v2, $p) } { see($v2) $L }; \
     see($v2)",
    "let $v1 := $x; let $v2 := 0; \
     for { let $v3 := 0 } lt($v3, $v1) { $v3 := add($v3, 1) } \
     { $v2 := shl($s, $v3) see($v2) sstore(9, add(sload(9), 1)) if iszero(and(sload(9), 3)) { break } }; \
     see($v2)",
    "let $v1 := $t; let $v2 := add($A1, $d); let $v3 := add($A1, $d); mstore($v2, $x); \
     for { let $v4 := 0 } lt($v4, and($v1, 3)) { $v4 := add($v4, 1) } \
     { mstore($v3, mload($v2)) $v2 := add($v2, 32) $v3 := add($v3, 32) }; \
     see(sub($v3, $A1)); log0($A1, 160)",
    "let $v1 := and($x, 63); let $v2 := add($v1, and($x, 127)); let $v3 := $A1; \
     for {} lt($v1, $v2) { $v1 := add($v1, 32) } { mstore($v3, calldataload($v1)) $v3 := add($v3, 32) }; \
     see($v1); see(sub($v3, $A1)); log0($A1, 160)",
    "let $v1 := and($x, 63); let $v2 := add($v1, and($x, 127)); let $v3 := $A1; \
     for {} lt($v1, $v2) { $v1 := add($v1, 32) } \
     { let $v4 := calldataload($v1) if eq($v4, $c) { $F } mstore($v3, $v4) $v3 := add($v3, 32) }; \
     see(sub($v3, $A1)); log0($A1, 160)",
    "let $v1 := $x; let $v2 := add($v1, shl(5, and($x, 3))); let $v3 := $A1; \
     for {} and(lt($v1, $v2), 1) { $v1 := add($v1, 32) } { mstore($v3, calldataload($v1)) $v3 := add($v3, 32) }; \
     log0($A1, 160)",
];

/// Loops that `calldatacopy` or `mcopy` can take the place of, and some that overlap or wrap.
pub const COPIES: &[&str] = &[
    "let $v1 := and($x, 63); let $v2 := add($v1, mul($t, 32)); let $v3 := $A; let $v4 := $v3; \
     for {} lt($v1, $v2) { $v1 := add($v1, 32) } { let $v5 := calldataload($v1) \
     if eq(mod($v5, 13), 7) { revert(0, 0) } mstore($v3, $v5) $v3 := add($v3, 32) }; \
     see($v1); log0($v4, 160)",
    "let $v1 := and($x, 63); let $v2 := and($x, 127); let $v3 := $A; let $v4 := $v3; \
     for {} lt($v1, $v2) { $v1 := add($v1, 32) $v3 := add($v3, 32) } { mstore($v3, calldataload($v1)) }; \
     see(sub($v3, $v4)); log0($v4, 160)",
    "let $v1 := $x; let $v3 := $A; let $v4 := $v3; let $v5 := $t; \
     for { let $v2 := 0 } lt($v2, $v5) { $v2 := add($v2, 1) } \
     { mstore($v3, calldataload($v1)) $v1 := add($v1, 32) $v3 := add($v3, 32) }; log0($v4, 160)",
    "let $v1 := $P; let $v3 := $P; let $v4 := $v3; let $v5 := $t; calldatacopy($v1, 0, 160); \
     for { let $v2 := 0 } lt($v2, $v5) { $v2 := add($v2, 1) } \
     { mstore($v3, mload($v1)) $v1 := add($v1, 32) $v3 := add($v3, 32) } see(sub($v1, $v3)); \
     log0($v4, 192)",
    "let $v1 := $P; let $v3 := add($v1, mul($t, $d)); let $v4 := $v3; let $v5 := $t; \
     calldatacopy($v1, 0, 160); for { let $v2 := $i } lt($v2, $v5) { $v2 := add($v2, 1) } \
     { mstore($v3, mload($v1)) $v1 := add($v1, 32) $v3 := add($v3, 32) }; log0($v4, 192)",
];
