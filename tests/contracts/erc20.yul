// An ERC-20 whose deployer gets the first supply and may mint more.
//
// constructor(uint256 supply)
object "Token" {
    code {
        if callvalue() { revert(0, 0) }
        codecopy(0, datasize("Token"), 0x20)
        let supply := mload(0)
        // Transfer(address,address,uint256)
        log3(0, 0x20, 0xddf252ad1be2c89b69c2b068fc378daa952ba7f163c4a11628f55a4df523b3ef, 0, caller())

        sstore(0, caller())
        sstore(1, supply)
        mstore(0, caller())
        mstore(0x20, 2)
        sstore(keccak256(0, 0x40), supply)

        datacopy(0, dataoffset("runtime"), datasize("runtime"))
        return(0, datasize("runtime"))
    }

    object "runtime" {
        code {
            require(iszero(callvalue()))

            switch shr(224, calldataload(0))
            case 0xa9059cbb /* transfer(address,uint256) */ {
                move(caller(), addressArgument(0), wordArgument(1))
                returnWord(true)
            }
            case 0x70a08231 /* balanceOf(address) */ {
                returnWord(sload(balanceSlot(addressArgument(0))))
            }
            case 0x095ea7b3 /* approve(address,uint256) */ {
                let spender := addressArgument(0)
                let amount := wordArgument(1)
                sstore(allowanceSlot(caller(), spender), amount)
                emit(APPROVAL(), caller(), spender, amount)
                returnWord(true)
            }
            case 0x23b872dd /* transferFrom(address,address,uint256) */ {
                let from := addressArgument(0)
                let amount := wordArgument(2)
                spendAllowance(from, amount)
                move(from, addressArgument(1), amount)
                returnWord(true)
            }
            case 0xdd62ed3e /* allowance(address,address) */ {
                returnWord(sload(allowanceSlot(addressArgument(0), addressArgument(1))))
            }
            case 0x18160ddd /* totalSupply() */ { returnWord(sload(SUPPLY_SLOT())) }
            case 0x40c10f19 /* mint(address,uint256) */ { mint(addressArgument(0), wordArgument(1)) }
            case 0x42966c68 /* burn(uint256) */ { burn(caller(), wordArgument(0)) }
            case 0x06fdde03 /* name() */ { returnString("Yul Token", 9) }
            case 0x95d89b41 /* symbol() */ { returnString("YUL", 3) }
            case 0x313ce567 /* decimals() */ { returnWord(18) }
            default { revert(0, 0) }

            // The token

            function move(from, to, amount) {
                requireWith(to, "transfer to nobody", 18)
                debit(from, amount)
                credit(to, amount)
                emit(TRANSFER(), from, to, amount)
            }

            function mint(to, amount) {
                requireWith(eq(caller(), sload(OWNER_SLOT())), "not the owner", 13)
                sstore(SUPPLY_SLOT(), safeAdd(sload(SUPPLY_SLOT()), amount))
                credit(to, amount)
                emit(TRANSFER(), 0, to, amount)
            }

            function burn(from, amount) {
                debit(from, amount)
                sstore(SUPPLY_SLOT(), sub(sload(SUPPLY_SLOT()), amount))
                emit(TRANSFER(), from, 0, amount)
            }

            function debit(account, amount) {
                let slot := balanceSlot(account)
                let held := sload(slot)
                if lt(held, amount) { fail(INSUFFICIENT_BALANCE(), held, amount) }
                sstore(slot, sub(held, amount))
            }

            // The balances add up to the supply, so none can overflow.
            function credit(account, amount) {
                let slot := balanceSlot(account)
                sstore(slot, add(sload(slot), amount))
            }

            function spendAllowance(holder, amount) {
                let slot := allowanceSlot(holder, caller())
                let allowed := sload(slot)
                if eq(allowed, UNLIMITED()) { leave }
                if lt(allowed, amount) { fail(INSUFFICIENT_ALLOWANCE(), allowed, amount) }
                sstore(slot, sub(allowed, amount))
            }

            function safeAdd(a, b) -> sum {
                sum := add(a, b)
                if lt(sum, a) { panic(0x11) }
            }

            // Storage, laid out as Solidity would

            function OWNER_SLOT() -> slot { slot := 0 }
            function SUPPLY_SLOT() -> slot { slot := 1 }
            function balanceSlot(account) -> slot { slot := entry(2, account) }
            function allowanceSlot(holder, spender) -> slot { slot := entry(entry(3, holder), spender) }

            function entry(map, key) -> slot {
                mstore(0, key)
                mstore(0x20, map)
                slot := keccak256(0, 0x40)
            }

            // Arguments, results, events and errors

            function wordArgument(index) -> word {
                let position := add(4, mul(index, 0x20))
                require(iszero(lt(calldatasize(), add(position, 0x20))))
                word := calldataload(position)
            }

            function addressArgument(index) -> account {
                account := wordArgument(index)
                require(iszero(shr(160, account)))
            }

            function returnWord(word) {
                mstore(0, word)
                return(0, 0x20)
            }

            function returnString(text, length) {
                mstore(0, 0x20)
                mstore(0x20, length)
                mstore(0x40, text)
                return(0, 0x60)
            }

            function emit(topic, first, second, amount) {
                mstore(0, amount)
                log3(0, 0x20, topic, first, second)
            }

            function require(condition) {
                if iszero(condition) { revert(0, 0) }
            }

            function requireWith(condition, reason, length) {
                if condition { leave }
                mstore(0, 0x08c379a0 /* Error(string) */)
                mstore(0x20, 0x20)
                mstore(0x40, length)
                mstore(0x60, reason)
                revert(0x1c, 0x64)
            }

            function fail(selector, available, needed) {
                mstore(0, selector)
                mstore(0x20, available)
                mstore(0x40, needed)
                revert(0x1c, 0x44)
            }

            function panic(reason) {
                mstore(0, 0x4e487b71 /* Panic(uint256) */)
                mstore(0x20, reason)
                revert(0x1c, 0x24)
            }

            function UNLIMITED() -> amount { amount := not(0) }
            function INSUFFICIENT_BALANCE() -> selector { selector := 0xcf479181 } // InsufficientBalance(uint256,uint256)
            function INSUFFICIENT_ALLOWANCE() -> selector { selector := 0x2a1b2dd8 } // InsufficientAllowance(uint256,uint256)
            // Transfer(address,address,uint256)
            function TRANSFER() -> topic { topic := 0xddf252ad1be2c89b69c2b068fc378daa952ba7f163c4a11628f55a4df523b3ef }
            // Approval(address,address,uint256)
            function APPROVAL() -> topic { topic := 0x8c5be1e5ebec7d5bd14f71427d1e84f3dd0314c0f7b2291e5b200ac8c7c3b925 }
        }
    }
}
