// Wrapped ether. A holder's balance is stored at the holder's address.
object "Weth" {
    code {
        datacopy(0, dataoffset("runtime"), datasize("runtime"))
        return(0, datasize("runtime"))
    }

    object "runtime" {
        code {
            if iszero(calldatasize()) {
                deposit()
                stop()
            }

            switch div(calldataload(0), exp(2, 224))
            case 0xd0e30db0 /* deposit() */ { deposit() }
            case 0x2e1a7d4d /* withdraw(uint256) */ {
                nonPayable(1)
                withdraw(calldataload(4))
            }
            case 0xa9059cbb /* transfer(address,uint256) */ {
                nonPayable(2)
                transfer(caller(), toAddress(calldataload(4)), calldataload(36))
            }
            case 0x23b872dd /* transferFrom(address,address,uint256) */ {
                nonPayable(3)
                let source := toAddress(calldataload(4))
                let amount := calldataload(68)
                if iszero(eq(source, caller())) {
                    let slot := allowanceSlot(source, caller())
                    if not(sload(slot)) { decrease(slot, amount) }
                }
                transfer(source, toAddress(calldataload(36)), amount)
            }
            case 0x095ea7b3 /* approve(address,uint256) */ {
                nonPayable(2)
                let spender := toAddress(calldataload(4))
                sstore(allowanceSlot(caller(), spender), calldataload(36))
                mstore(0, calldataload(36))
                // Approval(address,address,uint256)
                log3(0, 32, 0x8c5be1e5ebec7d5bd14f71427d1e84f3dd0314c0f7b2291e5b200ac8c7c3b925, caller(), spender)
                answer(1)
            }
            case 0x70a08231 /* balanceOf(address) */ {
                nonPayable(1)
                answer(sload(toAddress(calldataload(4))))
            }
            case 0xdd62ed3e /* allowance(address,address) */ {
                nonPayable(2)
                answer(sload(allowanceSlot(toAddress(calldataload(4)), toAddress(calldataload(36)))))
            }
            case 0x18160ddd /* totalSupply() */ {
                nonPayable(0)
                answer(selfbalance())
            }
            case 0x313ce567 /* decimals() */ {
                nonPayable(0)
                answer(18)
            }
            default { revert(0, 0) }

            function deposit() {
                sstore(caller(), add(sload(caller()), callvalue()))
                mstore(0, callvalue())
                // Deposit(address,uint256)
                log2(0, 32, 0xe1fffcc4923d04b559f4d29a8bfc6cda04eb5b0d3c460751c2402c5c5cc9109c, caller())
            }

            function withdraw(amount) {
                decrease(caller(), amount)
                mstore(0, amount)
                // Withdrawal(address,uint256)
                log2(0, 32, 0x7fcf532c15f0a6db0bd6d0e038bea71d30d808c7d98cb3bf7268a95bf5081b65, caller())
                require(call(gas(), caller(), amount, 0, 0, 0, 0))
            }

            function transfer(source, destination, amount) {
                decrease(source, amount)
                sstore(destination, add(sload(destination), amount))
                mstore(0, amount)
                // Transfer(address,address,uint256)
                log3(0, 32, 0xddf252ad1be2c89b69c2b068fc378daa952ba7f163c4a11628f55a4df523b3ef, source, destination)
                answer(1)
            }

            function decrease(slot, amount) {
                require(gte(sload(slot), amount))
                sstore(slot, sub(sload(slot), amount))
            }

            function allowanceSlot(holder, spender) -> slot {
                mstore(0, holder)
                mstore(32, spender)
                slot := keccak256(0, 64)
            }

            function nonPayable(arguments) {
                require(iszero(callvalue()))
                require(gte(calldatasize(), add(4, mul(32, arguments))))
            }

            function toAddress(word) -> account {
                account := and(word, ADDRESS_MASK())
                require(eq(account, word))
            }

            function answer(word) {
                mstore(0, word)
                return(0, 32)
            }

            function ADDRESS_MASK() -> mask { mask := 0xffffffffffffffffffffffffffffffffffffffff }
            function gte(a, b) -> holds { holds := iszero(lt(a, b)) }
            function require(condition) { if iszero(condition) { revert(0, 0) } }
        }
    }
}
