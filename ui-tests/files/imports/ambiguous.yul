{ import "passes-std.yul" import "passes-own.yul" pop(min(1)) }
