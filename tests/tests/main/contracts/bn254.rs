//! More values are live in this contract than the stack can reach; solc refuses it.

use yul_runtime::primitives::{Address, U256, uint};
use yul_runtime::sol_types::{SolCall, SolValue};
use yul_runtime::testing::Contract;

use super::{assert_bare_revert, checked_chain, word};

yul_runtime::yul! {
    mod curve {
        #![allow(unchecked_value)]
        #![allow(memory_relocation)]
        abi {
            function add(uint256[4] a, uint256[4] b) external view returns (uint256[4]);
            function double(uint256[4]) external view returns (uint256[4]);
            function multiply(uint256[4] point, uint256 scalar) external view returns (uint256[4]);
        }
        include!("contracts/bn254.yul")
    }
}

const UNOPTIMIZED: &[u8] = yul_runtime::include_yul!(
    #![allow(memory_relocation)]
    #![optimize(false)]
    "contracts/bn254.yul"
);

type Point = [U256; 4];

const INFINITY: Point = [U256::ZERO; 4];

// The generator of EIP-197, and its multiples as py_ecc 8.0.0 computes them.
uint! {
    const PRIME: U256 = 0x30644e72e131a029b85045b68181585d97816a916871ca8d3c208c16d87cfd47_U256;
    const ORDER: U256 = 0x30644e72e131a029b85045b68181585d2833e84879b9709143e1f593f0000001_U256;
    const G: Point = [
        0x1800deef121f1e76426a00665e5c4479674322d4f75edadd46debd5cd992f6ed_U256,
        0x198e9393920d483a7260bfb731fb5d25f1aa493335a9e71297e485b7aef312c2_U256,
        0x12c85ea5db8c6deb4aab71808dcb408fe3d1e7690c43d37b4ce6cc0166fa7daa_U256,
        0x090689d0585ff075ec9e99ad690c3395bc4b313370b38ef355acdadcd122975b_U256,
    ];
    const TWO_G: Point = [
        0x27dc7234fd11d3e8c36c59277c3e6f149d5cd3cfa9a62aee49f8130962b4b3b9_U256,
        0x203e205db4f19b37b60121b83a7333706db86431c6d835849957ed8c3928ad79_U256,
        0x04bb53b8977e5f92a0bc372742c4830944a59b4fe6b1c0466e2a6dad122b5d2e_U256,
        0x195e8aa5b7827463722b8c153931579d3505566b4edf48d498e185f0509de152_U256,
    ];
    const THREE_G: Point = [
        0x06064e784db10e9051e52826e192715e8d7e478cb09a5e0012defa0694fbc7f5_U256,
        0x1014772f57bb9742735191cd5dcfe4ebbc04156b6878a0a7c9824f32ffb66e85_U256,
        0x058e1d5681b5b9e0074b0f9c8d2c68a069b920d74521e79765036d57666c5597_U256,
        0x021e2335f3354bb7922ffcc2f38d3323dd9453ac49b55441452aeaca147711b2_U256,
    ];
    const K: U256 = 0x20000000000000000000000000000000000000000000000000000000deadbeef_U256;
    const K_G: Point = [
        0x2ea1147daa9c6317204485ca8b185574b05e8dd1dd59198e58d4248b4a6f85a2_U256,
        0x1dcbb59a7ecaa24d200989938675669a59e48b7814ccf28e2fd3cd94fb69770d_U256,
        0x0ced4f21924a674b17d0fa7eff13c66bb8200b813c73455b9a83750bdc93e7a4_U256,
        0x0d8346889e6d723a33e835a3ecbd0ba3a9f2f6276f5f60b79e35d6287e343213_U256,
    ];
}

/// With the optimizer, and without it.
fn both_builds() -> [Contract; 2] {
    let chain = checked_chain();
    [
        chain.deploy(curve::ARTIFACT),
        chain.deploy_code(UNOPTIMIZED),
    ]
    .map(Result::unwrap)
}

fn multiply(curve: &Contract, scalar: U256) -> Point {
    curve.view(curve::multiplyCall::new((G, scalar))).unwrap()
}

#[test]
fn adds_doubles_and_multiplies_to_the_known_points() {
    for curve in both_builds() {
        let add = |a, b| curve.view(curve::addCall { a, b }).unwrap();
        assert_eq!(curve.view(curve::doubleCall(G)).unwrap(), TWO_G);
        assert_eq!(add(G, G), TWO_G);
        assert_eq!([add(G, TWO_G), add(TWO_G, G)], [THREE_G; 2]);
        assert_eq!(multiply(&curve, K), K_G);
    }
}

#[test]
fn infinity_is_the_neutral_element() {
    for curve in both_builds() {
        let add = |a, b| curve.view(curve::addCall { a, b }).unwrap();
        assert_eq!([add(G, INFINITY), add(INFINITY, G)], [G; 2]);
        assert_eq!(add(G, [G[0], G[1], PRIME - G[2], PRIME - G[3]]), INFINITY);
        assert_eq!(multiply(&curve, ORDER), INFINITY);
    }
}

#[test]
fn refuses_a_point_off_the_curve() {
    for curve in both_builds() {
        assert_bare_revert(curve.view(curve::doubleCall([G[1], G[0], G[2], G[3]])));
        assert_bare_revert(curve.view(curve::doubleCall([G[0] + PRIME, G[1], G[2], G[3]])));
    }
}

/// e(kP, G) e(-P, kG) = 1, where revm computes kP and the pairings.
#[test]
fn a_multiple_satisfies_the_pairing_precompile() {
    let chain = checked_chain();
    let precompile = |number, input: Vec<u8>| {
        let receipt = chain.at(Address::with_last_byte(number)).call_raw(&input);
        receipt.unwrap().output
    };
    let scalar = word(0x1234_5678_9abc_def1);
    let k_p = precompile(7, [word(1), word(2), scalar].abi_encode());
    let k_p = <[U256; 2]>::abi_decode(&k_p).unwrap();
    // The precompile takes the imaginary part first.
    let swapped = |[x0, x1, y0, y1]: Point| [x1, x0, y1, y0];
    let k_g = multiply(&chain.deploy(curve::ARTIFACT).unwrap(), scalar);
    let pairs = (k_p, swapped(G), [word(1), PRIME - word(2)], swapped(k_g));
    assert_eq!(precompile(8, pairs.abi_encode()), word(1).abi_encode());
}

#[test]
fn a_function_with_twelve_parameters_is_tested_by_itself() {
    let [curve, _] = both_builds();
    let jacobian = |point: Point| point.into_iter().chain([word(1), word(0)]);
    let sum = curve.call_function("g2Add", jacobian(G).chain(jacobian(TWO_G)));
    let affine = curve.call_function("returnPoint", sum.unwrap().output);
    assert_eq!(affine.unwrap().output, THREE_G);
}
