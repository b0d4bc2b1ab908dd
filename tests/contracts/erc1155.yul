// An ERC-1155 whose deployer may mint. Arrays stay in the call data, as a start and a length.
object "MultiToken" {
    code {
        sstore(0, caller())
        datacopy(0, dataoffset("runtime"), datasize("runtime"))
        return(0, datasize("runtime"))
    }

    object "runtime" {
        code {
            require(iszero(callvalue()))
            mstore(FREE_POINTER(), 0x80)

            switch shr(224, calldataload(0))
            case 0x00fdd58e /* balanceOf(address,uint256) */ {
                returnWord(sload(balanceSlot(addressAt(0x04), wordAt(0x24))))
            }
            case 0x4e1273f4 /* balanceOfBatch(address[],uint256[]) */ { balanceOfBatch() }
            case 0xe985e9c5 /* isApprovedForAll(address,address) */ {
                returnWord(sload(operatorSlot(addressAt(0x04), addressAt(0x24))))
            }
            case 0xa22cb465 /* setApprovalForAll(address,bool) */ {
                let approved := iszero(iszero(wordAt(0x24)))
                sstore(operatorSlot(caller(), addressAt(0x04)), approved)
                mstore(0, approved)
                // ApprovalForAll(address,address,bool)
                log3(0, 0x20, 0x17307eab39ab6107e8899845ad3d59bd9653f200f220920489ca2b5937696c31, caller(), addressAt(0x04))
            }
            case 0xf242432a /* safeTransferFrom(address,address,uint256,uint256,bytes) */ {
                let from := addressAt(0x04)
                requireActsFor(from)
                transferSingle(from, addressAt(0x24), 0x44)
            }
            case 0x2eb2c2d6 /* safeBatchTransferFrom(address,address,uint256[],uint256[],bytes) */ {
                let from := addressAt(0x04)
                requireActsFor(from)
                transferBatch(from, addressAt(0x24), 0x44)
            }
            case 0x731133e9 /* mint(address,uint256,uint256,bytes) */ {
                requireMinter()
                transferSingle(0, addressAt(0x04), 0x24)
            }
            case 0x1f7fdffa /* mintBatch(address,uint256[],uint256[],bytes) */ {
                requireMinter()
                transferBatch(0, addressAt(0x04), 0x24)
            }
            case 0x01ffc9a7 /* supportsInterface(bytes4) */ {
                switch shr(224, wordAt(0x04))
                case 0x01ffc9a7 { returnWord(true) }
                case 0xd9b67a26 { returnWord(true) }
                default { returnWord(false) }
            }
            default { revert(0, 0) }

            function balanceOfBatch() {
                let owners, count := sliceAt(0x04, 0x20)
                let ids, idCount := sliceAt(0x24, 0x20)
                check(eq(count, idCount), LENGTH_MISMATCH())
                let result := mload(FREE_POINTER())
                append(0x20)
                append(count)
                for { let i := 0 } lt(i, count) { i := add(i, 1) } {
                    let owner := addressAt(add(owners, mul(i, 0x20)))
                    append(sload(balanceSlot(owner, element(ids, i))))
                }
                return(result, sizeSince(result))
            }

            // The id, the amount and the data are the three arguments from `position` on.
            function transferSingle(from, to, position) {
                let id := wordAt(position)
                let amount := wordAt(add(position, 0x20))
                move(from, to, id, amount)
                mstore(0, id)
                mstore(0x20, amount)
                log4(0, 0x40, TRANSFER_SINGLE(), caller(), from, to)

                if extcodesize(to) {
                    let head := startCallback(ON_RECEIVED(), from)
                    append(id)
                    append(amount)
                    append(0xa0)
                    appendSlice(add(position, 0x40), 1)
                    finishCallback(to, head, ON_RECEIVED())
                }
            }

            // The ids, the amounts and the data are the three arguments from `position` on.
            function transferBatch(from, to, position) {
                let ids, count := sliceAt(position, 0x20)
                let amounts, amountCount := sliceAt(add(position, 0x20), 0x20)
                check(eq(count, amountCount), LENGTH_MISMATCH())
                for { let i := 0 } lt(i, count) { i := add(i, 1) } {
                    move(from, to, element(ids, i), element(amounts, i))
                }

                let arraySize := mul(add(count, 1), 0x20)
                let data := mload(FREE_POINTER())
                append(0x40)
                append(add(0x40, arraySize))
                appendSlice(position, 0x20)
                appendSlice(add(position, 0x20), 0x20)
                log4(data, sizeSince(data), TRANSFER_BATCH(), caller(), from, to)

                if extcodesize(to) {
                    let head := startCallback(ON_BATCH_RECEIVED(), from)
                    append(0xa0)
                    append(add(0xa0, arraySize))
                    append(add(0xa0, mul(2, arraySize)))
                    appendSlice(position, 0x20)
                    appendSlice(add(position, 0x20), 0x20)
                    appendSlice(add(position, 0x40), 1)
                    finishCallback(to, head, ON_BATCH_RECEIVED())
                }
            }

            function move(from, to, id, amount) {
                check(to, ZERO_ADDRESS())
                if from {
                    let source := balanceSlot(from, id)
                    check(iszero(lt(sload(source), amount)), INSUFFICIENT_BALANCE())
                    sstore(source, sub(sload(source), amount))
                }
                let destination := balanceSlot(to, id)
                let sum := add(sload(destination), amount)
                require(iszero(lt(sum, amount)))
                sstore(destination, sum)
            }

            function startCallback(selector, from) -> head {
                head := add(mload(FREE_POINTER()), 0x1c)
                append(selector)
                append(caller())
                append(from)
            }

            function finishCallback(to, head, selector) {
                mstore(0, 0)
                let succeeded := call(gas(), to, 0, head, sizeSince(head), 0, 0x20)
                check(and(succeeded, eq(mload(0), shl(224, selector))), UNSAFE_RECIPIENT())
            }

            function requireActsFor(owner) {
                check(owner, ZERO_ADDRESS())
                if eq(owner, caller()) { leave }
                check(sload(operatorSlot(owner, caller())), NOT_AUTHORIZED())
            }

            function requireMinter() { check(eq(caller(), sload(0)), NOT_AUTHORIZED()) }

            // Storage

            function balanceSlot(owner, id) -> slot { slot := hashPair(owner, hashPair(id, 1)) }
            function operatorSlot(owner, operator) -> slot { slot := hashPair(operator, hashPair(owner, 2)) }

            function hashPair(first, second) -> hash {
                mstore(0, first)
                mstore(0x20, second)
                hash := keccak256(0, 0x40)
            }

            // Call data

            function wordAt(position) -> word {
                require(iszero(gt(add(position, 0x20), calldatasize())))
                word := calldataload(position)
            }

            function addressAt(position) -> account {
                account := wordAt(position)
                require(iszero(shr(160, account)))
            }

            function sliceAt(position, elementSize) -> start, length {
                let offset := wordAt(position)
                require(lt(offset, 0x100000000))
                length := wordAt(add(4, offset))
                require(lt(length, 0x100000000))
                start := add(0x24, offset)
                require(iszero(gt(add(start, mul(length, elementSize)), calldatasize())))
            }

            function element(start, index) -> word { word := calldataload(add(start, mul(index, 0x20))) }

            // Memory

            function FREE_POINTER() -> position { position := 0x40 }
            function sizeSince(start) -> size { size := sub(mload(FREE_POINTER()), start) }

            function append(word) {
                let end := mload(FREE_POINTER())
                mstore(end, word)
                mstore(FREE_POINTER(), add(end, 0x20))
            }

            function appendSlice(position, elementSize) {
                let start, length := sliceAt(position, elementSize)
                append(length)
                let size := mul(length, elementSize)
                let end := mload(FREE_POINTER())
                calldatacopy(end, start, size)
                mstore(FREE_POINTER(), add(end, and(add(size, 31), not(31))))
            }

            function returnWord(word) {
                mstore(0, word)
                return(0, 0x20)
            }

            // Errors and events

            function require(condition) {
                if iszero(condition) { revert(0, 0) }
            }

            function check(condition, selector) {
                if iszero(condition) {
                    mstore(0, shl(224, selector))
                    revert(0, 4)
                }
            }

            function ON_RECEIVED() -> selector { selector := 0xf23a6e61 } // onERC1155Received(address,address,uint256,uint256,bytes)
            function ON_BATCH_RECEIVED() -> selector { selector := 0xbc197c81 } // onERC1155BatchReceived(address,address,uint256[],uint256[],bytes)
            function INSUFFICIENT_BALANCE() -> selector { selector := 0xf4d678b8 } // InsufficientBalance()
            function LENGTH_MISMATCH() -> selector { selector := 0xff633a38 } // LengthMismatch()
            function NOT_AUTHORIZED() -> selector { selector := 0xea8e4eb5 } // NotAuthorized()
            function UNSAFE_RECIPIENT() -> selector { selector := 0x3da63931 } // UnsafeRecipient()
            function ZERO_ADDRESS() -> selector { selector := 0xd92e233d } // ZeroAddress()
            // TransferSingle(address,address,address,uint256,uint256)
            function TRANSFER_SINGLE() -> topic { topic := 0xc3d58168c5ae7397731d063d5bbf3d657854427343f4c083240f7aacaa2d0f62 }
            // TransferBatch(address,address,address,uint256[],uint256[])
            function TRANSFER_BATCH() -> topic { topic := 0x4a39dc06d4c0dbc64b70af90fd698a233a518aa5d07e595d983b8c0526c8f7fb }
        }
    }
}
