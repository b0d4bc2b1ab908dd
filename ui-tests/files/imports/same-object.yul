object "Child" { code { } import "object.yul" }
