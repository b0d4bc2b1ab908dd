// A counter that anyone can raise. The documentation's examples include this file.
object "Counter" {
    code {
        datacopy(0, dataoffset("runtime"), datasize("runtime"))
        return(0, datasize("runtime"))
    }
    object "runtime" {
        code {
            switch shr(224, calldataload(0))
            case 0x06661abd /* function count() view returns (uint256) */ {
                mstore(0, sload(countSlot()))
                return(0, 32)
            }
            case 0x1003e2d2 /* add(uint256 amount) */ {
                let count := add(sload(countSlot()), calldataload(4))
                if lt(count, calldataload(4)) { revert(0, 0) }
                sstore(countSlot(), count)
            }
            default { revert(0, 0) }

            function countSlot() -> slot { slot := 0 }
        }
    }
}
