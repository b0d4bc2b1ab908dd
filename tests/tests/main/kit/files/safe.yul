abi {
    constructor(uint256 limit);
    function put(uint256 amount) external;
    event Put(uint256 amount);
    error TooMuch(uint256 amount);
}
object "Safe" {
    code {
        sstore(0, arguments!())
        datacopy(0, dataoffset("runtime"), datasize("runtime"))
        return(0, datasize("runtime"))
    }
    object "runtime" {
        code {
            import "limits.yul" as limits
            dispatch!()
            function put(amount) {
                limits.atMost(amount, sload(0))
                emit!(Put(amount))
            }
        }
    }
}
