// A range that no gas pays for covers the spill area. That was taken for a broken `memoryguard`,
// and beside `verbatim` the program was refused.
// call: 0
// call: 1
{
    mstore(64, memoryguard(128))
    if calldataload(0) { return(1, not(255)) }
    let v0 := add(sload(0), 0) let v1 := add(sload(1), 1) let v2 := add(sload(2), 2)
    let v3 := add(sload(3), 3) let v4 := add(sload(4), 4) let v5 := add(sload(5), 5)
    let v6 := add(sload(6), 6) let v7 := add(sload(7), 7) let v8 := add(sload(8), 8)
    let v9 := add(sload(9), 9) let v10 := add(sload(10), 10) let v11 := add(sload(11), 11)
    let v12 := add(sload(12), 12) let v13 := add(sload(13), 13) let v14 := add(sload(14), 14)
    let v15 := add(sload(15), 15) let v16 := add(sload(16), 16) let v17 := add(sload(17), 17)
    let v18 := add(sload(18), 18) let v19 := add(sload(19), 19) let v20 := add(sload(20), 20)
    log1(0, 0, verbatim_0i_1o(hex"600051"))
    for { let i } lt(i, 2) { i := add(i, 1) } {
        sstore(0, v0) sstore(1, v1) sstore(2, v2) sstore(3, v3) sstore(4, v4) sstore(5, v5) sstore(6, v6)
        sstore(7, v7) sstore(8, v8) sstore(9, v9) sstore(10, v10) sstore(11, v11) sstore(12, v12) sstore(13, v13)
        sstore(14, v14) sstore(15, v15) sstore(16, v16) sstore(17, v17) sstore(18, v18) sstore(19, v19) sstore(20, v20)
    }
}
