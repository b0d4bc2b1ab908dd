{ import "first.yul" }
