// A guard against re-entrancy, in transient storage, so it needs cancun or later.
//
// Call `unlock` before each `return` or `stop` that follows a `lock`. A failure unlocks by itself.

// No known text hashes to this, so no mapping can reach it.
const _LOCK_SLOT := sub(keccak!("yul.std.lock"), 1)

// Fails with `Reentrancy()` if the contract is locked.
function lock() {
    requireUnlocked()
    tstore(_LOCK_SLOT, 1)
}

function unlock() {
    tstore(_LOCK_SLOT, 0)
}

// The check alone, for a `view` function that must not show a half-made change.
function requireUnlocked() {
    if tload(_LOCK_SLOT) {
        mstore(0, selector!("Reentrancy()"))
        revert(0x1c, 4)
    }
}
