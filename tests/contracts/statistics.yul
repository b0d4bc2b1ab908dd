// A library that keeps a count, a sum and a sum of squares in its caller's storage, from a given
// slot on. It works only under `delegatecall`.
object "Statistics" {
    code {
        datacopy(0, dataoffset("runtime"), datasize("runtime"))
        setimmutable(0, "self", address())
        return(0, datasize("runtime"))
    }

    object "runtime" {
        code {
            require(iszero(eq(address(), loadimmutable("self"))))
            let series := calldataload(4)

            switch shr(224, calldataload(0))
            case 0x377144a6 /* record(uint256,uint256) */ {
                let sample := calldataload(36)
                increase(add(series, COUNT()), 1)
                increase(add(series, SUM()), sample)
                increase(add(series, SQUARES()), safeMul(sample, sample))
            }
            case 0x59c1b36f /* mean(uint256) */ {
                returnWord(safeDiv(field(series, SUM()), field(series, COUNT())))
            }
            case 0xfb690cd3 /* deviation(uint256) */ {
                let count := field(series, COUNT())
                let sum := field(series, SUM())
                let spread := sub(safeMul(count, field(series, SQUARES())), safeMul(sum, sum))
                returnWord(safeDiv(squareRoot(spread), count))
            }
            default { revert(0, 0) }

            function COUNT() -> offset { offset := 0 }
            function SUM() -> offset { offset := 1 }
            function SQUARES() -> offset { offset := 2 }
            function field(base, offset) -> value { value := sload(add(base, offset)) }
            function increase(slot, amount) { sstore(slot, safeAdd(sload(slot), amount)) }

            // Rounds down. Newton's steps fall towards the root from above.
            function squareRoot(x) -> root {
                root := x
                for { let next := add(shr(1, x), and(x, 1)) } lt(next, root) { } {
                    root := next
                    next := shr(1, add(div(x, next), next))
                }
            }

            function safeAdd(a, b) -> sum {
                sum := add(a, b)
                if lt(sum, a) { panic(0x11) }
            }

            function safeMul(a, b) -> product {
                product := mul(a, b)
                if iszero(or(iszero(a), eq(div(product, a), b))) { panic(0x11) }
            }

            function safeDiv(a, b) -> quotient {
                if iszero(b) { panic(0x12) }
                quotient := div(a, b)
            }

            function panic(reason) {
                mstore(0, shl(224, 0x4e487b71 /* Panic(uint256) */))
                mstore(4, reason)
                revert(0, 36)
            }

            function returnWord(word) {
                mstore(0, word)
                return(0, 32)
            }

            function require(condition) { if iszero(condition) { revert(0, 0) } }
        }
    }
}
