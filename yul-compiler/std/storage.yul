// Storage laid out as Solidity lays it out. It uses the first 64 bytes of memory.
import "std/math" as math

// The slot of `mapping[key]`, for a mapping declared at `slot`. Nest the calls for a nested mapping.
function mappingSlot(slot, key) -> entry {
    mstore(0, key)
    mstore(32, slot)
    entry := keccak256(0, 64)
}

// The field of `width` bits that starts `offset` bits from the low end of `word`.
function getField(word, offset, width) -> value {
    value := and(shr(offset, word), _ones(width))
}

// `word` with `value` in that field. It fails with `Panic(0x11)` if the value does not fit, and so
// never spills into a neighbour or loses bits.
function setField(word, offset, width, value) -> changed {
    let mask := shl(offset, _ones(width))
    if gt(value, shr(offset, mask)) { math._panic(0x11) }
    changed := or(and(word, not(mask)), shl(offset, value))
}

function _ones(width) -> mask {
    mask := sub(shl(width, 1), 1)
}
