abi {
    function grant(address token, address payee, uint256 total) external returns (address vesting);
    function releaseAll(address[] vestings) external returns (uint256 sum);
    event Granted(address indexed payee, address vesting);
    import "vesting.yul" as IVesting;
}
object "Grants" {
    code {
        arguments!()
        datacopy(0, dataoffset("runtime"), datasize("runtime"))
        return(0, datasize("runtime"))
    }
    object "runtime" {
        code {
            import "std/token"
            pub const DURATION := mul(365, 86400)

            dispatch!()
            function grant(token, payee, total) -> vesting {
                // The creation code, and after it the constructor's arguments.
                let size := datasize("Vesting")
                datacopy(0, dataoffset("Vesting"), size)
                mstore(size, token)
                mstore(add(size, 32), payee)
                mstore(add(size, 64), total)
                mstore(add(size, 96), DURATION)
                vesting := create(0, 0, add(size, 128))
                if iszero(vesting) { revert!(Error("creation failed")) }
                safeTransferFrom(token, caller(), vesting, total)
                emit!(Granted(payee, vesting))
            }
            function releaseAll(offset, count) -> sum {
                for { let i := 0 } lt(i, count) { i := add(i, 1) } {
                    let vesting := calldataload(add(offset, mul(i, 32)))
                    sum := add(sum, call!(vesting, IVesting.release()))
                }
            }
        }
        import "vesting.yul"
    }
}
