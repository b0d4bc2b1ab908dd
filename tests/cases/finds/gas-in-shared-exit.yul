// Sharing these endings must not make `gas()` a parameter.
// call: bytes=00000001
// call: bytes=00000002
{
    switch shr(224, calldataload(0))
    case 1 { mstore(0, call(gas(), calldataload(4), calldataload(36), 0, 0, 0, 0)) log1(0, 32, 0x1234567890abcdef1234567890abcdef) return(0, 32) }
    case 2 { mstore(0, call(2300, calldataload(4), calldataload(36), 0, 0, 0, 0)) log1(0, 32, 0x1234567890abcdef1234567890abcdef) return(0, 32) }
    case 3 { mstore(0, call(sload(0), calldataload(4), calldataload(36), 0, 0, 0, 0)) log1(0, 32, 0x1234567890abcdef1234567890abcdef) return(0, 32) }
}
