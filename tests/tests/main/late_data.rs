//! `data "…" const!(…)`: all that follows it moves, in every object around it.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use yul_compiler::Options;
use yul_compiler::inspect::hex;
use yul_runtime::primitives::{Address, B256, U256};
use yul_runtime::testing::Chain;

const LONG: [u8; 300] = [0xaa; 300];
const TEXT: &str = "text";
const HASH: B256 = B256::repeat_byte(0xbb);

yul_runtime::yul! {
    mod holder {
        object "Holder" {
            code {
                // The constructor's argument follows all the data.
                codecopy(0, datasize("Holder"), 32)
                sstore(0, mload(0))
                datacopy(0, dataoffset("runtime"), datasize("runtime"))
                setimmutable(0, "seven", 7)
                return(0, datasize("runtime"))
            }
            object "runtime" {
                code {
                    let end := put(0, dataoffset("empty"), datasize("empty"))
                    end := put(end, dataoffset("long"), datasize("long"))
                    end := put(end, dataoffset("fixed"), datasize("fixed"))
                    end := put(end, dataoffset("text"), datasize("text"))
                    end := put(end, dataoffset("first.hash"), datasize("first.hash"))
                    mstore8(end, loadimmutable("seven"))
                    mstore(add(end, 1), eq(datasize("runtime"), codesize()))
                    sstore(dataoffset("first"), dataoffset("second"))
                    return(0, add(end, 33))
                    function put(at, offset, size) -> after {
                        datacopy(at, offset, size)
                        after := add(at, size)
                    }
                }
                data "empty" const!([0u8; 0])
                data "long" const!(LONG)
                data "fixed" hex "c0de"
                data "text" const!(TEXT)
                object "first" { code { sstore(0, dataoffset("hash")) } data "hash" const!(HASH) }
                object "second" { code { sstore(const!(HASH), linkersymbol("L")) } }
            }
        }
    }
}

#[test]
fn rust_constants_of_any_length_are_data() {
    let library = Address::repeat_byte(0x11);
    let linked = holder::ARTIFACT.link([("L", library)]).unwrap();
    let place = holder::ARTIFACT.link_references()[0].offsets[0];
    assert_eq!(linked.bytecode()[place - 1], 0x73, "a `PUSH20`");
    assert_eq!(
        linked.bytecode()[place + 20..][..33],
        [&[0x7f], &HASH[..]].concat()
    );

    let argument = U256::from(42);
    let code = [linked.bytecode(), &argument.to_be_bytes::<32>()].concat();
    let contract = Chain::new().deploy_code(&code).unwrap();
    assert_eq!(contract.storage(U256::ZERO), argument);
    let one = U256::ONE.to_be_bytes::<32>();
    let expected = [
        &LONG[..],
        &[0xc0, 0xde],
        TEXT.as_bytes(),
        &HASH[..],
        &[7],
        &one,
    ];
    assert_eq!(
        contract.call_raw(&[]).unwrap().output[..],
        expected.concat()
    );

    // The kit compiles it again, with the data as defines.
    let again = Chain::new().install(library, linked).unwrap();
    assert_eq!(again.call_raw(&[]).unwrap().output[..300], LONG);
}

/// An object that returns each of its parts' data in `order`, and then whether it knows its size.
fn reader(pieces: &[(bool, bool, Vec<u8>)], order: &[usize]) -> String {
    let (mut code, mut children) = (String::from("let at := 0 "), String::new());
    for (index, (is_late, is_nested, bytes)) in pieces.iter().enumerate() {
        let value = match is_late {
            true => format!("const!(D{index})"),
            false => format!("hex'{}'", hex(bytes)),
        };
        children += &match is_nested {
            true => format!(
                "object 'p{index}' {{ code {{ sstore(0, dataoffset('d')) }} data 'd' {value} }}"
            ),
            false => format!("data 'p{index}' {value} "),
        };
    }
    for index in order.iter().map(|index| index % pieces.len()) {
        let (part, length) = (format!("'p{index}'"), pieces[index].2.len());
        // An object ends with its data.
        code += &format!(
            "datacopy(at, sub(add(dataoffset({part}), datasize({part})), {length}), {length})
             at := add(at, {length}) "
        );
    }
    format!(
        "object 'A' {{ code {{ datacopy(0, dataoffset('r'), datasize('r')) return(0, datasize('r')) }}
         object 'r' {{ code {{ {code} mstore8(at, eq(datasize('r'), codesize())) return(0, add(at, 1)) }} {children} }} }}"
    )
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn every_part_is_where_its_offset_and_size_say(
        pieces in prop::collection::vec(
            (any::<bool>(), any::<bool>(), prop_oneof![Just(Vec::new()), prop::collection::vec(any::<u8>(), 0..300)]),
            1..5,
        ),
        order in prop::collection::vec(0..60usize, 1..6),
        optimize: bool,
    ) {
        let mut options = Options::default();
        options.optimize = optimize;
        for (index, (.., bytes)) in pieces.iter().enumerate() {
            options.defines.insert(format!("D{index}"), format!("0x{}", hex(bytes)));
        }
        let artifact = yul_compiler::compile(&reader(&pieces, &order), &options).unwrap();
        let contract = Chain::new().deploy_code(artifact.bytecode.bytes().unwrap()).unwrap();
        let deployed = artifact.deployed.unwrap();
        prop_assert_eq!(&contract.code()[..], deployed.bytes().unwrap());
        for (offset, object) in &deployed.objects {
            prop_assert!(contract.code()[*offset..].starts_with(object.bytes().unwrap()));
        }
        let parts = order.iter().flat_map(|index| pieces[index % pieces.len()].2.clone());
        let expected = Vec::from_iter(parts.chain([1]));
        prop_assert_eq!(&contract.call_raw(&[]).unwrap().output[..], expected);
    }
}
