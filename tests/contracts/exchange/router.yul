// Moves a user's tokens into a pair, and checks what comes out. It finds a pair without asking the
// factory, from the hash of the pair's creation code.
abi {
    constructor(address factory);
    function swap(address tokenIn, address tokenOut, uint256 amountIn, uint256 leastOut) external returns (uint256);
    function addLiquidity(address a, address b, uint256 amountA, uint256 amountB) external returns (uint256);
    function pairFor(address a, address b) external view returns (address);
    error TooLittleOut();
    import "lib/tokens.yul";
    import "pair.yul" as IPair;
}
object "Router" {
    code {
        let factory := arguments!()
        datacopy(0, dataoffset("runtime"), datasize("runtime"))
        setimmutable(0, "factory", factory)
        return(0, datasize("runtime"))
    }

    object "runtime" {
        code {
            import "std/token"
            import "lib/pricing.yul"
            import "lib/tokens.yul"

            const ADDRESS_MASK := sub(shl(160, 1), 1)

            dispatch!()

            function swap(tokenIn, tokenOut, amountIn, leastOut) -> out {
                let pair := pairFor(tokenIn, tokenOut)
                let reserve0, reserve1 := call!(pair, IPair.getReserves())
                let out0, out1
                switch lt(tokenIn, tokenOut)
                case true { out1 := amountOut(amountIn, reserve0, reserve1) }
                default { out0 := amountOut(amountIn, reserve1, reserve0) }
                out := or(out0, out1)
                if lt(out, leastOut) { revert!(TooLittleOut()) }
                safeTransferFrom(tokenIn, caller(), pair, amountIn)
                call!(pair, IPair.swap(out0, out1, caller()))
            }

            function addLiquidity(a, b, amountA, amountB) -> shares {
                let pair := pairFor(a, b)
                safeTransferFrom(a, caller(), pair, amountA)
                safeTransferFrom(b, caller(), pair, amountB)
                shares := call!(pair, IPair.mint(caller()))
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
