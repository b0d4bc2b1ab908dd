{
    let total := 1
    sstore(0, totl)
    { let total := 2 }
}
