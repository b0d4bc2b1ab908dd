//! Memory: plain accesses, overlaps and allocation.

pub const ACCESSES: &[&str] = &[
    "mstore($a, $e)",
    "mstore($a, $e)",
    "mstore($a, $e)",
    "mstore($a, $c)",
    "mstore8($a, $e)",
    "see(mload($a))",
    "let $v1 := mload($a) $+v1",
    "see(keccak256($r))",
    "log0($r)",
    "log2($r, $e, $e)",
    "calldatacopy($A, $d, $d)",
    "calldatacopy($a, $x, and($x, 31))",
    "calldatacopy($A, calldatasize(), 64)",
    "calldatacopy($h, $x, $z)",
    "mcopy($A, $r)",
    "mcopy($h, $h, $z)",
    "let $v1 := $P $*v1",
    "let $v1 := $P; if $b { $v1 := add($P, $d) } $*v1",
    "@write($a, $e)",
    "see(@read($a))",
    "pop(mload($a)); see(msize())",
    "pop(keccak256($r)); see(msize())",
    "pop(mload(add(0x300, $d))); see(msize())",
    "mstore(add(0x300, $d), 0); see(msize())",
    "let $v1 := msize(); mstore($v1, $x); see(sub(msize(), $v1))",
];

pub const OVERLAPS: &[&str] = &[
    "mstore($a1, $e); mstore($a, $e); see(mload($a1))",
    "mstore($a1, $e); $S see(mload($a1))",
    "mstore($a1, $e); $S mstore($a1, $e)",
    "see(mload($a1)); $S see(mload($a1))",
    "let $v1 := mload($a1); $S mstore($a1, $v1); see(mload($a1))",
    "let $v1 := mload($a1); mstore($a, $e); see($v1)",
    "mstore($a1, $x1); mstore($a, $e); mstore($a1, $x1)",
    "mstore(add($A1, $d1), $e); mstore(add($A1, $d), $e); see(mload(add($A1, $d1)))",
    "mstore(add($A1, $d), $c); mstore(add($A1, $d), $c); see(mload(add($A1, $d)))",
    "mstore(add($A1, 32), not($x)); mstore8(add($A1, $d), $e); see(mload(add($A1, 32)))",
    "mstore8($a1, $e); see(mload($a1))",
    "mstore($A1, $e); see(mload(add($A1, $d))); mstore($A1, $e)",
    "mstore(add($A1, 32), $e); log0($A1, $d); mstore(add($A1, 32), $e)",
    "mstore($a1, $e); mstore8($a1, $x); log0($a1, 32)",
    "mstore(add($A1, 1), $e); mstore($A1, $e); mstore(add($A1, $d), $e); log0($A1, 96)",
    "mstore($A1, $e); calldatacopy(add($A1, $d), $d, $d); see(mload($A1))",
    "mstore($A1, $e); calldatacopy($A1, 0, and($x, 0x21)); see(mload($A1))",
    "calldatacopy($A1, $d, 64); mstore(add($A1, $d), $x); see(mload(add($A1, $d)))",
    "mstore($A1, $e); mcopy(add($A1, $d), add($A1, $d), $d); see(mload(add($A1, $d)))",
    "mstore($a1, $e); mcopy($a2, $a1, 32); mstore($a1, $x); see(mload($a2))",
    "switch $b case 0 { mstore($a, $e) } default { mstore(0, $e) }; see(mload(0))",
    "mstore($a1, $e); if $b { mstore($a1, $e) }; see(mload($a1))",
    "mstore($a1, $e); @write($a, $e); see(mload($a1))",
    "mstore($a1, $e); see(@read($a)); mstore($a1, $e)",
    "mstore($A1, $e); @write_if($b, $A1); see(mload(add($A1, $d)))",
    "mstore(0, $x); see(@mapping($i, $x)); see(mload(0))",
    "mstore(0, $x); mstore(32, $i); see(keccak256(0, 64)); see(keccak256(0, $d))",
    "mstore(0, $c); mstore(32, $c); see(keccak256(0, $d)); mstore8(63, $i); see(keccak256(0, 64))",
    "mstore(0, $x1); mstore(32, $x2); see(keccak256(0, 64)); \
     mstore(0, $x2); mstore(32, $x1); see(keccak256(0, 64))",
    "mstore(32, $x); mstore(12, $c); mstore(0, $x); see(keccak256(12, 52))",
    "see(keccak256($r1)); $S see(keccak256($r1))",
    "see(@mapping($i1, $x1)); $S see(@mapping($i1, $x1)); log0(0, 64)",
    "let $v1 := $P; let $v2 := add($v1, 32); mstore($v2, $e); \
     $v1 := add($v1, $d); mstore($v1, $e); see(mload($v2)) $*v1",
    "mstore($A1, $c); mstore(add($A1, 64), $c); mcopy(add($A1, 64), $A1, $d); see(mload(add($A1, 64)))",
    "mstore($a1, 0); mstore8($a, $x); mstore($a1, 0); see(mload($a1))",
    "mstore8(add($A1, $d), $x); calldatacopy(add($A1, $d), calldatasize(), $d); see(mload(add($A1, $d)))",
    "let $v1 := $P; let $v2 := add(add($v1, $d), and($x, 0x21)); mstore($v1, $x); mstore($v2, $x); \
     see(mload($v1)); mstore($v1, $x); see(mload($v2))",
    "let $v1 := $P; mstore(add($v1, $d), $x); if $b { log0($v1, $d) }; mstore($v1, $x); \
     mstore(add($v1, $d), $x); log0($v1, 96)",
    "let $v1 := $P; mstore($v1, $x); see(mload($a)); mstore($v1, $x)",
    "mstore($a1, $x1); see(keccak256($a1, 32)); mstore($a2, $x1); see(keccak256($a2, $i))",
    "let $v1 := sub(calldataload(0x400), 64); mstore(0, $x); mstore(add($v1, 64), $x); \
     see(mload(0)); see($l($v1, $h)); see(mload(add($v1, 96)))",
];

pub const ALLOCATIONS: &[&str] = &[
    "let $v1 := @allocate($d) $*v1",
    "let $v1 := @allocate(mul($t, 32)); mstore($v1, $e) $*v1",
    "let $v1 := @allocate(64); mstore($v1, $e); mstore(add($v1, 32), $e) $*v1",
    "let $v1 := mload(0x40); mstore(0x40, add($v1, $d)); mstore($v1, $e) $*v1",
    "let $v1 := @allocate($d); let $v2 := @allocate($d); mstore($v2, $e); \
     mstore(add($v1, $d), $e); see(mload($v2)) $*v1$*v2",
    "let $v1 := @allocate(and($x, 0x21)); mstore($v1, $e); mstore(@allocate(32), $e); see(mload($v1))",
    "let $v1 := mload(0x40); mstore($v1, $e); see(mload(@allocate(32)))",
    "let $v1 := mload(0x40); $S mstore(0x40, $v1); see(mload(@allocate(32)))",
    "let $v1 := mload(0x40); $S see(sub(mload(0x40), $v1))",
    "let $v1 := mload(0x40); if $b { pop(@allocate($d)) }; see(sub(mload(0x40), $v1))",
    "let $v1 := mload(0x40); log1($v1, sub(@encode($v1, $e, $x), $v1), $c)",
    "let $v1 := @array($t, $x); see(mload(@element($v1, and($x, 1)))) $*v1",
    "let $v1 := @array($t, $x); let $v2 := @allocate(192); @copy($v1, $v2, mul(mload($v1), 32)); \
     log0($v2, 192)",
    "let $v1 := @allocate(32); let $v2 := @allocate(32); mstore($v2, $x); mstore($v1, $v2); \
     mstore(mload($v1), $x); mstore($v1, 0); see(mload($v2))",
    "let $v1 := mload(0x40); mstore(0x40, $x); mstore(32, $x); see(keccak256(0, 0x60)); \
     mstore(0x40, $v1)",
    "let $v1 := mload(0x40); mstore(0x34, $x); see(mload(0x30)); mstore(0x40, $v1)",
    "if $q { let $v1 := mload(0x40) return($v1, sub(@encode($v1, $x, $x), $v1)) }",
    "let $v1 := mload(0x40); for { let $v2 := 0 } lt($v2, $t) { $v2 := add($v2, 1) } \
     { mstore(@allocate($d), $x) }; see(mload($v1)); see(sub(mload(0x40), $v1))",
    "see(@heap_size()); mstore(add(mload(0x40), 0x400), $x); see(@heap_size())",
];

/// Stores to the scratch space that run on into the free-memory pointer's highest bytes.
pub const OVERRUN_POINTERS: &[&str] = &[
    "mstore(0x2c, $x); see(keccak256(12, 0x40)); mstore(0x2c, 0); mstore(@allocate(32), $x)",
    "mstore(0x3a, $x); see(mload(0x30)); mstore(0x3a, 0); mstore(mload(0x40), $x); see(mload(0))",
    "let $v1 := mload(0x40); mstore(add(33, $i), $x); mstore(add(33, $i), 0); \
     see(div(mload(0x40), 0x100000000)); see(gt(mload(0x40), $h)); mstore(0x40, $v1)",
    "let $v1 := mload(0x40); mstore(add(33, $i), $x); if and($x, 1) { mstore(add(33, $i), mul($x, $p)) }; \
     see(div(mload(0x40), 0x100000000)); mstore(0x40, $v1)",
    "let $v1 := mload(0x40); mstore(add(33, $i), $x); see(@read(0)); see(gt(@read(0x40), $h)); \
     mstore(0x40, $v1)",
];

/// Endings whose data may be moved to the start of memory, if the last stores make up all of it.
pub const OUTPUTS: &[&str] = &[
    "let $v1 := $A mstore($v1, $x) return($v1, $d);",
    "let $v1 := $A mstore($v1, $c) return($v1, $i);",
    "let $v1 := $A mstore($v1, $c) mstore(add($v1, $d), $x) return($v1, add($d, $d));",
    "let $v1 := $A mstore(add($v1, $d), $x) mstore($v1, $c) return($v1, add($d, $i));",
    "let $v1 := $A mstore($v1, $c) mstore(add($v1, $d), $c) return(add($v1, $d), $d);",
    "let $v1 := $A mstore($v1, $x) mstore($a, $x) mstore(add($v1, 32), $x) return($v1, 64);",
    "let $v1 := $A mstore($v1, $x) mstore(add($v1, 32), mload($a)) return($v1, 64);",
    "let $v1 := $A mstore($v1, $x) @write($a, $x) mstore(add($v1, 32), $x) return($v1, 64);",
    "let $v1 := $A mstore($v1, $x) mstore(add($v1, 32), @read($a)) return($v1, 64);",
    "let $v1 := $A mstore($v1, not($c)) mstore(add($v1, 4), $x) mstore(add($v1, 36), $c) \
     return($v1, add(4, $d));",
];

/// What takes a row of words that were just stored. Those that are read again must stay in place.
pub const RECORD_READERS: &[&str] = &[
    "log1(AT, LENGTH, $x)",
    "log0(AT, LENGTH); see(mload(add(AT, $d)))",
    "log0(AT, LENGTH); see(mload(0))",
    "see(keccak256(AT, LENGTH))",
    "see(keccak256(AT, LENGTH)); if $b { log0($r) }",
    "pop(call(100000, 4, 0, AT, LENGTH, AT, $d)); log0(AT, 64)",
];

pub const RECORD_ENDINGS: &[&str] = &[
    "return(AT, LENGTH)",
    "return(AT, LENGTH)",
    "return(AT, LENGTH)",
    "log1(AT, LENGTH, $x) stop()",
    "sstore($x, keccak256(AT, LENGTH)) stop()",
    "calldatacopy(AT, $d, $d) return(AT, LENGTH)",
    "pop(staticcall(gas(), 4, AT, LENGTH, 0, 0)) returndatacopy(AT, 0, returndatasize()) \
     return(AT, returndatasize())",
    "extcodecopy(0xc0, AT, $i, LENGTH) return(AT, LENGTH)",
];

/// Without a guard, 0x40 is a word like any other and may point anywhere, even at itself.
pub const ARBITRARY_POINTERS: &[&str] = &[
    "mstore(0x40, and($x, 0x60)); mstore(mload(0x40), $x); see(mload(0x40)); see(mload(0)); \
     mstore(0x40, 0x80)",
    "mstore(and($x, 0x60), $x); see(mload(0x40)); mstore(0x40, 0xa0)",
    "mstore(calldataload(128), $x); see(mload(0x40)); mstore(0x40, 0x80)",
    "mstore(sub(mload(0x40), mul($t, 32)), $x); see(mload(0x40)); see(mload(0)); mstore(0x40, 0x80)",
    "mstore8(0x5f, or($x, 0x80)); see(mload(0x40))",
    "calldatacopy(0, 0, add(calldataload(128), 32)); see(mload(0x40)); mstore(0x40, 0x80)",
    "see(mload(0x40))",
    "mstore(0x80, $e); mstore(mload(0x40), $e); see(mload(0x80))",
];

/// A write whose offset is checked only afterwards. The write may go, or the check, but never both.
pub const CHECKED_TOO_LATE: &[&str] = &[
    "let $v1 := or($a, shl(200, iszero(iszero($q)))); mstore($v1, $x); \
     if gt($v1, 0xffffffffffffffff) { $F }",
    "let $v1 := iszero(iszero($q)); let $v2 := or($a, shl(200, $v1)); mstore($v2, $x); \
     log0($v2, 32); if $v1 { $F }",
    "let $v1 := or($a, shl(200, iszero(iszero($q)))); mstore($v1, $x); \
     if gt($v1, 0xffffffffffffffff) { $F }; calldatacopy($v1, calldatasize(), 32)",
    "let $v1 := or($A, shl(200, iszero(iszero($q)))); let $v2 := mul($t, 32); \
     for { let $v3 := 0 } lt($v3, $v2) { $v3 := add($v3, 32) $v1 := add($v1, 32) } { \
     mstore($v1, calldataload($v3)); if gt($v1, 0xffffffffffffffff) { revert(0, 0) } }",
];

/// Accesses that nothing needs but for their gas, at an offset or of a length that may be large.
pub const FAR_ACCESSES: &[&str] = &[
    "mstore(or($a, $g), $x)",
    "mstore(or($a, $g), 0)",
    "mstore8(or($a, $g), $x)",
    "let $v1 := or($a, $g); mstore($v1, $x); see(mload($v1))",
    "let $v1 := or($a, $g); mstore($v1, mload($v1))",
    "let $v1 := or($a, $g); pop(keccak256($v1, 32)); mstore($v1, 0)",
    "let $v1 := or($a, $g); mstore($v1, $x1); see($x); mstore($v1, $x1)",
    "let $v1 := or($a, $g); mstore($v1, $x); if $b { mstore($v1, $x) }",
    "let $v1 := or($a, $g); mstore($v1, $x); if $b { $E }; mstore($v1, $x)",
    "let $v1 := or($a, $g); mstore($v1, $x); log0($v1, 32)",
    "let $v1 := or($a, $g); mstore($v1, $c); see(keccak256($v1, 32))",
    "mstore($a1, $x); mcopy($a, or($a1, $g), 32)",
    "mcopy($a1, or($a, $g), 32); mstore($a1, $x)",
    "mstore($a1, $c); mcopy(or($a, $g), $a1, 32)",
    "calldatacopy(or($A, $g), calldatasize(), $d)",
    "calldatacopy($P, calldatasize(), $g)",
    "calldatacopy($P, $d, add($g, $d))",
    "mcopy($P, $P, $g)",
    "pop(staticcall(100000, 4, $P, $g, 0, 0))",
    "see(mload(or($a, $g)))",
    "pop(mload(or($a, $g)))",
];

/// Returned data at an offset that may be large, with and without an access that reaches as far.
pub const FAR_OUTPUTS: &[&str] = &[
    "if $b { return(or($a, $g), 32) }",
    "if $b { let $v1 := or($a, $g); mstore($v1, $x); return($v1, 32) }",
    "if $b { let $v1 := or($P, $g); calldatacopy($v1, $d, $d1); return($v1, $d1) }",
    "if $b { let $v1 := or($P, $g); extcodecopy(0xc0, $v1, 0, $d1); return($v1, $d1) }",
    "let $v1 := or($P, $g); mstore($v1, $x); log0(0, 1); \
     if $b { let $v2 := add($v1, add($d, $g)); mstore($v2, $x); return($v2, 32) }",
    "let $v1 := or($P, $g); mstore($v1, $x); log0(0, 1); \
     if $b { let $v2 := add($v1, $d); mstore($v2, $x); return($v2, 32) }",
    "if $b { let $v1 := and($x, 0x3f); mstore8($v1, $x); log0(0, 1); let $v2 := sub($v1, $d); \
     mstore($v2, $x); return($v2, 1) }",
    "let $v1 := or($a, $g); pop(mload($v1)); if $b { mstore($v1, $x); return($v1, 32) }",
    "let $v1 := or($a, $g); let $v2 := and($x, 1); calldatacopy($v1, 0, $v2); \
     if $b { let $v3 := add($v1, $v2); mstore($v3, $x); return($v3, 31) }",
    "let $v1 := or($a, $g); if $b { mstore($v1, $x) }; log0(0, 1); if $b { mstore($v1, $x); return($v1, 32) }",
    "if $b { let $v1 := $P; let $v2 := add($g, $d); if $b { calldatacopy($v1, 0, $v2) }; \
     let $v3 := add($v1, and(add($v2, 31), not(31))); mstore($v3, $x); return($v3, 32) }",
    "if $b { let $v1 := $P; let $v2 := add($g, $d); calldatacopy($v1, 0, $v2); \
     let $v3 := add($v1, and(add($v2, 31), not(31))); mstore($v3, $x); return($v3, 32) }",
];
