function min(a) -> b { b := a }
