// Moves a user's tokens into a pair, and checks what comes out. It finds a pair without asking the
// factory, from the hash of the pair's creation code.
//
// constructor(address factory)
object "Router" {
    code {
        if callvalue() { revert(0, 0) }
        codecopy(0, datasize("Router"), 32)
        let factory := mload(0)
        datacopy(0, dataoffset("runtime"), datasize("runtime"))
        setimmutable(0, "factory", factory)
        return(0, datasize("runtime"))
    }

    object "runtime" {
        code {
            import "std/token"
            import "lib/calls.yul"
            import "lib/pricing.yul"
            import "lib/tokens.yul"

            const ADDRESS_MASK := sub(shl(160, 1), 1)

            switch selector()
            case selector!("swap(address,address,uint256,uint256)") {
                returnWord(swap(addressArgument(0), addressArgument(1), wordArgument(2), wordArgument(3)))
            }
            case selector!("addLiquidity(address,address,uint256,uint256)") {
                returnWord(addLiquidity(addressArgument(0), addressArgument(1), wordArgument(2), wordArgument(3)))
            }
            case selector!("pairFor(address,address)") {
                returnWord(pairFor(addressArgument(0), addressArgument(1)))
            }
            default { revert(0, 0) }

            function swap(tokenIn, tokenOut, amountIn, leastOut) -> out {
                let pair := pairFor(tokenIn, tokenOut)
                let reserve0, reserve1 := invoke(pair, selector!("getReserves()"), 0, 0, 0, 2)
                let out0, out1
                switch lt(tokenIn, tokenOut)
                case true { out1 := amountOut(amountIn, reserve0, reserve1) }
                default { out0 := amountOut(amountIn, reserve1, reserve0) }
                out := or(out0, out1)
                if lt(out, leastOut) { fail(selector!("TooLittleOut()")) }
                safeTransferFrom(tokenIn, caller(), pair, amountIn)
                let _first, _second := invoke(pair, selector!("swap(uint256,uint256,address)"), out0, out1, caller(), 0)
            }

            function addLiquidity(a, b, amountA, amountB) -> shares {
                let pair := pairFor(a, b)
                safeTransferFrom(a, caller(), pair, amountA)
                safeTransferFrom(b, caller(), pair, amountB)
                let _rest
                shares, _rest := invoke(pair, selector!("mint(address)"), caller(), 0, 0, 1)
            }

            // `keccak256(0xff, factory, salt, hash)`, as `create2` computes it.
            function pairFor(a, b) -> pair {
                mstore(32, pairSalt(a, b))
                mstore(0, or(shl(160, 0xff), loadimmutable("factory")))
                mstore(64, const!(pair::INIT_CODE_HASH))
                pair := and(keccak256(11, 85), ADDRESS_MASK)
            }
        }
    }
}
