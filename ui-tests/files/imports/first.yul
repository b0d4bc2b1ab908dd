import "second.yul"
