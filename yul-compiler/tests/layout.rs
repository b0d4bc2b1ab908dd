//! Each folder of `src` imports only those that it builds on.

use std::fs;
use std::path::Path;

/// What every folder may import.
const BASE: [&str; 4] = ["diagnostic", "evm", "ruint", "source"];

/// Each folder with the others that it may import, all of which stand above it.
const LAYERS: &[(&str, &str)] = &[
    ("syntax", ""),
    ("interface", ""),
    ("expand", "syntax interface"),
    ("sema", "syntax expand"),
    ("abi", "syntax interface expand sema"),
    ("interpret", "syntax expand sema"),
    ("artifact", "expand abi"),
    ("ir", "sema artifact"),
    ("analysis", "sema ir"),
    ("cost", "sema ir analysis"),
    ("opt", "sema artifact ir analysis cost"),
    ("options", "expand artifact opt"),
    ("asm", "artifact ir cost"),
    ("codegen", "sema artifact ir analysis cost asm"),
    // It reads the scheduler's plans, and nothing of the passes that follow.
    ("verify", "sema artifact ir analysis codegen"),
    ("inspect", "syntax expand sema abi artifact ir analysis"),
    (
        "driver",
        "syntax expand sema abi artifact ir analysis cost opt options asm codegen verify inspect",
    ),
];

fn identifier(text: &str) -> &str {
    let is_part = |it: char| it.is_alphanumeric() || it == '_';
    text.trim_start().split(|it| !is_part(it)).next().unwrap()
}

/// The first name of each path in `text`, which is one path or a list of them in braces.
fn first_names(text: &str) -> Vec<&str> {
    if !text.starts_with('{') {
        return vec![identifier(text)];
    }
    let (mut names, mut depth) = (Vec::new(), 0);
    for (index, character) in text.char_indices() {
        depth += i32::from(character == '{') - i32::from(character == '}');
        match (depth, character) {
            (0, _) => break,
            (1, '{' | ',') => names.push(identifier(&text[index + 1..])),
            _ => {}
        }
    }
    names.retain(|name| !name.is_empty());
    names
}

/// The folder that a name at the crate's root comes from.
fn home<'a>(root: &'a str, name: &'a str) -> &'a str {
    let mut exports = root.split("pub use ").skip(1);
    let export = exports.find(|export| {
        let path = export.split(';').next().unwrap();
        first_names(path.rsplit("::").next().unwrap()).contains(&name)
    });
    export.map_or(name, identifier)
}

/// The code of the module at `path` and of those in it, without tests and comments. A path that
/// climbs to the crate's root by `super` is written with `crate`.
fn code(path: &Path, depth: usize) -> String {
    let text = fs::read_to_string(path.with_extension("rs"))
        .or_else(|_| fs::read_to_string(path.join("mod.rs")));
    let (mut all, mut is_test) = (String::new(), false);
    for line in text.unwrap_or_default().lines().map(str::trim) {
        match line.split_once("mod ").filter(|_| !line.starts_with("//")) {
            Some((_, rest)) if is_test && rest.ends_with('{') => break,
            Some((_, rest)) if rest.ends_with(';') && !is_test => {
                all += &code(&path.join(identifier(rest)), depth + 1);
            }
            _ if line.starts_with("//") => {}
            _ => all += &(line.replace(&"super::".repeat(depth), "crate::") + "\n"),
        }
        is_test = line == "#[cfg(test)]" || is_test && line.starts_with("#[");
    }
    all
}

#[test]
fn each_folder_imports_only_those_that_it_builds_on() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let root = fs::read_to_string(source.join("lib.rs")).unwrap();
    let (mut faults, mut imports) = (Vec::new(), 0);
    for entry in fs::read_dir(&source).unwrap() {
        let path = entry.unwrap().path().with_extension("");
        let folder = path.file_name().unwrap().to_str().unwrap();
        let allowed = match LAYERS.iter().find(|layer| layer.0 == folder) {
            Some(layer) => layer.1,
            None if BASE.contains(&folder) || folder == "lib" => "",
            None => panic!("`{folder}` has no place among the layers"),
        };
        for path in code(&path, 1).split("crate::").skip(1) {
            for used in first_names(path).into_iter().map(|name| home(&root, name)) {
                imports += 1;
                if used != folder
                    && !BASE.contains(&used)
                    && !allowed.split(' ').any(|it| it == used)
                {
                    faults.push(format!("`{folder}` imports `{used}`"));
                }
            }
        }
    }
    faults.sort();
    faults.dedup();
    assert!(imports > 100 && faults.is_empty(), "{faults:#?}");
}

#[test]
fn the_layers_have_no_cycle() {
    for (index, (folder, allowed)) in LAYERS.iter().enumerate() {
        for used in allowed.split_whitespace() {
            let is_above = LAYERS[..index].iter().any(|layer| layer.0 == used);
            assert!(is_above, "`{used}` must stand above `{folder}`");
        }
    }
}
