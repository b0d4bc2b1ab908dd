//! The manual's tables and links, against the compiler and the repository.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use yul_compiler::Steps;
use yul_compiler::diagnostic::WARNINGS;

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn read(path: &str) -> String {
    fs::read_to_string(root().join(path)).unwrap()
}

/// The README and every page under `docs`.
fn pages() -> Vec<String> {
    let names = fs::read_dir(root().join("docs")).unwrap();
    let paths = names.map(|entry| format!("docs/{}", entry.unwrap().file_name().display()));
    let pages = paths.filter(|path| path.ends_with(".md"));
    pages.chain(["README.md".to_owned()]).collect()
}

#[test]
fn every_page_is_in_the_readme_and_has_its_examples_run() {
    for page in pages() {
        assert!(
            page == "README.md" || read("README.md").contains(&format!("({page})")),
            "{page}"
        );
        assert!(
            !read(&page).contains("```rust") || crate::PAGES.contains(&&*page),
            "{page}"
        );
    }
}

#[test]
fn the_files_that_the_guide_shows_are_those_that_it_runs() {
    let file = |name: &str| read(&format!("tests/manual/contracts/{name}.yul"));
    for name in ["schedule", "vesting", "grants"] {
        let shown = format!("```yul\n{}```", file(name));
        assert!(read("docs/guide.md").contains(&shown), "{name}");
    }
}

#[test]
fn the_readme_shows_the_token_that_is_tested() {
    let words = |path| read(path).split_whitespace().collect::<String>();
    assert!(words("README.md").contains(&words("tests/contracts/token.yul")));
}

#[test]
fn every_link_leads_somewhere() {
    let anchor = |heading: &str| -> String {
        let words = heading
            .trim_start_matches('#')
            .trim()
            .to_lowercase()
            .replace(' ', "-");
        words
            .chars()
            .filter(|&it| it.is_alphanumeric() || "-_".contains(it))
            .collect()
    };
    for page in pages() {
        let text = read(&page);
        let prose: String = text.split("```").step_by(2).collect();
        let prose: String = prose.split('`').step_by(2).collect();
        let links = prose
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split(')').next());
        for link in links.filter(|link| !link.starts_with("https://")) {
            let (file, wanted) = link.split_once('#').unwrap_or((link, ""));
            let target = match file {
                "" => root().join(&page),
                _ => root().join(&page).with_file_name(file),
            };
            assert!(target.exists(), "{page}: {link}");
            if !wanted.is_empty() {
                let target = fs::read_to_string(target).unwrap();
                let mut headings = target.lines().filter(|line| line.starts_with('#'));
                assert!(headings.any(|it| anchor(it) == wanted), "{page}: {link}");
            }
        }
    }
}

#[test]
fn the_manual_lists_every_warning() {
    let manual = read("docs/language.md");
    let section = manual
        .split("\n## ")
        .find(|section| section.starts_with("Warnings"))
        .unwrap();
    let names = section
        .lines()
        .filter_map(|row| row.strip_prefix("| `")?.split('`').next());
    let known = [WARNINGS, yul_compiler::abi::WARNINGS, &["unused_link"]].concat();
    assert_eq!(BTreeSet::from_iter(names), BTreeSet::from_iter(known));
}

#[test]
fn the_manual_lists_every_pass_and_what_each_letter_runs() {
    let manual = read("docs/optimizer.md");
    let row = |key: &str| {
        let start = format!("| `{key}` |");
        manual.lines().find(|line| line.starts_with(&start))
    };
    for name in Steps::pass_names() {
        assert!(row(name).is_some(), "{name} has no row");
    }
    for letter in ('a'..='z').chain('A'..='Z') {
        if let Ok(steps) = format!("{letter}:").parse::<Steps>() {
            let listed = row(&letter.to_string())
                .unwrap()
                .split('`')
                .skip(3)
                .step_by(2);
            let listed: String = listed.map(|name| format!("{{{name}}}")).collect();
            assert_eq!(listed + ":", steps.to_string(), "{letter}");
        }
    }
}

/// A published crate's tests must pass in its archive, which holds nothing but its own folder.
#[test]
fn no_published_crate_reads_outside_its_folder() {
    let mut open =
        Vec::from(["yul-cli", "yul-compiler", "yul-macro", "yul-runtime"].map(PathBuf::from));
    while let Some(path) = open.pop() {
        if let Ok(entries) = fs::read_dir(root().join(&path)) {
            open.extend(entries.map(|entry| path.join(entry.unwrap().file_name())));
        } else if path.extension().is_some_and(|it| it == "rs") {
            let text: String = read(path.to_str().unwrap()).split_whitespace().collect();
            let to_root = format!("!(\"{}", "../".repeat(path.components().count() - 1));
            for outside in [&to_root, "DIR\"),\"/../", "DIR\")).join(\"../"] {
                assert!(!text.contains(outside), "{}: {outside}", path.display());
            }
        }
    }
}

/// The table of methods is private to the proofs, so this reads their source.
#[test]
fn the_manual_lists_the_rules_that_are_proved_on_narrower_words() {
    let source = read("yul-compiler/src/opt/rules/proof/mod.rs");
    let (_, table) = source.split_once("static METHODS").unwrap();
    let pieces: Vec<&str> = table
        .split("];")
        .next()
        .unwrap()
        .split('"')
        .skip(1)
        .collect();
    let rows = pieces.chunks(2).filter_map(|entry| {
        let width = entry[1].split_once("Narrower(")?.1.split(')').next()?;
        Some(format!("| `{}` | {width} |", entry[0]))
    });
    let (rows, manual) = (Vec::from_iter(rows), read("docs/correctness.md"));
    assert!(!rows.is_empty());
    for row in rows {
        assert!(manual.contains(&row), "{row}");
    }
}
