// Runs another contract's code on its own storage. That contract's address is an immutable.
//
// constructor(address implementation)
object "Proxy" {
    code {
        codecopy(0, sub(codesize(), 32), 32)
        let implementation := mload(0)
        if iszero(extcodesize(implementation)) { revert(0, 0) }

        let size := datasize("runtime")
        datacopy(0, dataoffset("runtime"), size)
        setimmutable(0, "implementation", implementation)
        return(0, size)
    }

    object "runtime" {
        code {
            switch shr(224, calldataload(0))
            case 0x5c60da1b /* implementation() */ {
                mstore(0, implementation())
                return(0, 32)
            }
            default { forward(implementation()) }

            function implementation() -> target { target := loadimmutable("implementation") }

            function forward(target) {
                calldatacopy(0, 0, calldatasize())
                let succeeded := delegatecall(gas(), target, 0, calldatasize(), 0, 0)
                returndatacopy(0, 0, returndatasize())
                switch succeeded
                case 0 { revert(0, returndatasize()) }
                default { return(0, returndatasize()) }
            }
        }
    }
}
