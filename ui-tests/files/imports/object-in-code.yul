{ import "object.yul" }
