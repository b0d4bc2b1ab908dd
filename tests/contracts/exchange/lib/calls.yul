// Reading a call's arguments, answering it, and calling others.

function selector() -> method {
    if or(callvalue(), lt(calldatasize(), 4)) { revert(0, 0) }
    method := shr(224, calldataload(0))
}

function wordArgument(index) -> word {
    let offset := add(4, shl(5, index))
    if lt(calldatasize(), add(offset, 32)) { revert(0, 0) }
    word := calldataload(offset)
}

function addressArgument(index) -> account {
    account := wordArgument(index)
    if shr(160, account) { revert(0, 0) }
}

function returnWord(word) {
    mstore(0, word)
    return(0, 32)
}

function returnWords(first, second) {
    mstore(0, first)
    mstore(32, second)
    return(0, 64)
}

function fail(error) {
    mstore(0, error)
    revert(28, 4)
}

// Calls a function of up to three words that returns up to two, and passes a failure on.
function invoke(target, method, a, b, c, results) -> first, second {
    mstore(0, method)
    mstore(32, a)
    mstore(64, b)
    mstore(96, c)
    if iszero(call(gas(), target, 0, 28, 100, 0, 64)) {
        returndatacopy(0, 0, returndatasize())
        revert(0, returndatasize())
    }
    if or(lt(returndatasize(), shl(5, results)), iszero(extcodesize(target))) { revert(0, 0) }
    first := mload(0)
    second := mload(32)
}
