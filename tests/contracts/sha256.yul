// SHA-256 as FIPS 180-4 defines it, without the precompile.
object "Sha256" {
    code {
        datacopy(0, dataoffset("runtime"), datasize("runtime"))
        return(0, datasize("runtime"))
    }

    object "runtime" {
        code {
            switch shr(224, calldataload(0))
            case 0xaa1e84de /* hash(bytes) */ {
                let argument := add(4, calldataload(4))
                let length := calldataload(argument)
                require(lt(length, calldatasize()))
                mstore(0, digest(add(argument, 32), length))
                return(0, 32)
            }
            default { revert(0, 0) }

            // Memory: 64 round constants of 4 bytes, 64 words of schedule, the padded message.
            function CONSTANTS() -> position { position := 0x20 }
            function SCHEDULE() -> position { position := 0x120 }
            function MESSAGE() -> position { position := 0x920 }

            // The state is eight 32-bit words in one, the first one highest.
            function digest(start, length) -> state {
                datacopy(CONSTANTS(), dataoffset("constants"), datasize("constants"))
                let end := add(MESSAGE(), and(add(length, 72), not(63)))
                mstore(sub(end, 32), mul(length, 8))
                calldatacopy(MESSAGE(), start, length)
                mstore8(add(MESSAGE(), length), 0x80)

                state := 0x6a09e667bb67ae853c6ef372a54ff53a510e527f9b05688c1f83d9ab5be0cd19
                for { let chunk := MESSAGE() } lt(chunk, end) { chunk := add(chunk, 64) } {
                    expand(chunk)
                    state := addLanes(state, compress(state))
                }
            }

            function expand(chunk) {
                for { let t := 0 } lt(t, 16) { t := add(t, 1) } {
                    setSchedule(t, load32(chunk, t))
                }
                for { let t := 16 } lt(t, 64) { t := add(t, 1) } {
                    let early := add(smallSigma0(schedule(sub(t, 15))), schedule(sub(t, 16)))
                    let late := add(smallSigma1(schedule(sub(t, 2))), schedule(sub(t, 7)))
                    setSchedule(t, low32(add(early, late)))
                }
            }

            function compress(state) -> mixed {
                let a := lane(state, 0)
                let b := lane(state, 1)
                let c := lane(state, 2)
                let d := lane(state, 3)
                let e := lane(state, 4)
                let f := lane(state, 5)
                let g := lane(state, 6)
                let h := lane(state, 7)
                for { let t := 0 } lt(t, 64) { t := add(t, 1) } {
                    let first := add(load32(CONSTANTS(), t), schedule(t))
                    first := add(add(choose(e, f, g), bigSigma1(e)), add(h, first))
                    h := g
                    g := f
                    f := e
                    e := low32(add(d, first))
                    first := add(add(majority(a, b, c), bigSigma0(a)), first)
                    d := c
                    c := b
                    b := a
                    a := low32(first)
                }
                mixed := join(join(join(join(join(join(join(a, b), c), d), e), f), g), h)
            }

            function addLanes(x, y) -> sum {
                for { let i := 0 } lt(i, 8) { i := add(i, 1) } {
                    sum := join(sum, low32(add(lane(x, i), lane(y, i))))
                }
            }

            function choose(x, y, z) -> r { r := xor(and(x, y), and(not(x), z)) }
            function majority(x, y, z) -> r { r := xor(xor(and(x, y), and(x, z)), and(y, z)) }
            function bigSigma0(x) -> r { r := xor(xor(rotate(x, 2), rotate(x, 13)), rotate(x, 22)) }
            function bigSigma1(x) -> r { r := xor(xor(rotate(x, 6), rotate(x, 11)), rotate(x, 25)) }
            function smallSigma0(x) -> r { r := xor(xor(rotate(x, 7), rotate(x, 18)), shr(3, x)) }
            function smallSigma1(x) -> r { r := xor(xor(rotate(x, 17), rotate(x, 19)), shr(10, x)) }
            function rotate(x, bits) -> r { r := low32(or(shr(bits, x), shl(sub(32, bits), x))) }

            function low32(x) -> r { r := and(x, 0xffffffff) }
            function lane(word, index) -> r { r := low32(shr(mul(32, sub(7, index)), word)) }
            function join(high, low) -> r { r := or(shl(32, high), low) }
            function load32(base, index) -> r { r := shr(224, mload(add(base, mul(index, 4)))) }
            function schedule(t) -> r { r := mload(add(SCHEDULE(), mul(t, 32))) }
            function setSchedule(t, word) { mstore(add(SCHEDULE(), mul(t, 32)), word) }
            function require(condition) { if iszero(condition) { revert(0, 0) } }
        }

        data "constants" hex"428a2f9871374491b5c0fbcfe9b5dba53956c25b59f111f1923f82a4ab1c5ed5d807aa9812835b01243185be550c7dc372be5d7480deb1fe9bdc06a7c19bf174e49b69c1efbe47860fc19dc6240ca1cc2de92c6f4a7484aa5cb0a9dc76f988da983e5152a831c66db00327c8bf597fc7c6e00bf3d5a7914706ca63511429296727b70a852e1b21384d2c6dfc53380d13650a7354766a0abb81c2c92e92722c85a2bfe8a1a81a664bc24b8b70c76c51a3d192e819d6990624f40e3585106aa07019a4c1161e376c082748774c34b0bcb5391c0cb34ed8aa4a5b9cca4f682e6ff3748f82ee78a5636f84c878148cc7020890befffaa4506cebbef9a3f7c67178f2"
    }
}
