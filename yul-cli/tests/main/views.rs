use crate::{Folder, assert_contains};

const SOURCE: &str = r#"object "A" {
    code {
        let total := calldataload(0)
        if total { total := twice(total) }
        sstore(total, linkersymbol("L"))
        datacopy(0, dataoffset("B"), datasize("B"))
        datacopy(32, dataoffset("d"), datasize("d"))
        return(0, 64)
        function twice(value) -> result {
            result := add(value, sload(value))
        }
    }
    object "B" { code { invalid() } }
    data "d" hex"c0ffee"
}"#;

fn view(flags: &str) -> String {
    Folder::new().run(&format!("- {flags}"), SOURCE).success()
}

#[test]
fn assembly_shows_offsets_lines_and_the_stack_by_name() {
    let text = view("--asm");
    assert_contains(&text, "// 3: let total := calldataload(0)\n  0000  PUSH0");
    let load = text.lines().find(|it| it.contains("CALLDATALOAD")).unwrap();
    assert!(load.ends_with("// [total]"), "{load}");
    assert_contains(&text, "PUSH20 linkersymbol(\"L\")");
    assert_contains(&text, "data 0xc0ffee");
    assert_contains(&text, "object \"B\"\n");
    assert_eq!(text.matches("  data 0x").count(), 1, "{text}");
    assert_contains(&view("--asm --optimize"), "(in twice, inlined at line 4)");
}

#[test]
fn assembly_marks_calls_and_returns() {
    let text = view("--asm");
    assert_eq!(text.matches("calls twice\n").count(), 1, "{text}");
    assert_eq!(text.matches("// returns\n").count(), 1, "{text}");
}

#[test]
fn a_constant_that_takes_several_instructions_is_named_after_the_last() {
    let source = "{ sstore(0, shl(224, 0x12345678)) }";
    let text = Folder::new()
        .run("- --asm --optimize --optimize-runs 1", source)
        .success();
    let named: Vec<&str> = text
        .lines()
        .filter(|it| it.ends_with("[0x12345678…]"))
        .collect();
    assert!(
        matches!(named[..], [last] if last.contains("SHL")),
        "{text}"
    );
}

#[test]
fn assembly_shows_only_the_top_of_a_deep_stack() {
    let source = format!(
        "{{ sstore(0, {}0{}) }}",
        "sub(".repeat(50),
        ", gas())".repeat(50)
    );
    let text = Folder::new().run("- --asm", &source).success();
    let stacks = text.lines().filter_map(|line| line.split_once("// ["));
    let heights = stacks.map(|(_, stack)| stack.split(", ").count());
    assert!(heights.max() <= Some(33), "{text}");
    assert_contains(&text, "// […, <gas>");
}

#[test]
fn assembly_says_where_code_is_shared() {
    let source = "{
        if callvalue() { revert(7, 9) }
        sstore(0, 1)
        if caller() { revert(7, 9) }
    }";
    let text = Folder::new().run("- --asm --optimize", source).success();
    assert_eq!(text.matches("REVERT").count(), 1, "{text}");
    let heading = text.lines().find(|it| it.contains("shared with"));
    let heading = heading.unwrap_or_else(|| panic!("{text}"));
    let names = |own, other| {
        heading.contains(&format!("// {own}: ")) && heading.ends_with(&format!("line {other})"))
    };
    assert!(names(2, 4) || names(4, 2), "{heading}");
}

#[test]
fn both_columns_of_sizes_add_up_to_the_bytecode() {
    let text = view("--optimize --sizes --bin");
    let bytes = text.lines().last().unwrap().len() / 2;
    let table = text.lines().skip_while(|it| !it.contains("body")).skip(1);
    let rows = table.take_while(|line| !line.is_empty());
    let rows: Vec<Vec<&str>> = rows.map(|it| it.split_whitespace().collect()).collect();
    for column in 0..2 {
        let sizes = rows.iter().map(|row| row[column].parse::<usize>().unwrap());
        assert_eq!(sizes.sum::<usize>(), bytes, "{text}");
    }
    let inlined = rows.iter().find(|row| row[2] == "twice").unwrap();
    assert!(inlined[0] == "0" && inlined[1] != "0", "{text}");
}

#[test]
fn the_ir_is_shown_after_any_pass() {
    assert_contains(&view("--optimize --ir-after lower"), "@twice(total");
    assert!(!view("--optimize --ir-after final").contains("@twice"));
    assert_contains(
        &view("--optimize --ir-after simplify"),
        "\"A\" after simplify",
    );
    assert_contains(&view("--optimize --ir-after all"), "\"B\" after lower");
    assert_contains(&view("--ir-after simplify"), "did not run");
    assert_contains(&view("--optimize --ir-after recompute"), "did not run");
    for pass in ["expressions", "ranges", "output", "buffers", "copies"] {
        let text = view(&format!("--optimize --ir-after {pass}"));
        assert_contains(&text, &format!("after {pass}"));
    }
}

#[test]
fn the_graph_is_all_of_the_output_and_quotes_names() {
    let text = view("--cfg-dot");
    assert!(text.starts_with("digraph ") && text.ends_with("}\n"));
    assert_contains(&text, "o0_f0_b0 -> o0_f0_b1 [label=\"true\"];");
    assert_contains(&text, "label=\"function twice\";");
    let run = Folder::new().run("- --cfg-dot", r#"object "\"]; &lt;" { code { } }"#);
    assert_contains(&run.success(), r#"label="object \"\\\"]; &amp;lt;\"";"#);
}
