// A loop without effects that never ends is kept.
// call: 0
// call: 2
{
    let x := calldataload(0)
    function spin(n) { for {} n {} { n := or(n, 1) } }
    spin(x)
    sstore(0, 1)
}
