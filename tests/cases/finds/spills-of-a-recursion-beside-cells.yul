// A recursive function's spills lie above the cells of the state machine that calls it.
{
    let v0, v1, v2, v3, v4, v5, v6, v7, v8, v9, v10, v11, v12, v13, v14, v15, v16, v17, v18, v19, v20, v21, v22, v23, v24, v25, v26, v27, v28, v29, v30, v31, v32, v33, v34, v35
    for { let turn } lt(turn, 36) { turn := add(turn, 5) } {
        switch turn
        case 0 { v0 := add(turn, 1) } case 1 { v1 := add(turn, 1) } case 2 { v2 := add(turn, 1) }
        case 3 { v3 := add(turn, 1) } case 4 { v4 := add(turn, 1) } case 5 { v5 := add(turn, 1) }
        case 6 { v6 := add(turn, 1) } case 7 { v7 := add(turn, 1) } case 8 { v8 := add(turn, 1) }
        case 9 { v9 := add(turn, 1) } case 10 { v10 := deep(1) } case 11 { v11 := add(turn, 1) }
        case 12 { v12 := add(turn, 1) } case 13 { v13 := add(turn, 1) } case 14 { v14 := add(turn, 1) }
        case 15 { v15 := add(turn, 1) } case 16 { v16 := add(turn, 1) } case 17 { v17 := add(turn, 1) }
        case 18 { v18 := add(turn, 1) } case 19 { v19 := add(turn, 1) } case 20 { v20 := add(turn, 1) }
        case 21 { v21 := add(turn, 1) } case 22 { v22 := add(turn, 1) } case 23 { v23 := add(turn, 1) }
        case 24 { v24 := add(turn, 1) } case 25 { v25 := add(turn, 1) } case 26 { v26 := add(turn, 1) }
        case 27 { v27 := add(turn, 1) } case 28 { v28 := add(turn, 1) } case 29 { v29 := add(turn, 1) }
        case 30 { v30 := add(turn, 1) } case 31 { v31 := add(turn, 1) } case 32 { v32 := add(turn, 1) }
        case 33 { v33 := add(turn, 1) } case 34 { v34 := add(turn, 1) } case 35 { v35 := add(turn, 1) }
    }
    log4(0, 0, v0, v1, v2, v3)
    log4(0, 0, v4, v5, v6, v7)
    log4(0, 0, v8, v9, v10, v11)
    log4(0, 0, v12, v13, v14, v15)
    log4(0, 0, v16, v17, v18, v19)
    log4(0, 0, v20, v21, v22, v23)
    log4(0, 0, v24, v25, v26, v27)
    log4(0, 0, v28, v29, v30, v31)
    log4(0, 0, v32, v33, v34, v35)
    function deep(n) -> sum {
        let a0 := sload(0) let a1 := sload(1) let a2 := sload(2) let a3 := sload(3)
        let a4 := sload(4) let a5 := sload(5) let a6 := sload(6) let a7 := sload(7)
        let a8 := sload(8) let a9 := sload(9) let a10 := sload(10) let a11 := sload(11)
        let a12 := sload(12) let a13 := sload(13) let a14 := sload(14) let a15 := sload(15)
        let a16 := sload(16) let a17 := sload(17) let a18 := sload(18) let a19 := sload(19)
        sstore(0, 7)
        if n { sum := deep(0) }
        log4(0, 0, a0, a1, a2, a3)
        log4(0, 0, a4, a5, a6, a7)
        log4(0, 0, a8, a9, a10, a11)
        log4(0, 0, a12, a13, a14, a15)
        log4(0, 0, a16, a17, a18, a19)
        sum := add(sum, a0)
    }
}
