// An ERC-721 whose deployer may mint.
object "Collectible" {
    code {
        sstore(0, caller())
        datacopy(0, dataoffset("runtime"), datasize("runtime"))
        return(0, datasize("runtime"))
    }

    object "runtime" {
        code {
            require(iszero(callvalue()))

            switch shr(0xe0, calldataload(0))
            case 0x01ffc9a7 /* supportsInterface(bytes4) */ {
                let id := shr(0xe0, word(0))
                returnWord(or(eq(id, 0x01ffc9a7), eq(id, 0x80ac58cd)))
            }
            case 0x70a08231 /* balanceOf(address) */ {
                check(account(0), ZERO_ADDRESS())
                returnWord(sload(slotOf(BALANCES(), account(0))))
            }
            case 0x6352211e /* ownerOf(uint256) */ { returnWord(ownerOf(word(0))) }
            case 0x081812fc /* getApproved(uint256) */ {
                pop(ownerOf(word(0)))
                returnWord(sload(slotOf(APPROVALS(), word(0))))
            }
            case 0xe985e9c5 /* isApprovedForAll(address,address) */ {
                returnWord(sload(operatorSlot(account(0), account(1))))
            }
            case 0x095ea7b3 /* approve(address,uint256) */ { approve(account(0), word(1)) }
            case 0xa22cb465 /* setApprovalForAll(address,bool) */ {
                let operator := account(0)
                let approved := word(1)
                require(lt(approved, 2))
                sstore(operatorSlot(caller(), operator), approved)
                mstore(0, approved)
                // ApprovalForAll(address,address,bool)
                log3(0, 0x20, 0x17307eab39ab6107e8899845ad3d59bd9653f200f220920489ca2b5937696c31, caller(), operator)
            }
            case 0x23b872dd /* transferFrom(address,address,uint256) */ { transfer(account(0), account(1), word(2)) }
            case 0x42842e0e /* safeTransferFrom(address,address,uint256) */ {
                safeTransfer(account(0), account(1), word(2), 0, 0)
            }
            case 0xb88d4fde /* safeTransferFrom(address,address,uint256,bytes) */ {
                let start, length := bytesArgument(3)
                safeTransfer(account(0), account(1), word(2), start, length)
            }
            case 0x40c10f19 /* mint(address,uint256) */ { mint(account(0), word(1)) }
            case 0x42966c68 /* burn(uint256) */ { burn(word(0)) }
            case 0xc87b56dd /* tokenURI(uint256) */ {
                pop(ownerOf(word(0)))
                returnUri(word(0))
            }
            default { revert(0, 0) }

            function ownerOf(id) -> owner {
                owner := sload(slotOf(OWNERS(), id))
                check(owner, NO_SUCH_TOKEN())
            }

            function approve(spender, id) {
                let owner := ownerOf(id)
                check(actsFor(owner), NOT_AUTHORIZED())
                sstore(slotOf(APPROVALS(), id), spender)
                // Approval(address,address,uint256)
                log4(0, 0, 0x8c5be1e5ebec7d5bd14f71427d1e84f3dd0314c0f7b2291e5b200ac8c7c3b925, owner, spender, id)
            }

            function actsFor(owner) -> allowed {
                allowed := eq(caller(), owner)
                if iszero(allowed) { allowed := sload(operatorSlot(owner, caller())) }
            }

            // Takes the token from its owner, if the caller may.
            function release(id) -> owner {
                owner := ownerOf(id)
                let approval := slotOf(APPROVALS(), id)
                if iszero(actsFor(owner)) { check(eq(sload(approval), caller()), NOT_AUTHORIZED()) }
                if sload(approval) { sstore(approval, 0) }
                addToBalance(owner, not(0))
            }

            function assign(from, to, id) {
                check(to, ZERO_ADDRESS())
                addToBalance(to, 1)
                sstore(slotOf(OWNERS(), id), to)
                emitTransfer(from, to, id)
            }

            function transfer(from, to, id) {
                check(eq(release(id), from), WRONG_OWNER())
                assign(from, to, id)
            }

            function mint(to, id) {
                check(eq(caller(), sload(MINTER())), NOT_AUTHORIZED())
                check(iszero(sload(slotOf(OWNERS(), id))), ALREADY_MINTED())
                assign(0, to, id)
            }

            function burn(id) {
                let owner := release(id)
                sstore(slotOf(OWNERS(), id), 0)
                emitTransfer(owner, 0, id)
            }

            function safeTransfer(from, to, id, start, length) {
                transfer(from, to, id)
                if iszero(extcodesize(to)) { leave }

                mstore(0x00, ON_RECEIVED())
                mstore(0x20, caller())
                mstore(0x40, from)
                mstore(0x60, id)
                mstore(0x80, 0x80)
                mstore(0xa0, length)
                calldatacopy(0xc0, start, length)
                let size := add(0xa4, and(add(length, 0x1f), not(0x1f)))
                if iszero(call(gas(), to, 0, 0x1c, size, 0, 0x20)) {
                    check(returndatasize(), UNSAFE_RECIPIENT())
                    returndatacopy(0, 0, returndatasize())
                    revert(0, returndatasize())
                }
                let accepted := eq(mload(0), shl(0xe0, ON_RECEIVED()))
                check(and(accepted, gt(returndatasize(), 0x1f)), UNSAFE_RECIPIENT())
            }

            // "token:" and the id in decimal, written backwards from 0x100.
            function returnUri(id) {
                let end := 0x100
                let start := end
                for { } 1 { } {
                    start := sub(start, 1)
                    mstore8(start, add(48, mod(id, 10)))
                    id := div(id, 10)
                    if iszero(id) { break }
                }
                mstore(sub(start, 0x20), shr(208, "token:"))
                start := sub(start, 6)
                let length := sub(end, start)
                mstore(sub(start, 0x20), length)
                mstore(sub(start, 0x40), 0x20)
                return(sub(start, 0x40), add(0x40, and(add(length, 0x1f), not(0x1f))))
            }

            function addToBalance(owner, change) {
                let slot := slotOf(BALANCES(), owner)
                sstore(slot, add(sload(slot), change))
            }

            function emitTransfer(from, to, id) {
                // Transfer(address,address,uint256)
                log4(0, 0, 0xddf252ad1be2c89b69c2b068fc378daa952ba7f163c4a11628f55a4df523b3ef, from, to, id)
            }

            // Storage

            function MINTER() -> slot { slot := 0 }
            function OWNERS() -> slot { slot := 1 }
            function BALANCES() -> slot { slot := 2 }
            function APPROVALS() -> slot { slot := 3 }
            function OPERATORS() -> slot { slot := 4 }

            function slotOf(map, key) -> slot {
                mstore(0, key)
                mstore(0x20, map)
                slot := keccak256(0, 0x40)
            }

            function operatorSlot(owner, operator) -> slot {
                slot := slotOf(slotOf(OPERATORS(), owner), operator)
            }

            // Arguments and results

            function word(index) -> value {
                require(gt(calldatasize(), add(0x23, shl(5, index))))
                value := calldataload(add(4, shl(5, index)))
            }

            function account(index) -> value {
                value := word(index)
                require(lt(value, shl(160, 1)))
            }

            function bytesArgument(index) -> start, length {
                let offset := word(index)
                require(lt(offset, calldatasize()))
                length := calldataload(add(4, offset))
                start := add(0x24, offset)
                require(lt(length, calldatasize()))
                require(iszero(gt(add(start, length), calldatasize())))
            }

            function returnWord(value) {
                mstore(0, value)
                return(0, 0x20)
            }

            // Errors

            function require(condition) {
                if iszero(condition) { revert(0, 0) }
            }

            function check(condition, selector) {
                if iszero(condition) {
                    mstore(0, selector)
                    revert(0x1c, 4)
                }
            }

            function ON_RECEIVED() -> selector { selector := 0x150b7a02 } // onERC721Received(address,address,uint256,bytes)
            function ALREADY_MINTED() -> selector { selector := 0xddefae28 } // AlreadyMinted()
            function NO_SUCH_TOKEN() -> selector { selector := 0x29b490ad } // NoSuchToken()
            function NOT_AUTHORIZED() -> selector { selector := 0xea8e4eb5 } // NotAuthorized()
            function UNSAFE_RECIPIENT() -> selector { selector := 0x3da63931 } // UnsafeRecipient()
            function WRONG_OWNER() -> selector { selector := 0x5d652eb1 } // WrongOwner()
            function ZERO_ADDRESS() -> selector { selector := 0xd92e233d } // ZeroAddress()
        }
    }
}
