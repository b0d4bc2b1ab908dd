abi {
    constructor(address token, address payee, uint256 total, uint256 duration);
    function release() external returns (uint256 amount);
}
object "Vesting" {
    code {
        let token, payee, total, duration := arguments!()
        datacopy(0, dataoffset("runtime"), datasize("runtime"))
        setimmutable(0, "token", token)
        setimmutable(0, "payee", payee)
        setimmutable(0, "total", total)
        setimmutable(0, "start", timestamp())
        setimmutable(0, "duration", duration)
        return(0, datasize("runtime"))
    }
    object "runtime" {
        code {
            import "schedule.yul"
            import "std/token"
            const RELEASED_SLOT := 0

            dispatch!()
            function release() -> amount {
                let due := vested(loadimmutable("total"), loadimmutable("start"), loadimmutable("duration"))
                amount := sub(due, sload(RELEASED_SLOT))
                sstore(RELEASED_SLOT, due)
                safeTransfer(loadimmutable("token"), loadimmutable("payee"), amount)
            }
        }
    }
}
