//! Storage, other accounts, `verbatim` and an object's members.
//!
//! The accounts are those of `differential::world`: 4 echoes, 0xc0 counts the calls that bring
//! data in its slot 0 and returns the count, 0xde reverts with its input, and 0xbe has no code.

pub const STORAGE: &[&str] = &[
    "sstore($k, $e)",
    "sstore($k, $e)",
    "tstore($k, $e)",
    "see(sload($k))",
    "see(tload($k))",
    "sstore($k1, add(sload($k1), $e))",
    "sstore($k1, $e); sstore($k, $e); see(sload($k1))",
    "tstore($k1, $e); tstore($k, $e); see(tload($k1))",
    "sstore($k1, $e); see(sload($k)); sstore($k1, $e)",
    "tstore($k1, $e); see(tload($k)); tstore($k1, $e)",
    "sstore($k1, $e); tstore($k1, $e); see(sload($k1)); sstore($k1, $e); see(tload($k1))",
    "sstore($k1, $e); $S see(sload($k1))",
    "sstore($k1, $e); $S sstore($k1, $e)",
    "see(sload($k1)); $S see(sload($k1))",
    "let $v1 := sload($k1); sstore($k, $e); see($v1)",
    "let $v1 := sload($k1); $S sstore($k1, $v1)",
    "sstore($k1, $x1); sstore($k, $e); sstore($k1, $x1)",
    "sstore($k1, $e); if $b { sstore($k1, $e) }; see(sload($k1))",
    "let $v1 := add($u1, 1); sstore($v1, $e); $u1 := add($u1, $i); sstore($u1, $e); see(sload($v1))",
    "sstore(0, $e); pop(@next()); see(sload(0))",
    "sstore(0, $e); see(@next()); sstore(0, $e)",
    "sstore($k1, $e); @put($k, $x); see(sload($k1))",
    "sstore($k1, $e); see(@get($k)); sstore($k1, $e)",
    "sstore(@mapping($i1, $x1), $e); sstore(@mapping($i1, $x), $e); see(sload(@mapping($i1, $x1)))",
    "let $v1 := @mapping($i, $x); sstore($v1, $e); sstore(add($v1, $t), $e); see(sload($v1))",
];

pub const CALLS: &[&str] = &[
    "see(call(100000, 4, 0, $r, $r))",
    "pop(staticcall(gas(), 4, $r, $r))",
    "see(call(gas(), 4, 0, $r, $r))",
    "see(callcode(gas(), 4, 0, $r, $r)); see(delegatecall(gas(), 4, $r, $r))",
    "let $v1 := $a; let $v2 := $d; let $v3 := $a; let $v4 := $d; sstore($k, $e); \
     see(call(gas(), 4, 0, $v1, $v2, $v3, $v4))",
    "if $q { see(call(gas(), 4, 0, $a1, 32, $a2, 32)) $E1 }; \
     if $q { see(call(100000, 4, 0, $a1, 32, $a2, 32)) $E1 }",
    "mstore($a1, $e); pop(call(100000, 4, 0, $r, $a1, 32)); see(mload($a1))",
    "mstore($a1, $e); pop(call(100000, 0xbe, 0, 0, 0, $a1, 32)); see(mload($a1))",
    "mstore($a1, $e); pop(call(100000, 4, 0, $a1, 32, $a2, 32)); mstore($a1, $x); see(mload($a2))",
    "see(returndatasize()); see(call(100000, 0xde, 0, $r, $r)); see(returndatasize())",
    "let $v1 := returndatasize(); pop(staticcall(gas(), 4, $r, 0, 0)); see(sub($v1, returndatasize()))",
    "pop(staticcall(gas(), 4, $A, $d, 0, 0)); returndatacopy($A, 0, returndatasize())",
    "pop(staticcall(gas(), 4, $A, 96, 0, 0)); returndatacopy($A, $d, 32)",
    "if $q { pop(staticcall(gas(), 4, $A, $d, 0, 0)) returndatacopy($A, $d, $d) stop() }",
    "if $q { returndatacopy($h, $t, 0) }",
    "pop(staticcall(gas(), 0xc0, 0, 0, 0, 32)); see(mload(0)); pop(call(100000, 0xc0, 0, 0, 1, 0, 0)); \
     pop(staticcall(gas(), 0xc0, 0, 0, 0, 32)); see(mload(0))",
    "sstore(0, $e); pop(delegatecall(100000, 0xc0, 0, $i, $a, 32)); see(sload(0))",
    "sstore(0, $e); pop(callcode(100000, 0xc0, 0, 0, $i, $a1, 32)); sstore(0, $e); see(mload($a1))",
    "see(balance(0xbe)); pop(call(100000, 0xbe, $i, 0, 0, 0, 0)); see(balance(0xbe))",
    "let $v1 := selfbalance(); pop(call(100000, 0xbe, $t, 0, 0, 0, 0)); see(sub($v1, selfbalance()))",
    "mstore($A1, $e); extcodecopy(0xc0, add($A1, $d), $i, $d); see(mload($A1))",
    "see(add(extcodesize(0xde), extcodehash(0xc0)))",
    "if iszero(call(100000, 0xde, 0, $r, 0, 0)) { if $q { $F } }",
    "pop(staticcall(gas(), 4, $A, add(31, $t), 0, 0)); let $v1 := 33; \
     if $l(returndatasize(), 33) { $v1 := returndatasize() }; mstore($a, $v1); \
     if lt($v1, add(28, $i)) { revert(0, 0) }",
    "let $v1 := $c1; if $q { $v1 := $n1 }; mstore($a, $x); if iszero(eq($v1, $c1)) { revert(0, 0) }",
];

pub const REENTRY: &[&str] = &[
    "see(call(8000000, address(), 0, $A, 65, $r))",
    "sstore($i1, $e); pop(call(8000000, address(), 0, $A, 65, 0, 0)); see(sload($i1))",
    "sstore($i1, $e); pop(call(8000000, address(), 0, $A, 65, $a, 32)); sstore($i1, $e)",
    "tstore($i1, $e); pop(call(8000000, address(), 0, $A, 65, 0, 0)); see(tload($i1))",
    "tstore($i1, $e); pop(call(8000000, address(), 0, $A, 65, 0, 0)); tstore($i1, $e); see(tload($i))",
    "see(sload($k1)); pop(delegatecall(8000000, address(), $A, 65, $r)); see(sload($k1))",
    "sstore($i1, $e); pop(@reenter($x)); see(sload($i1))",
    "sstore($i1, $e); see(@reenter($x)); sstore($i1, $e)",
    "sstore($i1, $e); mstore($A1, 6); see(staticcall(8000000, address(), $A1, 65, 0, 32)); \
     sstore($i1, $e); see(mload(0))",
    "tstore($i1, $x); see(tload($i2)); pop(@reenter($x)); see(tload($i1)); see(tload($i2))",
    "tstore($i1, $x); pop(delegatecall(8000000, address(), $A, 65, 0, 0)); see(tload($i1))",
    "mstore($A1, 6); see(staticcall(8000000, address(), $A1, 65, 0, 0)); see(returndatasize())",
];

pub const VERBATIM: &[&str] = &[
    "see(verbatim_0i_1o(hex\"60$y\"))",
    "see(verbatim_2i_1o(hex\"03\", $e, $e))",
    "let $v1, $v2, $v3 := verbatim_3i_3o(hex\"e88e\", $e, $e, $e) $+v1$+v2$+v3",
    "let $v1, $v2 := verbatim_2i_2o(hex\"60$y01\", $e, $e) $+v1$+v2",
    "let $v1, $v2, $v3 := verbatim_1i_3o(hex\"801960$y\", $e) $+v1$+v2$+v3",
    "see(verbatim_2i_1o(hex\"5860060157195b\", $b, $x))",
    "sstore(0, $e); verbatim_0i_0o(hex\"60$y600055\"); see(sload(0))",
    "sstore(0, $e); see(verbatim_0i_1o(hex\"600054\")); sstore(0, $e)",
    "mstore(0, $e); verbatim_1i_0o(hex\"600052\", $e); see(mload(0))",
    "mstore(0, $e); see(verbatim_0i_1o(hex\"600051\")); mstore(0, $e)",
    "pop(verbatim_0i_1o(hex\"60005460010180600055\")); see(verbatim_0i_1o(hex\"60005460010180600055\"))",
    "switch $b case 0 { verbatim_0i_0o(hex\"60$y600080a1\") } \
     default { verbatim_0i_0o(hex\"60$y600080a1\") }",
    "if $q { verbatim_0i_0o(hex\"60$y600080a1\") $E1 }; if $q { verbatim_0i_0o(hex\"60$y600080a1\") $E1 }",
    "see(@through_verbatim($x)); see(@through_verbatim($x))",
];

pub const DATA: &[&str] = &[
    "datacopy($A, dataoffset(\"table\"), datasize(\"table\"))",
    "datacopy($a, add(dataoffset(\"table\"), $i), 31)",
    "mstore($a1, $e); datacopy($a1, dataoffset(\"text\"), datasize(\"text\")); see(mload($a1))",
    "codecopy($a1, dataoffset(\"Child.inner\"), 3); see(mload($a1))",
    "mstore($a1, $e); codecopy($a1, codesize(), 32); see(mload($a1))",
    "if $l(loadimmutable(\"first\"), $c) { see(loadimmutable(\"second\")) }",
];

pub const CREATIONS: &[&str] = &[
    "datacopy(0x800, dataoffset(\"Child\"), datasize(\"Child\")); \
     let $v1 := create($i, 0x800, datasize(\"Child\")); see($v1); see(extcodesize($v1)); \
     see(call(100000, $v1, 0, 0, 0, 0, 0))",
    "mstore(0, 0x60016000f3); see(returndatasize()); see(create2(0, 27, 5, @next_salt())); \
     see(returndatasize())",
];
