// Balances, code sizes and return data size change within a call.
// call: value=10
{
    let before := selfbalance()
    let other := balance(0x1234)
    let size := returndatasize()
    pop(call(gas(), 0x1234, 3, 0, 0, 0, 0))
    pop(staticcall(gas(), 4, 0, 5, 0, 0))
    sstore(0, sub(before, selfbalance()))
    sstore(1, sub(balance(0x1234), other))
    sstore(2, sub(returndatasize(), size))
}
