// A branch says only what its condition implies.
{
    let x := calldataload(0)
    let y := calldataload(32)
    if x { mstore(0, x) }
    if and(x, y) { mstore(32, 1) }
    if iszero(and(x, y)) { mstore(64, add(x, y)) }
    if slt(x, 32) { mstore(96, lt(x, 32)) }
    if lt(x, y) { mstore(128, lt(add(x, 2), x)) mstore(160, lt(add(x, 1), x)) }
    switch x case 1 { mstore(192, 5) } default { mstore(192, iszero(x)) }
    if lt(sub(x, 4), 32) { mstore(224, lt(x, 32)) }
    return(0, 256)
}
