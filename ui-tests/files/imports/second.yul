import "first.yul"
