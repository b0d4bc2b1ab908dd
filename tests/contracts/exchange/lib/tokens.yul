// The order of a pair's tokens, and the salt of its address.
abi { error InvalidTokens(); }

function sorted(a, b) -> token0, token1 {
    token0 := a
    token1 := b
    if gt(a, b) {
        token0 := b
        token1 := a
    }
    if or(eq(a, b), iszero(token0)) { revert!(InvalidTokens()) }
}

function pairSalt(a, b) -> salt {
    let token0, token1 := sorted(a, b)
    mstore(0, token0)
    mstore(32, token1)
    salt := keccak256(0, 64)
}
