// A store that wrapped below zero was moved to the start of memory together with the output.
// call: 0
// call: 0x40
{
    let p := and(calldataload(0), 0xff)
    mstore(sub(p, 4), caller())
    return(p, 28)
}
