// Deploys counters with CREATE2, at addresses that are known beforehand.
object "Factory" {
    code {
        datacopy(0, dataoffset("runtime"), datasize("runtime"))
        return(0, datasize("runtime"))
    }

    object "runtime" {
        code {
            require(iszero(callvalue()))

            switch shr(224, calldataload(0))
            case 0xf79b99e9 /* deploy(bytes32,uint256) */ {
                require(eq(calldatasize(), 0x44))
                let counter := create2(0, CODE_START(), prepare(calldataload(0x24)), calldataload(4))
                if iszero(counter) {
                    mstore(0, 0xa6ef0ba1 /* AlreadyDeployed() */)
                    revert(0x1c, 4)
                }
                sstore(COUNT_SLOT(), add(sload(COUNT_SLOT()), 1))
                // Deployed(address,bytes32)
                log3(0, 0, 0x94bfd9af14ef450884c8a7ddb5734e2e1e14e70a1c84f0801cc5a29e34d26428, counter, calldataload(4))
                returnWord(counter)
            }
            case 0x0208a3b2 /* predict(bytes32,uint256) */ {
                require(eq(calldatasize(), 0x44))
                returnWord(predict(calldataload(4), calldataload(0x24)))
            }
            case 0xe9eb09f6 /* bump(bytes32,uint256) */ {
                require(eq(calldatasize(), 0x44))
                let counter := predict(calldataload(4), calldataload(0x24))
                require(extcodesize(counter))
                mstore(0, 0xd09de08a /* increment() */)
                require(call(gas(), counter, 0, 0x1c, 4, 0, 0x20))
                return(0, 0x20)
            }
            case 0xf905c15a /* deployed() */ { returnWord(sload(COUNT_SLOT())) }
            default { revert(0, 0) }

            // Puts the counter's init code and its argument in memory.
            function prepare(step) -> size {
                datacopy(CODE_START(), dataoffset("Counter"), datasize("Counter"))
                mstore(add(CODE_START(), datasize("Counter")), step)
                size := add(datasize("Counter"), 0x20)
            }

            function predict(salt, step) -> counter {
                mstore(0x40, keccak256(CODE_START(), prepare(step)))
                mstore(0x20, salt)
                mstore(0, address())
                mstore8(11, 0xff)
                counter := and(keccak256(11, 85), sub(shl(160, 1), 1))
            }

            function returnWord(word) {
                mstore(0, word)
                return(0, 0x20)
            }

            function CODE_START() -> position { position := 0x60 }
            function COUNT_SLOT() -> slot { slot := 0 }
            function require(condition) { if iszero(condition) { revert(0, 0) } }
        }

        // constructor(uint256 step)
        object "Counter" {
            code {
                codecopy(0, sub(codesize(), 0x20), 0x20)
                let step := mload(0)
                datacopy(0, dataoffset("Counter_deployed"), datasize("Counter_deployed"))
                setimmutable(0, "step", step)
                return(0, datasize("Counter_deployed"))
            }

            object "Counter_deployed" {
                code {
                    switch shr(224, calldataload(0))
                    case 0xd09de08a /* increment() */ { sstore(0, add(sload(0), loadimmutable("step"))) }
                    case 0x06661abd /* count() */ { }
                    default { revert(0, 0) }
                    mstore(0, sload(0))
                    return(0, 0x20)
                }
            }
        }
    }
}
