//! Keccak-256 as a `const fn`, for the hash of bytecode that holds Rust constants.
//!
//! rustc interprets this for every such module, and refuses a constant that takes too many jumps
//! and calls. So a round has neither: the usual `const` implementations loop over the lanes.

/// The bytes that one permutation absorbs.
const RATE: usize = 136;

/// Each bit `2^j - 1` of a round's constant comes from a linear feedback shift register.
const ROUND_CONSTANTS: [u64; 24] = {
    let (mut constants, mut register, mut step) = ([0; 24], 1u8, 0);
    while step < 24 * 7 {
        constants[step / 7] |= (register as u64 & 1) << ((1 << (step % 7)) - 1);
        register = (register << 1) ^ ((register >> 7) * 0x71);
        step += 1;
    }
    constants
};

/// The hash of `bytes`.
pub const fn keccak256(bytes: &[u8]) -> [u8; 32] {
    let mut state = [0; 25];
    let (mut blocks, rest) = bytes.as_chunks::<RATE>();
    while let [block, others @ ..] = blocks {
        state = absorbed(state, block);
        blocks = others;
    }
    let mut last = [0; RATE];
    last.split_at_mut(rest.len()).0.copy_from_slice(rest);
    last[rest.len()] = 0x01;
    last[RATE - 1] |= 0x80;
    state = absorbed(state, &last);
    let (mut hash, mut index) = ([0; 32], 0);
    while index < hash.len() {
        hash[index] = (state[index / 8] >> (index % 8 * 8)) as u8;
        index += 1;
    }
    hash
}

const fn absorbed(mut state: [u64; 25], block: &[u8; RATE]) -> [u64; 25] {
    let (lanes, mut index) = (block.as_chunks().0, 0);
    while index < lanes.len() {
        state[index] ^= u64::from_le_bytes(lanes[index]);
        index += 1;
    }
    permuted(state)
}

macro_rules! rotated {
    ($lane:expr, 0) => {
        $lane
    };
    ($lane:expr, $bits:tt) => {{
        let lane = $lane;
        lane << $bits | lane >> const { 64 - $bits }
    }};
}

/// One row of the next state, from the five lanes that move into it, each with its rotation.
macro_rules! row {
    ($($lane:expr, $bits:tt);*) => {{
        let (a, b, c, d, e) = ($(rotated!($lane, $bits)),*);
        (a ^ (!b & c), b ^ (!c & d), c ^ (!d & e), d ^ (!e & a), e ^ (!a & b))
    }};
}

/// Keccak-f[1600]. The rows are `a` to `e`, and their fields are the columns.
const fn permuted(s: [u64; 25]) -> [u64; 25] {
    let mut a = (s[0], s[1], s[2], s[3], s[4]);
    let mut b = (s[5], s[6], s[7], s[8], s[9]);
    let mut c = (s[10], s[11], s[12], s[13], s[14]);
    let mut d = (s[15], s[16], s[17], s[18], s[19]);
    let mut e = (s[20], s[21], s[22], s[23], s[24]);
    let mut round = 0;
    while round < ROUND_CONSTANTS.len() {
        let parity = (
            a.0 ^ b.0 ^ c.0 ^ d.0 ^ e.0,
            a.1 ^ b.1 ^ c.1 ^ d.1 ^ e.1,
            a.2 ^ b.2 ^ c.2 ^ d.2 ^ e.2,
            a.3 ^ b.3 ^ c.3 ^ d.3 ^ e.3,
            a.4 ^ b.4 ^ c.4 ^ d.4 ^ e.4,
        );
        let t = (
            parity.4 ^ rotated!(parity.1, 1),
            parity.0 ^ rotated!(parity.2, 1),
            parity.1 ^ rotated!(parity.3, 1),
            parity.2 ^ rotated!(parity.4, 1),
            parity.3 ^ rotated!(parity.0, 1),
        );
        (a, b, c, d, e) = (
            row!(a.0 ^ t.0, 0; b.1 ^ t.1, 44; c.2 ^ t.2, 43; d.3 ^ t.3, 21; e.4 ^ t.4, 14),
            row!(a.3 ^ t.3, 28; b.4 ^ t.4, 20; c.0 ^ t.0, 3; d.1 ^ t.1, 45; e.2 ^ t.2, 61),
            row!(a.1 ^ t.1, 1; b.2 ^ t.2, 6; c.3 ^ t.3, 25; d.4 ^ t.4, 8; e.0 ^ t.0, 18),
            row!(a.4 ^ t.4, 27; b.0 ^ t.0, 36; c.1 ^ t.1, 10; d.2 ^ t.2, 15; e.3 ^ t.3, 56),
            row!(a.2 ^ t.2, 62; b.3 ^ t.3, 55; c.4 ^ t.4, 39; d.0 ^ t.0, 41; e.1 ^ t.1, 2),
        );
        a.0 ^= ROUND_CONSTANTS[round];
        round += 1;
    }
    [
        a.0, a.1, a.2, a.3, a.4, b.0, b.1, b.2, b.3, b.4, c.0, c.1, c.2, c.3, c.4, d.0, d.1, d.2,
        d.3, d.4, e.0, e.1, e.2, e.3, e.4,
    ]
}
