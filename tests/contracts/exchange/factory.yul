// Creates one pair for any two tokens, at an address that follows from them.
object "Factory" {
    code {
        if callvalue() { revert(0, 0) }
        datacopy(0, dataoffset("runtime"), datasize("runtime"))
        return(0, datasize("runtime"))
    }

    object "runtime" {
        code {
            import "std/storage"
            import "lib/calls.yul"
            import "lib/tokens.yul"

            const PAIRS_SLOT := 0

            switch selector()
            case selector!("createPair(address,address)") {
                returnWord(createPair(addressArgument(0), addressArgument(1)))
            }
            case selector!("getPair(address,address)") {
                returnWord(sload(mappingSlot(PAIRS_SLOT, pairSalt(addressArgument(0), addressArgument(1)))))
            }
            // A new pair asks for its tokens while it is being created.
            case selector!("pendingTokens()") { returnWords(tload(0), tload(1)) }
            default { revert(0, 0) }

            function createPair(a, b) -> pair {
                let salt := pairSalt(a, b)
                let slot := mappingSlot(PAIRS_SLOT, salt)
                if sload(slot) { fail(selector!("PairExists()")) }
                let token0, token1 := sorted(a, b)
                tstore(0, token0)
                tstore(1, token1)
                datacopy(0, dataoffset("Pair"), datasize("Pair"))
                pair := create2(0, 0, datasize("Pair"), salt)
                if iszero(pair) { revert(0, 0) }
                sstore(slot, pair)
                mstore(0, pair)
                log3(0, 32, topic!("PairCreated(address,address,address)"), token0, token1)
            }
        }

        import "pair.yul"
    }
}
