import "own-min.yul"
