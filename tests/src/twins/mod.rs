//! Generates an interface, a contract for it on the ABI helpers, the same contract in Solidity, and
//! calls on which the two must agree.
//!
//! Each function hands its arguments on, so that its output and its logs show what was decoded.
//! The Yul also halts if an `emit!` or a `call!` has changed its memory.

mod calls;
mod functions;
mod types;

use yul_compiler::abi::{Interface, ItemKind};
use yul_compiler::{EvmVersion, U256};

use crate::differential::Call;
use functions::Writer;
use types::encode;

/// How many functions of random kinds a contract has.
const FUNCTIONS: usize = 8;

/// Two contracts that do the same.
pub struct Twins {
    /// A file with an `abi` block.
    pub yul: String,
    /// A file whose contract is `Twin`.
    pub solidity: String,
    /// The fork to compile for and to run on.
    pub fork: EvmVersion,
    /// The constructor's arguments: good ones first, then damaged ones.
    pub deployments: Vec<Call>,
    /// Each with whether it is good, so that only the function's own `revert` can fail it.
    pub calls: Vec<(Call, bool)>,
}

impl Twins {
    /// The same seed always gives the same twins.
    pub fn generate(seed: u64) -> Self {
        let mut writer = Writer::new(seed);
        let constructor = writer.constructor();
        writer.fallbacks();
        let functions = Vec::from_iter((0..FUNCTIONS).map(|index| writer.function(index)));
        let (abi, yul, solidity) = writer.sources();
        let random = &mut writer.types.random;

        let words = encode(&constructor, random);
        let mut deployments = vec![calls::good(&[], &words)];
        deployments.extend((0..10).map(|_| calls::damaged(&[], &words, random)));

        let interface = Interface::parse(&abi).0;
        let selector = |name: &str| {
            let mut declared = interface.of_kind(ItemKind::Function);
            declared
                .find(|it| it.name == name)
                .expect("it is declared")
                .selector()
        };
        let mut calls = Vec::new();
        for function in functions.iter().cycle().take(3 * FUNCTIONS) {
            let (own, words) = (selector(&function.name), encode(&function.inputs, random));
            calls.push((calls::good(&own, &words), true));
            calls.extend((0..12).map(|_| (calls::damaged(&own, &words, random), false)));
            for _ in 0..if function.calls_out { 8 } else { 0 } {
                let index = random.below(words.len());
                let word = calls::bad_word(words[index], 32 * words.len(), random);
                let cut = random.pick(&[0, 0, 0, 0, 1, 32]);
                let fails = usize::from(random.percent(10));
                let damage = [
                    U256::from(32 * index),
                    word ^ words[index],
                    U256::from(cut),
                    U256::from(fails),
                ];
                calls.push((calls::good(&selector("damage"), &damage), true));
                calls.push((calls::good(&own, &words), false));
            }
            calls.push((calls::good(&selector("damage"), &[U256::ZERO; 4]), true));
        }
        let short = selector(functions::ENDS_IN_ZERO);
        for data in [&[][..], &[0], &[0; 4], &[0xff; 36], &short[..3], &short] {
            calls.extend([0, 1].map(|value| {
                (
                    Call {
                        data: data.to_vec(),
                        value,
                    },
                    false,
                )
            }));
        }
        let fork = random.pick(&[
            EvmVersion::Constantinople,
            EvmVersion::Shanghai,
            EvmVersion::Osaka,
            EvmVersion::Osaka,
        ]);
        Self {
            yul,
            solidity,
            fork,
            deployments,
            calls,
        }
    }
}
