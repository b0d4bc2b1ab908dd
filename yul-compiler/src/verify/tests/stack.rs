//! The stack checker must reject plans that are wrong.

use crate::codegen::Scheduled;
use crate::codegen::plan::{Plan, Step};
use crate::ir::{Arena, Block, FunctionId, Module};
use crate::verify;

fn schedule(source: &str) -> Scheduled {
    super::schedule_for(source, 200)
}

fn fault(
    scheduled: &mut Scheduled,
    edit: impl FnOnce(&mut Arena<FunctionId, Plan>),
) -> Option<String> {
    let plans = scheduled.plans.clone();
    edit(&mut scheduled.plans);
    let fault = verify::stack(scheduled).err();
    scheduled.plans = plans;
    fault
}

/// Applies `edit` at each step of function `id` in turn, and counts the edits made and rejected.
fn rejections(
    scheduled: &mut Scheduled,
    id: FunctionId,
    edit: impl Fn(&mut Vec<Step>, usize) -> bool,
) -> (usize, usize) {
    let (mut made, mut rejected) = (0, 0);
    for block in scheduled.plans[id].blocks.indices() {
        let plan = scheduled.plans[id].blocks[block].clone();
        for (list, steps) in [&plan.steps].into_iter().chain(&plan.edges).enumerate() {
            for index in 0..steps.len() {
                let mut edited = steps.clone();
                if !edit(&mut edited, index) {
                    continue;
                }
                let found = fault(scheduled, |plans| match list {
                    0 => plans[id].blocks[block].steps = edited,
                    _ => plans[id].blocks[block].edges[list - 1] = edited,
                });
                made += 1;
                rejected += usize::from(found.is_some());
            }
        }
    }
    (made, rejected)
}

const LOOP: &str = "{
    function f(a, b, n) -> x, y {
        for { let i := 0 } lt(i, n) { i := add(i, 1) } {
            let t := a
            a := sub(b, sload(t))
            b := t
            if gt(a, 7) { sstore(i, b) x := div(x, a) }
        }
        y := shl(a, b)
    }
    let p, q := f(calldataload(0), calldataload(32), calldataload(64))
    sstore(p, q)
}";

/// A function that has 24 values live across a call of `callee`.
fn crowded(name: &str, callee: &str) -> String {
    let loads: String = (0..24)
        .map(|i| format!("let v{i} := sload({i}) "))
        .collect();
    let uses: String = (0..48)
        .map(|i| format!("sstore({i}, v{}) ", i * 7 % 24))
        .collect();
    format!("function {name}() {{ {loads} {callee} {uses} }}")
}

#[test]
fn no_step_can_be_left_out() {
    let (made, rejected) = rejections(&mut schedule(LOOP), FunctionId(1), |steps, index| {
        steps.remove(index);
        true
    });
    assert!(made > 20);
    assert_eq!(rejected, made);
}

#[test]
fn no_swap_or_dup_can_miss_by_one() {
    let source = "{ function f(a, b, c) -> r { sstore(b, c) sstore(c, a) r := sub(b, a) } sstore(0, f(gas(), gas(), gas())) }";
    let (made, rejected) =
        rejections(
            &mut schedule(source),
            FunctionId(1),
            |steps, index| match &mut steps[index] {
                Step::Dup(depth) | Step::Swap(depth) => {
                    *depth += 1;
                    true
                }
                _ => false,
            },
        );
    assert!(made > 2);
    assert_eq!(rejected, made);
}

#[test]
fn a_load_cannot_pass_a_store() {
    let mut scheduled = schedule("{ sstore(1, 2) sstore(3, sload(4)) }");
    let found = fault(&mut scheduled, |plans| {
        plans[Module::MAIN].blocks[Block(0)].steps[..5].rotate_left(3);
    });
    assert!(found.unwrap().contains("out of turn"));
}

#[test]
fn a_call_returns_to_the_latest_address_pushed_for_it() {
    let mut scheduled = schedule("{ function f() { sstore(0, 1) } f() sstore(1, 2) }");
    let (made, rejected) = rejections(&mut scheduled, Module::MAIN, |steps, index| {
        let step = steps[index];
        steps.splice(index + 1..index + 1, [step, Step::Pop]);
        matches!(step, Step::Label(_))
    });
    assert_eq!((made, rejected), (1, 1));
}

#[test]
fn two_live_values_cannot_share_a_spill_slot() {
    let mut scheduled = schedule(&format!("{{ f() {} }}", crowded("f", "")));
    let found = fault(&mut scheduled, |plans| {
        plans[FunctionId(1)].slots.items.fill(0)
    });
    assert!(found.unwrap().contains("expected"));
}

#[test]
fn a_callee_cannot_use_its_callers_spill_slots() {
    let mut scheduled = schedule(&format!(
        "{{ f() {} {} }}",
        crowded("f", "g()"),
        crowded("g", "")
    ));
    let found = fault(&mut scheduled, |plans| {
        let plan = &mut plans[FunctionId(1)];
        let lowest = plan
            .spilled
            .iter()
            .map(|&value| plan.slots[value])
            .min()
            .unwrap();
        assert!(lowest > 0);
        for &value in &plan.spilled {
            plan.slots[value] -= lowest;
        }
    });
    assert!(found.unwrap().contains("Unknown"));
}

#[test]
fn a_loop_keeps_its_values_on_the_stack() {
    let middle = "for { let i := 0 } lt(i, v0) { i := add(i, 1) } { sstore(xor(i, v3), v9) }";
    let scheduled = schedule(&format!("{{ f() {} }}", crowded("f", middle)));
    let (plan, flow) = (
        &scheduled.plans[FunctionId(1)],
        scheduled.prepared.flow(FunctionId(1)),
    );
    let looping = flow
        .cfg
        .order
        .iter()
        .filter(|&&block| flow.cfg.loops().innermost(block).is_some());
    let steps: Vec<Step> = looping
        .flat_map(|&block| plan.blocks[block].steps.clone())
        .collect();
    assert!(scheduled.spill_bytes > 0 && steps.len() > 5);
    assert!(
        !steps
            .iter()
            .any(|step| matches!(step, Step::Load(_) | Step::Store(_))),
        "{steps:?}"
    );
}

#[test]
fn functions_that_are_never_active_together_share_spill_slots() {
    let one = schedule(&format!("{{ f() {} }}", crowded("f", "")));
    let two = schedule(&format!(
        "{{ f() g() {} {} }}",
        crowded("f", ""),
        crowded("g", "")
    ));
    assert!(one.spill_bytes > 0);
    assert_eq!(two.spill_bytes, one.spill_bytes);
}
