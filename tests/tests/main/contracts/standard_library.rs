//! Each function of the standard library against a model in Rust, over edge and random values.

use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRunner};
use revm::precompile::secp256k1::ecrecover;
use yul_runtime::primitives::{Address, B256, B512, U256, U512, keccak256, uint};
use yul_runtime::sol_types::{Panic, SolCall, SolError, SolStruct, SolValue, eip712_domain};
use yul_runtime::testing::{Chain, Contract};

use super::{call_function, checked_chain, word};

yul_runtime::yul! {
    /// Calls the function that the first word of its call data names, with the other words.
    mod user {
        import "std/lock"
        import "std/math"
        import "std/memory"
        import "std/signature"
        import "std/storage"
        import "std/token"

        // The standard library's own names are free.
        function _panic(index) -> value { value := calldataload(shl(5, index)) }
        let a := _panic(1)
        let b := _panic(2)
        let c := _panic(3)
        let d := _panic(4)
        let result
        mstore(0x40, 4) mstore(0x60, 6) mstore(0x80, 8)
        switch calldataload(0)
        case "checkedAdd" { result := checkedAdd(a, b) }
        case "checkedSub" { result := checkedSub(a, b) }
        case "checkedMul" { result := checkedMul(a, b) }
        case "checkedDiv" { result := checkedDiv(a, b) }
        case "min" { result := min(a, b) }
        case "max" { result := max(a, b) }
        case "mulDiv" { result := mulDiv(a, b, c) }
        case "sqrt" { result := sqrt(a) }
        case "mappingSlot" { result := mappingSlot(a, b) }
        case "getField" { result := getField(a, b, c) }
        case "setField" { result := setField(a, b, c, d) }
        case "allocate" {
            mstore(0x40, a)
            result := shl(128, allocate(b))
            result := or(result, mload(0x40))
            mstore(0x40, 4)
        }
        case "safeTransfer" { safeTransfer(a, b, c) }
        case "safeTransferFrom" { safeTransferFrom(a, b, c, d) }
        case "recover" { result := recover(a, b, c, d) }
        case "digest" { result := typedDataDigest(domainSeparator(a, b), c) }
        case "locks" {
            for { } a { a := shr(8, a) } {
                switch and(a, 0xff) case 1 { lock() } case 2 { unlock() } default { requireUnlocked() }
            }
        }
        default { invalid() }
        // Only the first 64 bytes of memory may change.
        if or(sub(mload(0x40), 4), or(sub(mload(0x60), 6), sub(mload(0x80), 8))) { invalid() }
        mstore(0, result)
        return(0, 32)
    }
}

yul_runtime::sol_types::sol! {
    #![sol(alloy_sol_types = yul_runtime::sol_types)]
    error TransferFailed();
    error Reentrancy();
    error InvalidSignature();
    function transfer(address to, uint256 amount);
    function transferFrom(address from, address to, uint256 amount);
    struct Order { uint256 amount; }
}

/// A result, or the data of a revert.
type Outcome = Result<U256, Vec<u8>>;

fn install(chain: &Chain) -> Contract {
    (chain.install(Address::repeat_byte(0x55), user::ARTIFACT)).unwrap()
}

fn input(name: &str, arguments: &[U256]) -> Vec<u8> {
    let name = B256::right_padding_from(name.as_bytes()).0;
    let words = arguments.iter().map(U256::to_be_bytes::<32>);
    [name].into_iter().chain(words).flatten().collect()
}

fn run(user: &Contract, name: &str, arguments: &[U256]) -> Outcome {
    match user.call_raw(&input(name, arguments)) {
        Ok(receipt) => Ok(U256::from_be_slice(&receipt.output)),
        Err(failure) => Err(failure.data().to_vec()),
    }
}

fn panic(code: u64) -> Vec<u8> {
    Panic { code: word(code) }.abi_encode()
}

/// Checks the function `name` on every combination of a few edge values, and on random ones.
fn agrees<const N: usize>(name: &str, model: impl Fn([U256; N]) -> Outcome) {
    let user = install(&checked_chain());
    let check = |arguments: [U256; N]| {
        assert_eq!(
            run(&user, name, &arguments),
            model(arguments),
            "{name}{arguments:#x?}"
        );
    };
    let edges = [
        U256::ZERO,
        word(1),
        word(3),
        word(256),
        U256::ONE << 128,
        U256::MAX,
    ];
    let edges = &edges[..if N > 3 { 4 } else { 6 }];
    for combination in 0..edges.len().pow(N as u32) {
        let digit = |place: usize| combination / edges.len().pow(place as u32) % edges.len();
        check(std::array::from_fn(|place| edges[digit(place)]));
    }
    for_random(prop::array::uniform(any_word()), check);
}

fn for_random<S: Strategy>(values: S, check: impl Fn(S::Value)) {
    let config = ProptestConfig {
        cases: 200,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    };
    let outcome = TestRunner::new(config).run(&values, |value| {
        check(value);
        Ok(())
    });
    outcome.unwrap();
}

/// Words of every length, small ones, and those around a power of two or a square.
fn any_word() -> impl Strategy<Value = U256> {
    (any::<[u64; 4]>(), 0..256usize, 0..6).prop_map(|(limbs, bits, shape)| {
        let random = U256::from_limbs(limbs);
        let near = |center: U256| center + word(limbs[0] % 3) - U256::ONE;
        match shape {
            0 => random,
            1 => random >> bits,
            2 => random << bits,
            3 => U256::from(bits),
            4 => near(U256::ONE << bits),
            _ => near((random >> (128 + bits / 2)).pow(word(2))),
        }
    })
}

#[test]
fn checked_arithmetic() {
    agrees("checkedAdd", |[a, b]| a.checked_add(b).ok_or(panic(0x11)));
    agrees("checkedSub", |[a, b]| a.checked_sub(b).ok_or(panic(0x11)));
    agrees("checkedMul", |[a, b]| a.checked_mul(b).ok_or(panic(0x11)));
    agrees("checkedDiv", |[a, b]| a.checked_div(b).ok_or(panic(0x12)));
    agrees("min", |[a, b]| Ok(a.min(b)));
    agrees("max", |[a, b]| Ok(a.max(b)));
}

#[test]
fn mul_div_keeps_the_whole_product() {
    let model = |[a, b, divisor]: [U256; 3]| {
        let quotient = (U512::from(a) * U512::from(b)).checked_div(U512::from(divisor));
        let quotient = quotient.ok_or(panic(0x12))?;
        U256::checked_from_limbs_slice(quotient.as_limbs()).ok_or(panic(0x11))
    };
    agrees("mulDiv", model);
    // With the divisor at least as large as a factor, a wide product never overflows.
    let user = install(&checked_chain());
    for_random((any_word(), any_word(), any_word()), |(a, b, c)| {
        let arguments = [!a, b.min(c), b.max(c).max(U256::ONE)];
        assert_eq!(
            run(&user, "mulDiv", &arguments).unwrap(),
            model(arguments).unwrap()
        );
    });
}

#[test]
fn sqrt_rounds_down() {
    agrees("sqrt", |[square]| {
        let fits = |root: U256| root * root <= square;
        let with_bit = |root, bit| Some(root | U256::ONE << bit).filter(|&it| fits(it));
        Ok((0..128usize).rfold(U256::ZERO, |root, bit| with_bit(root, bit).unwrap_or(root)))
    });
}

#[test]
fn storage_is_laid_out_as_in_solidity() {
    agrees("mappingSlot", |[slot, key]| {
        Ok(keccak256((key, slot).abi_encode()).into())
    });
    let bits = |offset: U256, width: U256| {
        let offset = offset.saturating_to::<usize>().min(256);
        offset..offset.saturating_add(width.saturating_to()).min(256)
    };
    agrees("getField", |[packed, offset, width]| {
        Ok(bits(offset, width).rfold(U256::ZERO, |sum, bit| {
            sum << 1 | U256::from(packed.bit(bit))
        }))
    });
    agrees("setField", |[mut packed, offset, width, value]| {
        for (index, bit) in bits(offset, width).enumerate() {
            packed.set_bit(bit, value.bit(index));
        }
        let fits = value.bit_len() <= bits(offset, width).len();
        fits.then_some(packed).ok_or(panic(0x11))
    });
}

#[test]
fn allocation_moves_the_free_pointer_by_whole_words() {
    agrees("allocate", |[pointer, size]| {
        let start = if pointer.is_zero() {
            word(0x80)
        } else {
            pointer
        };
        let rounded = size.checked_next_multiple_of(word(32));
        let end = rounded.and_then(|size| start.checked_add(size));
        let end = end.filter(|end| end.bit_len() <= 64).ok_or(panic(0x41))?;
        Ok(start << 128 | end)
    });
}

yul_runtime::yul! {
    /// Logs its call, and answers with as many bytes of slot 1 as slot 0 says. Slot 2 makes it fail.
    mod token {
        calldatacopy(0, 0, calldatasize())
        log0(0, calldatasize())
        mstore(0, sload(1))
        if sload(2) { revert(0, sload(0)) }
        return(0, sload(0))
    }
}

#[test]
fn a_transfer_succeeds_if_the_token_says_true_or_nothing() {
    let chain = checked_chain();
    let user = install(&chain);
    let token = (chain.install(Address::repeat_byte(0x77), token::ARTIFACT)).unwrap();
    let [target, nobody] =
        [token.address(), Address::repeat_byte(0x99)].map(|it| it.into_word().into());
    let failed = Err(TransferFailed {}.abi_encode());
    let answers = prop_oneof![
        Just(U256::ZERO),
        Just(U256::ONE),
        Just(U256::ONE << 8),
        any_word()
    ];
    let sizes = prop::sample::select(&[0, 1, 31, 32, 32, 64][..]);
    let calls = (any::<[[u8; 20]; 2]>(), any_word(), any::<bool>());
    for_random(
        (sizes, answers, prop::bool::weighted(0.2), calls),
        |(size, answer, fails, call)| {
            let (accounts, amount, is_own) = call;
            let [from, to] = accounts.map(Address::from);
            let [from_word, to_word] = [from, to].map(|it| it.into_word().into());
            let (name, mut arguments, expected) = match is_own {
                true => (
                    "safeTransfer",
                    vec![target, to_word, amount],
                    transferCall { to, amount }.abi_encode(),
                ),
                false => (
                    "safeTransferFrom",
                    vec![target, from_word, to_word, amount],
                    transferFromCall { from, to, amount }.abi_encode(),
                ),
            };
            let size = if fails { size.min(32) } else { size };
            for (slot, value) in [word(size), answer, U256::from(fails)]
                .into_iter()
                .enumerate()
            {
                token.set_storage(U256::from(slot), value);
            }
            if fails {
                let reason = answer.to_be_bytes::<32>()[..size as usize].to_vec();
                assert_eq!(run(&user, name, &arguments), Err(reason));
            } else if size == 0 || size >= 32 && answer == U256::ONE {
                let receipt = user.call_raw(&input(name, &arguments)).unwrap();
                assert_eq!(receipt.logs[0].data.data[..], expected);
            } else {
                assert_eq!(run(&user, name, &arguments), failed);
            }
            arguments[0] = nobody;
            assert_eq!(run(&user, name, &arguments), failed);
        },
    );
}

#[test]
fn a_lock_holds_until_it_is_released() {
    let user = install(&checked_chain());
    for_random(prop::collection::vec(1..=3u8, 0..6), |steps| {
        let model = steps.iter().try_fold(false, |is_locked, step| match step {
            2 => Ok(false),
            _ if is_locked => Err(Reentrancy {}.abi_encode()),
            _ => Ok(*step == 1),
        });
        let outcome = run(&user, "locks", &[U256::from_le_slice(&steps)]);
        assert_eq!(outcome, model.map(|_| U256::ZERO));
    });
}

#[test]
fn recovery_takes_only_the_lower_of_two_signatures() {
    const ORDER: U256 =
        uint!(0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141_U256);
    let model = |[digest, v, r, s]: [U256; 4]| {
        let signature = B512::from_slice(&(r, s).abi_encode());
        let parity = (0..2u8).find(|&parity| v == U256::from(27 + parity) && s <= ORDER >> 1);
        let signer = parity.and_then(|parity| ecrecover(&signature, parity, &digest.into()).ok());
        signer
            .map(Into::into)
            .ok_or(InvalidSignature {}.abi_encode())
    };
    let user = install(&checked_chain());
    let check =
        |arguments: [U256; 4]| assert_eq!(run(&user, "recover", &arguments), model(arguments));
    // There is a point of the curve whose x is 1.
    let half = ORDER >> 1;
    assert!(model([word(5), word(27), word(1), half]).is_ok());
    for s in [
        U256::ZERO,
        word(1),
        half,
        half + word(1),
        ORDER - word(1),
        ORDER,
    ] {
        for v in [word(0), word(27), word(28), word(29), word(256 + 27)] {
            check([word(5), v, word(1), s]);
        }
    }
    for_random(
        (any_word(), 27..29u64, any_word(), any_word()),
        |(digest, v, r, s)| {
            check([digest, word(v), r, s]);
        },
    );
}

#[test]
fn digests_are_those_of_eip_712() {
    let chain = checked_chain();
    let user = install(&chain);
    for_random(
        ("[a-z]{0,40}", "[0-9]{0,2}", any_word()),
        |(name, version, amount)| {
            let order = Order { amount };
            let hashes = [
                keccak256(&name),
                keccak256(&version),
                order.eip712_hash_struct(),
            ];
            let domain = eip712_domain! {
                name: name, version: version, chain_id: 1, verifying_contract: user.address(),
            };
            let expected = order.eip712_signing_hash(&domain).into();
            assert_eq!(run(&user, "digest", &hashes.map(Into::into)), Ok(expected));
        },
    );
}

#[test]
fn the_kit_calls_a_librarys_functions_and_traces_them_to_their_file() {
    yul_runtime::yul! { mod pricing { include!("contracts/exchange/lib/pricing.yul") } }
    let call =
        |name, arguments: [u64; 3]| call_function(pricing::ARTIFACT, name, arguments.map(word));
    assert_eq!(call("amountOut", [1000, 1000, 1000]).unwrap(), [word(499)]);
    assert_eq!(call("math.mulDiv", [7, 9, 2]).unwrap(), [word(31)]);
    let failure = call("amountOut", [0, 0, 5]).unwrap_err().to_string();
    assert!(
        failure.contains("std/math:") && failure.contains("lib/pricing.yul:10"),
        "{failure}"
    );
}
