{ sstore(0, 1) }
