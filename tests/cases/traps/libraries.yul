// A linker symbol is an address-sized value that is not known to be zero.
{
    sstore(0, linkersymbol("library.sol:Library"))
    if eq(linkersymbol("library.sol:Library"), linkersymbol("library.sol:Alias")) { sstore(1, 1) }
}
