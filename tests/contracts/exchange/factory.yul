// Creates one pair for any two tokens, at an address that follows from them.
abi {
    function createPair(address a, address b) external returns (address pair);
    function getPair(address a, address b) external view returns (address pair);
    function pendingTokens() external view returns (address token0, address token1);
    event PairCreated(address indexed token0, address indexed token1, address pair);
    import "lib/tokens.yul";
    error PairExists();
}
object "Factory" {
    code {
        arguments!()
        datacopy(0, dataoffset("runtime"), datasize("runtime"))
        return(0, datasize("runtime"))
    }

    object "runtime" {
        code {
            import "std/storage"
            import "lib/tokens.yul"

            const PAIRS_SLOT := 0

            dispatch!()

            function getPair(a, b) -> pair { pair := sload(mappingSlot(PAIRS_SLOT, pairSalt(a, b))) }

            // A new pair asks for its tokens while it is being created.
            function pendingTokens() -> token0, token1 {
                token0 := tload(0)
                token1 := tload(1)
            }

            function createPair(a, b) -> pair {
                let salt := pairSalt(a, b)
                let slot := mappingSlot(PAIRS_SLOT, salt)
                if sload(slot) { revert!(PairExists()) }
                let token0, token1 := sorted(a, b)
                tstore(0, token0)
                tstore(1, token1)
                datacopy(0, dataoffset("Pair"), datasize("Pair"))
                pair := create2(0, 0, datasize("Pair"), salt)
                if iszero(pair) { revert(0, 0) }
                sstore(slot, pair)
                emit!(PairCreated(token0, token1, pair))
            }
        }

        import "pair.yul"
    }
}
