import "broken.yul"
