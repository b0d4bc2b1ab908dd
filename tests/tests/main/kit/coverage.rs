use yul_runtime::testing::{Chain, Coverage};
use yul_runtime::yul;

use super::{install, send};

yul! {
    mod sorter {
        {
            function small(x) -> r { r := lt(x, 10) }
            function rare() {
                sstore(2, 2)
            }
            let x := calldataload(0)
            if small(x) {
                for { let i } lt(i, x) { i := add(i, 1) } {
                    sstore(0, i)
                }
            }
            switch x
            case 3 { revert(0, 0) }
            case 77 { rare() }
        }
    }
}

fn coverage_of(inputs: &[u64]) -> Coverage {
    let chain = Chain::new();
    let (sorter, start) = (install(&chain, sorter::ARTIFACT), chain.snapshot());
    for &input in inputs {
        assert_eq!(send(&sorter, input).is_err(), input == 3);
        chain.restore(&start);
    }
    chain.coverage()
}

#[test]
fn lines_branches_and_functions_are_counted() {
    let coverage = coverage_of(&[3, 20]);
    let records = "FN:9,small FN:10,rare FNDA:2,small FNDA:0,rare FNF:2 FNH:1 \
        BRDA:14,0,0,1 BRDA:14,0,1,1 BRDA:15,0,0,3 BRDA:15,0,1,1 BRDA:19,0,0,1 BRDA:19,0,1,0 BRDA:19,0,2,1 BRF:7 BRH:6 \
        DA:9,2 DA:10,0 DA:11,0 DA:13,2 DA:14,2 DA:15,3 DA:16,3 DA:19,2 DA:20,1 DA:21,0 LF:10 LH:7 end_of_record ";
    assert_eq!(
        coverage.lcov(),
        format!("TN:\nSF:{}\n{}", file!(), records.replace(' ', "\n"))
    );
    let table = coverage.to_string();
    let row = Vec::from_iter(table.lines().nth(1).unwrap().split_whitespace()).join(" ");
    assert_eq!(
        row,
        format!("{} 7/10 70% 6/7 85% 1/2 50% 10-11, 21", file!())
    );
    assert!(coverage_of(&[]).lcov().contains("BRDA:14,0,0,-\n"));
}

#[test]
fn coverage_adds_up_in_memory_as_text_and_in_a_file() {
    let (parts, whole) = (
        [3, 20, 77].map(|input| coverage_of(&[input])),
        coverage_of(&[3, 20, 77]),
    );
    assert!(whole.lcov().contains("LF:10\nLH:10"));
    assert_eq!(parts.iter().cloned().sum::<Coverage>(), whole);
    assert_eq!(
        Coverage::from_lcov(&String::from_iter(parts.iter().map(Coverage::lcov))).unwrap(),
        whole
    );

    assert_eq!(
        Coverage::from_lcov(&whole.lcov().replace('\n', "\r")).unwrap(),
        whole
    );

    let file = std::env::temp_dir().join(format!("yul-coverage-{}.info", std::process::id()));
    std::thread::scope(|scope| {
        for part in &parts {
            scope.spawn(|| part.add_to_file(&file).unwrap());
        }
    });
    assert_eq!(std::fs::read_to_string(&file).unwrap(), whole.lcov());
    std::fs::write(&file, "my notes\n").unwrap();
    assert!(
        whole
            .add_to_file(&file)
            .unwrap_err()
            .to_string()
            .contains("line 1 is not lcov")
    );
    assert_eq!(std::fs::read_to_string(&file).unwrap(), "my notes\n");
    std::fs::remove_file(file).unwrap();
}

#[test]
fn a_long_test_keeps_the_transactions_that_are_unlike_the_others() {
    let coverage = coverage_of(&[vec![20; 4100], vec![77]].concat());
    assert!(coverage.lcov().contains("FNDA:4097,small\nFNDA:1,rare\n"));
    assert!(
        coverage
            .to_string()
            .contains("4 transactions of a long test are not counted")
    );
}
