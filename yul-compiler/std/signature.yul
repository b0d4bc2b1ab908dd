// ECDSA signatures and EIP-712 digests. Each function changes only the first 64 bytes of memory.

// Half the order of secp256k1, rounded down.
const _HALF_ORDER := 0x7fffffffffffffffffffffffffffffff5d576e7357a4501ddfe92f46681b20a0

// The address that signed `digest`, which is never zero. It fails with `InvalidSignature()` if
// there is none. Anyone can turn a signature into a second one by negating `s`, so as in EIP-2
// only the one with the lower `s` is taken.
function recover(digest, v, r, s) -> signer {
    let saved := mload(0x40)
    let alsoSaved := mload(0x60)
    mstore(0x00, digest)
    mstore(0x20, v)
    mstore(0x40, r)
    mstore(0x60, s)
    // The precompile returns nothing for a bad signature.
    let succeeded := staticcall(gas(), 1, 0, 0x80, 0, 0x20)
    if or(gt(s, _HALF_ORDER), iszero(and(succeeded, eq(returndatasize(), 0x20)))) {
        mstore(0, selector!("InvalidSignature()"))
        revert(0x1c, 4)
    }
    signer := mload(0)
    mstore(0x40, saved)
    mstore(0x60, alsoSaved)
}

// The EIP-712 domain of this contract on this chain. Pass hashes, as in `keccak!("Token")`.
function domainSeparator(nameHash, versionHash) -> separator {
    let first := mload(0x40)
    let second := mload(0x60)
    let third := mload(0x80)
    mstore(0x00, keccak!("EIP712Domain(string name,string version,uint256 chainId,address verifyingContract)"))
    mstore(0x20, nameHash)
    mstore(0x40, versionHash)
    mstore(0x60, chainid())
    mstore(0x80, address())
    separator := keccak256(0, 0xa0)
    mstore(0x40, first)
    mstore(0x60, second)
    mstore(0x80, third)
}

// What is signed for a struct of this hash in this domain.
function typedDataDigest(separator, structHash) -> digest {
    let saved := mload(0x40)
    mstore(0x00, 0x1901)
    mstore(0x20, separator)
    mstore(0x40, structHash)
    digest := keccak256(0x1e, 0x42)
    mstore(0x40, saved)
}
