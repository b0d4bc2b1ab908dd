// Declarations that the tests import.
pragma solidity ^0.8.0;

struct Pair { uint8 type; bytes $data; }
event Shared(Pair pair);
error Refused();
