{ import "std/math" import "own-min.yul" }
