{
    let low, high := split(calldataload(0), 3)
    sstore(low, verbatim_1i_1o(hex"600101", high))
    function split(value, depth) -> a, b {
        a := and(value, 0xff)
        if iszero(depth) { leave }
        b, a := join(shr(8, value), sub(depth, 1))
    }
    function join(value, depth) -> a, b {
        a, b := split(value, depth)
        tstore(a, 'seen')
    }
}
