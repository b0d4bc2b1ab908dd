// A pool of two tokens that keeps the product of its reserves from falling. Callers send tokens
// first, and then call `mint` or `swap`.
//
// It has no constructor arguments, so that every pair has the same creation code.
abi {
    function swap(uint256 out0, uint256 out1, address to) external;
    function mint(address to) external returns (uint256 shares);
    function burn(uint256 shares, address to) external returns (uint256 amount0, uint256 amount1);
    function getReserves() external view returns (uint256 reserve0, uint256 reserve1);
    function tokens() external view returns (address token0, address token1);
    function totalSupply() external view returns (uint256);
    function balanceOf(address owner) external view returns (uint256);
    event Sync(uint256 reserve0, uint256 reserve1);
    error InsufficientLiquidity();
    error ProductFell();
    error Reentrancy();
    import "factory.yul" as IFactory;
    interface IERC20 { function balanceOf(address owner) external view returns (uint256); }
}
object "Pair" {
    code {
        arguments!()
        let token0, token1 := call!(caller(), IFactory.pendingTokens())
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
            import "lib/pricing.yul"

            const RESERVES_SLOT := 0
            const SUPPLY_SLOT := 1
            const SHARES_SLOT := 2
            const RESERVE_BITS := 112
            // These shares belong to nobody, so that a share's price cannot be driven up cheaply.
            pub const MINIMUM_LIQUIDITY := 1000

            dispatch!()

            function tokens() -> token0, token1 {
                token0 := loadimmutable("token0")
                token1 := loadimmutable("token1")
            }
            function totalSupply() -> supply { supply := sload(SUPPLY_SLOT) }
            function balanceOf(owner) -> shares { shares := sload(mappingSlot(SHARES_SLOT, owner)) }

            function getReserves() -> reserve0, reserve1 {
                requireUnlocked()
                reserve0, reserve1 := reserves()
            }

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
                if iszero(shares) { revert!(InsufficientLiquidity()) }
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
                    revert!(InsufficientLiquidity())
                }
                let held0, held1 := pay(out0, out1, to)
                let in0 := sub(held0, math.min(held0, sub(reserve0, out0)))
                let in1 := sub(held1, math.min(held1, sub(reserve1, out1)))
                let product := math.checkedMul(afterFee(held0, in0), afterFee(held1, in1))
                if lt(product, mul(mul(reserve0, reserve1), mul(WHOLE, WHOLE))) {
                    revert!(ProductFell())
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
                held0 := call!(loadimmutable("token0"), IERC20.balanceOf(address()))
                held1 := call!(loadimmutable("token1"), IERC20.balanceOf(address()))
                let word := setField(0, 0, RESERVE_BITS, held0)
                sstore(RESERVES_SLOT, setField(word, RESERVE_BITS, RESERVE_BITS, held1))
                emit!(Sync(held0, held1))
            }

            function reserves() -> reserve0, reserve1 {
                let word := sload(RESERVES_SLOT)
                reserve0 := getField(word, 0, RESERVE_BITS)
                reserve1 := getField(word, RESERVE_BITS, RESERVE_BITS)
            }
        }
    }
}
