// Typed Yul, as proof verifiers for `solc --yul` were written.
object "Typed" {
    code {
        datacopy(0, dataoffset("runtime"), datasize("runtime"))
        return(0, datasize("runtime"))
    }
    object "runtime" {
        code {
            switch shr(224, calldataload(0))
            case 0xc55bfd68 /* requirePoint(uint256,uint256) */ {
                let success:bool := eq(calldatasize(), 68)
                success := and(isOnCurve(calldataload(4), calldataload(36)), success)
                if not(success) { revert(0, 0) }
            }
            case 0x739ca28b /* choose(uint256,uint256,uint256) */ {
                let first:bool := u256_to_bool(calldataload(4))
                let mask := sub(bool_to_u256(first), 1)
                mstore(0, bitor(bitand(bitnot(mask), calldataload(36)), bitand(mask, calldataload(68))))
                return(0, 32)
            }
            case 0xda691bad /* parity(uint256) */ {
                let odd:bool
                for { let rest := calldataload(4) } not(eq(rest, 0)) { rest := shr(1, rest) } {
                    odd := xor(odd, u256_to_bool(bitand(rest, 1)))
                }
                switch odd
                case true { mstore(0, 1) }
                case false { mstore(0, bitxor(5, 5)) }
                return(0, 32)
            }
            case 0x6f49b255 /* requireFlag(uint256) */ { popbool(u256_to_bool(calldataload(4))) }
            default { revert(0, 0) }

            // y^2 = x^3 + 3 in the field of BN254.
            function isOnCurve(x, y) -> valid:bool {
                let p := 0x30644e72e131a029b85045b68181585d97816a916871ca8d3c208c16d87cfd47
                if or(not(lt(x, p)), not(lt(y, p))) { leave }
                valid := eq(mulmod(y, y, p), addmod(mulmod(mulmod(x, x, p), x, p), 3, p))
            }
        }
    }
}
