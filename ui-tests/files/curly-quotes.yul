{ sstore(0, “a”) }
