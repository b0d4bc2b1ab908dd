function f() { }
let fee := 30
