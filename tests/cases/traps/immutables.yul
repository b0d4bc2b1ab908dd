// Every use of an immutable is patched, however the optimizer copies or drops it.
// deploy:
object "A" {
    code {
        let size := datasize("A_deployed")
        datacopy(64, dataoffset("A_deployed"), size)
        setimmutable(64, "a name that is longer than thirty-two bytes", caller())
        setimmutable(64, "seven", 7)
        setimmutable(64, "dropped", 8)
        return(64, size)
    }
    object "A_deployed" {
        code {
            function seven() -> s { s := loadimmutable("seven") }
            if 0 { sstore(9, loadimmutable("dropped")) }
            if calldataload(0) { sstore(2, seven()) }
            sstore(0, loadimmutable("a name that is longer than thirty-two bytes"))
            sstore(1, mul(seven(), seven()))
        }
    }
}
