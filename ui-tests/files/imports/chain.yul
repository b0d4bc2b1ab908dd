{ import "middle.yul" sstore(0, twice(1)) }
