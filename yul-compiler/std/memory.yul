// Allocation by Solidity's convention: the word at 0x40 points to free memory, which starts at
// 0x80. Nothing is ever freed.
import "std/math" as math

// The start of `size` fresh bytes, rounded up to whole words. They need not be zero.
// It fails with `Panic(0x41)` if memory would pass 2^64 bytes.
function allocate(size) -> start {
    start := mload(0x40)
    // A program that has not set the pointer, as with `mstore(0x40, memoryguard(0x80))`, finds 0.
    if iszero(start) { start := 0x80 }
    let end := add(start, and(add(size, 31), not(31)))
    if shr(64, or(or(size, start), end)) { math._panic(0x41) }
    mstore(0x40, end)
}
