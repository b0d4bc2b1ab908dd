{ import "statements.yul" }
