//! Reads the ABI off a dispatcher, and holds code against a declared ABI.
