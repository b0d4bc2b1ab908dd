object "Parent" {
    code {
        import "1" as lib
        import "std/math"
        pub const FEE := add(lib.BASE, 5)
        const LATE := mul(const!(A as u16), FEE)
        switch calldataload(0)
        case FEE { sstore(LATE, lib.twice(min(FEE, calldataload(32)))) }
        default { mstore(memoryguard(lib.BASE), dataoffset("Child")) }
        sstore(dataoffset("late"), datasize("table"))
        sstore(dataoffset("table"), datasize("Parent"))
    }
    import "2"
    data "late" const!(D)
    data "table" include_bytes!("1")
}
#file
import "std/storage"
const BASE := shl(7, 1)
function twice(x) -> y {
    const TWO := 2
    y := mul(sload(mappingSlot(BASE, x)), TWO)
}
#file
abi { function twice(uint256 x) external view returns (uint256); }
object "Child" {
    code {
        import "1"
        dispatch!()
    }
}
