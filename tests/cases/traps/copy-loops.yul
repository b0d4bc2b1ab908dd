// A loop that copies words forwards smears its source if the target starts within it, and one that
// counts to 2^251 does not end when its address comes round again.
{
    for { let p := 0 } lt(p, 512) { p := add(p, 32) } { mstore(p, not(p)) }
    let source := and(calldataload(0), 63)
    let target := and(calldataload(32), 255)
    let n := and(add(calldataload(0), 2), 7)
    for { let i := 0 } lt(i, n) { i := add(i, 1) } {
        mstore(target, mload(source))
        source := add(source, 32)
        target := add(target, 32)
    }
    log2(0, 512, source, target)

    source := and(calldataload(32), 3)
    let end := add(source, and(calldataload(0), 127))
    target := 7
    for {} lt(source, end) { source := add(source, 32) } {
        let word := calldataload(source)
        if eq(word, 3) { revert(0, 0) }
        mstore(target, word)
        target := add(target, 32)
    }
    log2(0, 512, source, target)

    n := and(calldataload(0), shl(255, 1))
    for { let i := 0 } lt(i, n) { i := add(i, 1) } {
        let offset := shl(5, i)
        log1(0, 0, offset)
        if gt(offset, 40) { break }
    }
}
