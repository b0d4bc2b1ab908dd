function twice(x) -> y {
    y := mull(x, 2)
}
