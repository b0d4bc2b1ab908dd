// A jump table must send values outside it, and values that wrap, to the default.
// call: 0x0
// call: 0x2
// call: 0x3
// call: 0x4
// call: 0x24
// call: 0x45
// call: 0x46
// call: 0x103
// call: 0x10004
// call: 0x8000000000000000000000000000000000000000000000000000000000000000
// call: 0x8000000000000000000000000000000000000000000000000000000000000003
// call: 0xffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffff
// call: 0xfffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffe
// call: 0x100000000000000000000000000000000000000000000000000000000000005
{
    switch calldataload(0)
    case 3 { sstore(3, 10) }
    case 4 { sstore(4, 17) }
    case 5 { sstore(0, 26) }
    case 6 { sstore(1, 37) }
    case 7 { sstore(2, 50) }
    case 8 { sstore(3, 65) }
    case 9 { sstore(4, 82) }
    case 10 { sstore(0, 101) }
    case 11 { sstore(1, 122) }
    case 12 { sstore(2, 145) }
    case 13 { sstore(3, 170) }
    case 14 { sstore(4, 197) }
    case 15 { sstore(0, 226) }
    case 16 { sstore(1, 257) }
    case 17 { sstore(2, 290) }
    case 18 { sstore(3, 325) }
    case 19 { sstore(4, 362) }
    case 20 { sstore(0, 401) }
    case 21 { sstore(1, 442) }
    case 22 { sstore(2, 485) }
    case 23 { sstore(3, 530) }
    case 24 { sstore(4, 577) }
    case 25 { sstore(0, 626) }
    case 26 { sstore(1, 677) }
    case 27 { sstore(2, 730) }
    case 28 { sstore(3, 785) }
    case 29 { sstore(4, 842) }
    case 30 { sstore(0, 901) }
    case 31 { sstore(1, 962) }
    case 32 { sstore(2, 1025) }
    case 33 { sstore(3, 1090) }
    case 34 { sstore(4, 1157) }
    case 35 { sstore(0, 1226) }
    case 36 { sstore(1, 1297) }
    case 37 { sstore(2, 1370) }
    case 38 { sstore(3, 1445) }
    case 39 { sstore(4, 1522) }
    case 40 { sstore(0, 1601) }
    case 41 { sstore(1, 1682) }
    case 42 { sstore(2, 1765) }
    case 43 { sstore(3, 1850) }
    case 44 { sstore(4, 1937) }
    case 45 { sstore(0, 2026) }
    case 46 { sstore(1, 2117) }
    case 47 { sstore(2, 2210) }
    case 48 { sstore(3, 2305) }
    case 49 { sstore(4, 2402) }
    case 50 { sstore(0, 2501) }
    case 51 { sstore(1, 2602) }
    case 52 { sstore(2, 2705) }
    case 53 { sstore(3, 2810) }
    case 54 { sstore(4, 2917) }
    case 55 { sstore(0, 3026) }
    case 56 { sstore(1, 3137) }
    case 57 { sstore(2, 3250) }
    case 58 { sstore(3, 3365) }
    case 59 { sstore(4, 3482) }
    case 60 { sstore(0, 3601) }
    case 61 { sstore(1, 3722) }
    case 62 { sstore(2, 3845) }
    case 63 { sstore(3, 3970) }
    case 64 { sstore(4, 4097) }
    case 65 { sstore(0, 4226) }
    case 66 { sstore(1, 4357) }
    case 67 { sstore(2, 4490) }
    case 68 { sstore(3, 4625) }
    case 69 { sstore(4, 4762) }
    case 57896044618658097711785492504343953926634992332820282019728792003956564819968 { sstore(3, 9607) }
    case 115792089237316195423570985008687907853269984665640564039457584007913129639935 { sstore(0, 6911) }
    default { sstore(9, 9) }
}
