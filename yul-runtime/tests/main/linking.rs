//! `#![link(…)]`, and `Artifact::link`.

use yul_runtime::primitives::{Address, address};
use yul_runtime::{LinkError, yul};

use crate::{compiled_with, occurrences};

const MATH: [u8; 20] = [0x12; 20];
const TEXT: [u8; 20] = [0x34; 20];

/// Gives `$then` the options and then a program with symbols on three levels.
macro_rules! with_program {
    ($then:ident $($options:tt)*) => {
        $then! { $($options)* r#"object "Outer" {
            code {
                sstore(0, linkersymbol("a.sol:Math"))
                datacopy(0, dataoffset("runtime"), datasize("runtime"))
                setimmutable(0, "owner", caller())
                return(0, datasize("runtime"))
            }
            object "runtime" {
                code {
                    sstore(loadimmutable("owner"), linkersymbol("a.sol:Math"))
                    datacopy(0, dataoffset("child"), datasize("child"))
                    pop(create(0, 0, datasize("child")))
                }
                object "child" { code { sstore(linkersymbol("a.sol:Math"), linkersymbol("Text")) } }
            }
        }"# }
    };
}

macro_rules! module {
    ($name:ident $($rest:tt)*) => { yul! { mod $name { $($rest)* } } };
}

fn expected() -> Vec<u8> {
    let code = compiled_with(with_program!(concat), |options| {
        options.libraries.insert("a.sol:Math".into(), MATH);
        options.libraries.insert("Text".into(), TEXT);
    });
    assert_eq!(
        (occurrences(&code, &MATH), occurrences(&code, &TEXT)),
        (3, 1)
    );
    code
}

#[test]
fn an_address_goes_into_every_nested_object() {
    const CODE: &[u8] = with_program!(yul #![link("a.sol:Math" = MATH, "Text" = TEXT)]);
    with_program!(module linked #![link("Text" = TEXT)] #![link("a.sol:Math" = MATH,)]);
    assert_eq!(CODE, expected());
    assert_eq!(linked::BYTECODE, CODE);
    assert_eq!(occurrences(CODE, linked::DEPLOYED_BYTECODE), 1);
    assert_eq!(linked::ARTIFACT.link_references(), []);
}

#[test]
fn an_address_is_any_constant() {
    const ADDRESS: Address = address!("0x00a1b2c3d4e5f60718293a4b5c6d7e8f90abcdef");
    const SLICE: &[u8] = ADDRESS.0.as_slice();
    const fn pick<const A: u8, const B: u8>() -> [u8; 20] {
        ADDRESS.into_array()
    }
    macro_rules! linked {
        ($($address:expr),*) => {
            [$(yul! { #![link("L" = $address)] sstore(0, linkersymbol("L")) }),*]
        };
    }
    let all = linked!(
        ADDRESS,
        ADDRESS.0,
        SLICE,
        pick::<1, 2>(),
        "0x00a1b2c3d4e5f60718293a4b5c6d7e8f90abcdef",
        concat!("0x00A1B2C3D4E5F607", "18293A4B5C6D7E8F90ABCDEF")
    );
    for code in all {
        assert_eq!(occurrences(code, ADDRESS.as_slice()), 1);
    }
}

#[test]
fn an_address_may_be_an_associated_constant() {
    struct Library;
    impl Library {
        const ADDRESS: [u8; 20] = MATH;
        const USER: &[u8] = yul! { #![link("L" = Self::ADDRESS)] sstore(0, linkersymbol("L")) };
    }
    assert_eq!(occurrences(Library::USER, &MATH), 1);
}

with_program!(module half #![link("Text" = TEXT)]);

#[test]
fn an_open_symbol_is_linked_at_run_time() {
    let linked = half::ARTIFACT
        .link([("a.sol:Math", Address::new(MATH))])
        .unwrap();
    assert_eq!(linked.bytecode(), expected());
    assert_eq!(
        occurrences(linked.bytecode(), linked.deployed_bytecode()),
        1
    );

    let [math] = half::ARTIFACT.link_references() else {
        panic!("one symbol is open")
    };
    assert_eq!(math.offsets.len(), 3);
    for &offset in math.offsets {
        assert_eq!(linked.bytecode()[offset..offset + 20], MATH);
    }
    let [owner] = half::ARTIFACT.immutable_references() else {
        panic!("there is one immutable")
    };
    assert_eq!(owner.name, "owner");
    let push = &linked.deployed_bytecode()[owner.offsets[0] - 1..][..33];
    assert_eq!((push[0], &push[1..]), (0x7f, &[0; 32][..]));
}

#[test]
fn placeholder_bytes_are_never_given_out() {
    let open = LinkError::Unlinked("a.sol:Math");
    assert_eq!(half::ARTIFACT.bytecode(), Err(open.clone()));
    assert_eq!(half::ARTIFACT.deployed_bytecode(), Err(open.clone()));
    assert_eq!(half::ARTIFACT.link::<Address>([]).unwrap_err(), open);
    assert_eq!(
        half::ARTIFACT.link([("Math", MATH)]).unwrap_err(),
        LinkError::UnknownSymbol("Math".into())
    );
    assert_eq!(
        half::ARTIFACT
            .link([("a.sol:Math", MATH), ("a.sol:Math", TEXT)])
            .unwrap_err(),
        LinkError::Conflict("a.sol:Math")
    );
}

#[test]
fn a_symbols_name_stays_text() {
    yul! { mod odd { sstore(0, linkersymbol("{0} \" \\ é */")) } }
    let linked = odd::ARTIFACT.link([("{0} \" \\ é */", MATH)]).unwrap();
    let code = yul! { #![link("{0} \" \\ é */" = MATH)] sstore(0, linkersymbol("{0} \" \\ é */")) };
    assert_eq!(linked.bytecode(), code);
    assert_eq!(occurrences(code, &MATH), 1);
}
