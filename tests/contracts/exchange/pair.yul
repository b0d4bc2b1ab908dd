// A pool of two tokens that keeps the product of its reserves from falling. Callers send tokens
// first, and then call `mint` or `swap`.
//
// It has no constructor arguments, so that every pair has the same creation code.
object "Pair" {
    code {
        import "lib/calls.yul"

        let token0, token1 := invoke(caller(), selector!("pendingTokens()"), 0, 0, 0, 2)
        datacopy(0, dataoffset("runtime"), datasize("runtime"))
        setimmutable(0, "token0", token0)
        setimmutable(0, "token1", token1)
        return(0, datasize("runtime"))
    }

    object "runtime" {
        code {
            import "std/lock"
            import "std/math" as math
            import "std/storage"
            import "std/token"
            import "lib/calls.yul"
            import "lib/pricing.yul"

            const RESERVES_SLOT := 0
            const SUPPLY_SLOT := 1
            const SHARES_SLOT := 2
            const RESERVE_BITS := 112
            // These shares belong to nobody, so that a share's price cannot be driven up cheaply.
            pub const MINIMUM_LIQUIDITY := 1000

            switch selector()
            case selector!("swap(uint256,uint256,address)") {
                swap(wordArgument(0), wordArgument(1), addressArgument(2))
            }
            case selector!("mint(address)") { returnWord(mint(addressArgument(0))) }
            case selector!("burn(uint256,address)") {
                let amount0, amount1 := burn(wordArgument(0), addressArgument(1))
                returnWords(amount0, amount1)
            }
            case selector!("getReserves()") {
                requireUnlocked()
                let reserve0, reserve1 := reserves()
                returnWords(reserve0, reserve1)
            }
            case selector!("tokens()") { returnWords(loadimmutable("token0"), loadimmutable("token1")) }
            case selector!("totalSupply()") { returnWord(sload(SUPPLY_SLOT)) }
            case selector!("balanceOf(address)") {
                returnWord(sload(mappingSlot(SHARES_SLOT, addressArgument(0))))
            }
            default { revert(0, 0) }

            function mint(to) -> shares {
                lock()
                let reserve0, reserve1 := reserves()
                let held0, held1 := sync()
                let amount0 := math.checkedSub(held0, reserve0)
                let amount1 := math.checkedSub(held1, reserve1)
                let supply := sload(SUPPLY_SLOT)
                switch supply
                case 0 {
                    supply := MINIMUM_LIQUIDITY
                    shares := sub(math.max(math.sqrt(mul(amount0, amount1)), supply), supply)
                }
                default {
                    shares := math.min(
                        math.mulDiv(amount0, supply, reserve0),
                        math.mulDiv(amount1, supply, reserve1)
                    )
                }
                if iszero(shares) { fail(selector!("InsufficientLiquidity()")) }
                sstore(SUPPLY_SLOT, math.checkedAdd(supply, shares))
                let slot := mappingSlot(SHARES_SLOT, to)
                sstore(slot, add(sload(slot), shares))
                unlock()
            }

            function burn(shares, to) -> amount0, amount1 {
                lock()
                let slot := mappingSlot(SHARES_SLOT, caller())
                sstore(slot, math.checkedSub(sload(slot), shares))
                let supply := sload(SUPPLY_SLOT)
                sstore(SUPPLY_SLOT, sub(supply, shares))
                let reserve0, reserve1 := reserves()
                amount0 := math.mulDiv(shares, reserve0, supply)
                amount1 := math.mulDiv(shares, reserve1, supply)
                let _held0, _held1 := pay(amount0, amount1, to)
                unlock()
            }

            function swap(out0, out1, to) {
                lock()
                let reserve0, reserve1 := reserves()
                if iszero(and(lt(out0, reserve0), lt(out1, reserve1))) {
                    fail(selector!("InsufficientLiquidity()"))
                }
                let held0, held1 := pay(out0, out1, to)
                let in0 := sub(held0, math.min(held0, sub(reserve0, out0)))
                let in1 := sub(held1, math.min(held1, sub(reserve1, out1)))
                let product := math.checkedMul(afterFee(held0, in0), afterFee(held1, in1))
                if lt(product, mul(mul(reserve0, reserve1), mul(WHOLE, WHOLE))) {
                    fail(selector!("ProductFell()"))
                }
                unlock()
            }

            function pay(amount0, amount1, to) -> held0, held1 {
                if amount0 { safeTransfer(loadimmutable("token0"), to, amount0) }
                if amount1 { safeTransfer(loadimmutable("token1"), to, amount1) }
                held0, held1 := sync()
            }

            // Makes what the pair holds its reserves.
            function sync() -> held0, held1 {
                held0 := holding(loadimmutable("token0"))
                held1 := holding(loadimmutable("token1"))
                let word := setField(0, 0, RESERVE_BITS, held0)
                sstore(RESERVES_SLOT, setField(word, RESERVE_BITS, RESERVE_BITS, held1))
                mstore(0, held0)
                mstore(32, held1)
                log1(0, 64, topic!("Sync(uint256,uint256)"))
            }

            function holding(token) -> amount {
                let _rest
                amount, _rest := invoke(token, selector!("balanceOf(address)"), address(), 0, 0, 1)
            }

            function reserves() -> reserve0, reserve1 {
                let word := sload(RESERVES_SLOT)
                reserve0 := getField(word, 0, RESERVE_BITS)
                reserve1 := getField(word, RESERVE_BITS, RESERVE_BITS)
            }
        }
    }
}
