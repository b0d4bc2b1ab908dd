abi {
    enum Side { Buy, Sell }
    struct Leg { address to; int8[2] parts; }
    constructor(string name) payable;
    function fill(Leg leg, Side[] sides, bytes[] deep) external returns (string);
    receive() external payable;
    event Filled(Leg indexed leg, bytes note) anonymous;
    error Late(uint64 by, string why);
    interface IPool { function quote(bytes data) external view returns (Side, uint8[]); }
}
object "A" {
    code {
        let name, length := arguments!()
        sstore(0, keccak256(name, length))
        datacopy(0, dataoffset("B"), datasize("B"))
        return(0, datasize("B"))
    }
    object "B" { code {
        mstore(0x40, memoryguard(0x80))
        dispatch!()
        function receive() { revert!(Late(timestamp(), "closed")) }
        function fill(to, a, b, _sides, _count, deep) -> offset, length {
            deep, offset, length := call!(to, IPool.quote(0, deep), gas = 9000)
            emit!(Filled(to, a, b, offset, length))
        }
    } }
}
