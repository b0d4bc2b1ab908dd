//! Faults are planted in each block that the lowering of a `switch` has made or changed.

use super::schedule_for;
use crate::codegen::Scheduled;
use crate::evm::Opcode;
use crate::ir::{Edge, Operation, Terminator};
use crate::verify;

/// A row, a search, a dense table and a hashed table, each with checks and a guard to join.
fn lowerings() -> impl Iterator<Item = (String, u64)> {
    let selectors = (1..20).map(|i: u64| i.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32);
    let sets: [(Vec<u64>, u64); 4] = [
        (vec![3, 0, 9], 1),
        ((1..12).map(|i| i << 60).collect(), 200),
        ((2..12).collect(), 1_000_000),
        (selectors.collect(), 1_000_000),
    ];
    sets.into_iter().map(|(cases, runs)| {
        let cases = cases.iter().map(|case| {
            format!("case {case} {{ if lt(calldatasize(), {case}) {{ break }} sstore({case}, 1) stop() }}")
        });
        let switch = format!("switch calldataload(0) {} default {{ break }}", String::from_iter(cases));
        (format!("{{ for {{}} 1 {{}} {{ if callvalue() {{ break }} {switch} }} revert(0, 0) }}"), runs)
    })
}

fn is_stopped(scheduled: &Scheduled) -> bool {
    verify::switches(&scheduled.prepared).is_err()
}

#[test]
fn no_edge_can_lead_elsewhere() {
    let mut tables = 0;
    for (source, runs) in lowerings() {
        let mut scheduled = schedule_for(&source, runs);
        assert!(!is_stopped(&scheduled));
        let lowered = &scheduled.prepared.switches[0].1;
        let blocks = lowered.after.blocks.clone();
        assert!(
            lowered.before.blocks.len() > 3,
            "the checks were not joined"
        );
        let nowhere = Edge::to(crate::ir::Block(u32::MAX));
        for (block, (effects, right)) in blocks {
            tables += usize::from(matches!(right, Terminator::JumpTable(..)));
            for index in 0..right.edges().len() {
                let mut set = |terminator| {
                    let after = &mut scheduled.prepared.switches[0].1.after;
                    after.blocks.insert(block, (effects.clone(), terminator));
                    is_stopped(&scheduled)
                };
                let mut wrong = right.clone();
                wrong.edges_mut()[index] = nowhere.clone();
                assert!(set(wrong), "edge {index} of {right:?} in {source}");
                assert!(!set(right.clone()));
            }
        }
    }
    assert!(tables >= 2);
}

#[test]
fn no_comparison_can_be_another() {
    for (source, runs) in lowerings() {
        let mut scheduled = schedule_for(&source, runs);
        let lowered = &scheduled.prepared.switches[0].1;
        let mut added = lowered.after.insts.clone();
        added.retain(|inst, _| !lowered.before.insts.contains_key(inst));
        assert!(added.len() > 2);
        for (inst, right) in added {
            let mut wrong = right.clone();
            wrong.operation = Operation::Opcode(match right.operation {
                Operation::Opcode(Opcode::Lt) => Opcode::Gt,
                Operation::Opcode(Opcode::CallValue) => Opcode::Caller,
                _ => Opcode::Lt,
            });
            for (data, expected) in [(wrong, true), (right, false)] {
                let operation = data.operation;
                scheduled.prepared.switches[0]
                    .1
                    .after
                    .insts
                    .insert(inst, data);
                assert_eq!(
                    is_stopped(&scheduled),
                    expected,
                    "{operation:?} in {source}"
                );
            }
        }
    }
}
