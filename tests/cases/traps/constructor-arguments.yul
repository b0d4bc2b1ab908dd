// datasize of the object itself is where the arguments start.
// deploy: 5 6
// call:
object "A" {
    code {
        let length := sub(codesize(), datasize("A"))
        codecopy(0, datasize("A"), length)
        sstore(0, length)
        sstore(1, mload(32))
        return(0, 1)
    }
    data "unused" hex"00112233"
}
