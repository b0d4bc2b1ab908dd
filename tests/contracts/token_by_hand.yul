// `token.yul` without the helpers: the same storage, and the same checks.
object "Token" {
    code {
        if or(callvalue(), lt(codesize(), add(datasize("Token"), 32))) { revert(0, 0) }
        codecopy(0, datasize("Token"), 32)
        let supply := mload(0)
        sstore(caller(), supply)
        log3(0, 32, topic!("Transfer(address,address,uint256)"), 0, caller())
        datacopy(0, dataoffset("runtime"), datasize("runtime"))
        setimmutable(0, "supply", supply)
        return(0, datasize("runtime"))
    }
    object "runtime" {
        code {
            if callvalue() { revert(0, 0) }
            switch shr(224, calldataload(0))
            case selector!("name()") { returnString("Yul Token", 9) }
            case selector!("symbol()") { returnString("YUL", 3) }
            case selector!("decimals()") { returnWord(18) }
            case selector!("totalSupply()") { returnWord(loadimmutable("supply")) }
            case selector!("balanceOf(address)") {
                needs(1)
                returnWord(sload(account(0)))
            }
            case selector!("allowance(address,address)") {
                needs(2)
                returnWord(sload(slotOf(account(0), account(1))))
            }
            case selector!("approve(address,uint256)") {
                needs(2)
                let spender := account(0)
                sstore(slotOf(caller(), spender), word(1))
                mstore(0, word(1))
                log3(0, 32, topic!("Approval(address,address,uint256)"), caller(), spender)
                returnWord(true)
            }
            case selector!("transfer(address,uint256)") {
                needs(2)
                move(word(1), caller(), account(0))
            }
            case selector!("transferFrom(address,address,uint256)") {
                needs(3)
                let from := account(0)
                let to := account(1)
                let slot := slotOf(from, caller())
                if not(sload(slot)) { debit(slot, word(2)) }
                move(word(2), from, to)
            }
            default { revert(0, 0) }

            function move(amount, from, to) {
                debit(from, amount)
                sstore(to, add(sload(to), amount))
                mstore(0, amount)
                log3(0, 32, topic!("Transfer(address,address,uint256)"), from, to)
                returnWord(true)
            }
            function debit(slot, amount) {
                let available := sload(slot)
                if lt(available, amount) {
                    mstore(0, selector!("Insufficient(uint256)"))
                    mstore(32, available)
                    revert(28, 36)
                }
                sstore(slot, sub(available, amount))
            }
            function slotOf(owner, spender) -> slot {
                mstore(0, owner)
                mstore(32, spender)
                slot := keccak256(0, 64)
            }

            function needs(words) { if lt(calldatasize(), add(4, mul(words, 32))) { revert(0, 0) } }
            function word(index) -> value { value := calldataload(add(4, mul(index, 32))) }
            function account(index) -> value {
                value := word(index)
                if shr(160, value) { revert(0, 0) }
            }
            function returnWord(value) {
                mstore(0, value)
                return(0, 32)
            }
            function returnString(text, length) {
                mstore(0, 32)
                mstore(32, length)
                mstore(64, text)
                return(0, 96)
            }
        }
    }
}
