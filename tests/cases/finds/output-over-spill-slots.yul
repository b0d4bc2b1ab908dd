// Returned data was moved to the start of memory, over the spill slots that it was read from.
// call: 0x1 0x2
{
    mstore(64, memoryguard(128))
    for { let i := 0 } lt(i, 24) { i := add(i, 1) } { sstore(i, add(calldataload(0), i)) }
    let v0 := sload(0) let v1 := sload(1) let v2 := sload(2) let v3 := sload(3)
    let v4 := sload(4) let v5 := sload(5) let v6 := sload(6) let v7 := sload(7)
    let v8 := sload(8) let v9 := sload(9) let v10 := sload(10) let v11 := sload(11)
    let v12 := sload(12) let v13 := sload(13) let v14 := sload(14) let v15 := sload(15)
    let v16 := sload(16) let v17 := sload(17) let v18 := sload(18) let v19 := sload(19)
    let v20 := sload(20) let v21 := sload(21) let v22 := sload(22) let v23 := sload(23)
    sstore(100, v0) sstore(101, v7) sstore(102, v14) sstore(103, v21)
    sstore(104, v4) sstore(105, v11) sstore(106, v18) sstore(107, v1)
    sstore(108, v8) sstore(109, v15) sstore(110, v22) sstore(111, v5)
    sstore(112, v12) sstore(113, v19) sstore(114, v2) sstore(115, v9)
    sstore(116, v16) sstore(117, v23) sstore(118, v6) sstore(119, v13)
    sstore(120, v20) sstore(121, v3) sstore(122, v10) sstore(123, v17)
    let p := mload(64)
    mstore(add(p, 0), v0) mstore(add(p, 32), v5) mstore(add(p, 64), v10)
    mstore(add(p, 96), v15) mstore(add(p, 128), v20) mstore(add(p, 160), v1)
    mstore(add(p, 192), v6) mstore(add(p, 224), v11) mstore(add(p, 256), v16)
    mstore(add(p, 288), v21) mstore(add(p, 320), v2) mstore(add(p, 352), v7)
    mstore(add(p, 384), v12) mstore(add(p, 416), v17) mstore(add(p, 448), v22)
    mstore(add(p, 480), v3) mstore(add(p, 512), v8) mstore(add(p, 544), v13)
    mstore(add(p, 576), v18) mstore(add(p, 608), v23) mstore(add(p, 640), v4)
    mstore(add(p, 672), v9) mstore(add(p, 704), v14) mstore(add(p, 736), v19)
    return(p, 768)
}
