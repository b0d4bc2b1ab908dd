// Collects answers, and leaves the arithmetic to the linked library of statistics.yul.
object "Survey" {
    code {
        if iszero(extcodesize(linkersymbol("statistics.yul:Statistics"))) { revert(0, 0) }
        datacopy(0, dataoffset("runtime"), datasize("runtime"))
        return(0, datasize("runtime"))
    }

    object "runtime" {
        code {
            if callvalue() { revert(0, 0) }

            switch shr(224, calldataload(0))
            case 0x06f70295 /* answer(uint256) */ {
                pop(statistics(0x377144a6 /* record(uint256,uint256) */, calldataload(4)))
            }
            case 0xb16a867c /* summary() */ {
                let mean := statistics(0x59c1b36f /* mean(uint256) */, 0)
                let deviation := statistics(0xfb690cd3 /* deviation(uint256) */, 0)
                mstore(0, sload(SERIES_SLOT()))
                mstore(32, mean)
                mstore(64, deviation)
                return(0, 96)
            }
            default { revert(0, 0) }

            function SERIES_SLOT() -> slot { slot := 7 }

            function statistics(selector, argument) -> result {
                mstore(0, selector)
                mstore(32, SERIES_SLOT())
                mstore(64, argument)
                if iszero(delegatecall(gas(), linkersymbol("statistics.yul:Statistics"), 28, 68, 0, 32)) {
                    returndatacopy(0, 0, returndatasize())
                    revert(0, returndatasize())
                }
                result := mload(0)
            }
        }
    }
}
