// Two tail calls fall through at one offset. The byte checker took a way that no run takes for a fault.
// build: runs=200 steps=:
// fork: homestead
// call:
{
    let v := outer(0)
    function show() { log1(0, 0, 0) }
    function show_with(value) { log1(0, 0, 0) }
    function inner(a, b, c, d) -> r {}
    function middle(a, b, c, d) -> r { r := inner(0, b, c, d) }
    function outer(a) -> r {
        show()
        show_with(a)
        r := middle(0, 0, 0, 0)
    }
}
