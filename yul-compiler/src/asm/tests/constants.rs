//! The forms of wide constants.

use super::machine::{self, Input};
use super::{runs, text};
use crate::asm::{Program, assemble, constant};
use crate::cost::constants::word_price;
use crate::ir::CostModel;
use crate::{EvmVersion, U256};

#[test]
fn every_form_gives_its_constant_at_its_price_on_its_fork() {
    let mut values = Vec::new();
    for low in (0..256).step_by(13) {
        for high in (low..256).step_by(19).chain([255]) {
            let run: U256 = (U256::MAX << low) & (U256::MAX >> (255 - high));
            values.extend([
                run,
                !run,
                run ^ U256::from(0x1f),
                run.wrapping_add(U256::ONE),
            ]);
        }
    }
    let limbs = [
        0x5555_5555_5555_5555,
        0x2020_2020_2020_2020,
        0x00ff_00ff_00ff_00ff,
        0xffff_ffff,
        0x1234,
    ];
    values.extend(limbs.map(|limb| U256::from_limbs([limb; 4])));
    for fork in [EvmVersion::Osaka, EvmVersion::Paris, EvmVersion::Homestead] {
        let cost = CostModel::for_runtime(fork, 1);
        let mut computed = 0;
        for value in &values {
            let (mut program, _) = text::parse(cost, &format!("a: {value} dup1 sstore stop"));
            constant::expand(&mut program);
            let code = assemble(&program, &[Program::ENTRY], &[0])
                .ok()
                .unwrap()
                .code;
            let run = machine::run(
                &code,
                Input {
                    fork,
                    ..Input::default()
                },
            );
            assert_eq!(run.events[0].1[0], *value);
            assert_eq!(
                (code.len() as u32 - 3, run.gas - 103),
                word_price(value, &cost, 1.0)
            );
            computed += usize::from(run.steps.len() > 4);
        }
        assert!(computed > values.len() / 4, "{fork:?}");
    }
}

#[test]
fn common_masks_are_short() {
    let address: U256 = U256::MAX >> 96;
    for (value, bytes) in [
        (address, 5),
        (!(address << 8usize), 9),
        (U256::MAX / U256::from(3), 5),
        (!U256::from(31), 3),
    ] {
        assert_eq!(word_price(&value, &runs(1), 1.0).0, bytes, "{value:#x}");
    }
}

#[test]
fn hot_code_keeps_the_plain_push() {
    let mask = U256::MAX >> 96;
    assert_eq!(word_price(&mask, &runs(200), 0.1), (5, 11));
    assert_eq!(word_price(&mask, &runs(200), 64.0), (21, 3));
}
