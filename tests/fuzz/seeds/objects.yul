/// @use-src 0:"a.sol"
object "A" {
    code {
        /// @src 0:1:2 "constructor"
        let size := datasize("A_deployed")
        datacopy(0, dataoffset("A_deployed"), size)
        setimmutable(0, "owner", caller())
        sstore(0, datasize("A_deployed.table"))
        return(0, size)
    }
    object "A_deployed" {
        code {
            switch shr(224, calldataload(0))
            case selector!("owner()") { mstore(0, loadimmutable("owner")) }
            case 0x70a08231 /* balanceOf(address) */ { mstore(0, linkersymbol("a.sol:L")) }
            default { datacopy(0, dataoffset("table"), 3) }
            log1(0, 32, topic!("Seen(uint256)"))
            return(0, 32)
        }
        data "table" hex"01_0203"
        data ".metadata" "end\x00\u00e9"
    }
}
