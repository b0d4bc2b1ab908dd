use crate::{ADDRESS, Folder, LINKED, PLACEHOLDER, assert_contains};

fn link(files: &str) -> String {
    format!("--link --libraries file.sol:Math=0x{ADDRESS} {files}")
}

#[test]
fn fills_known_placeholders_and_reports_the_others() {
    let folder = Folder::new();
    let other = format!("__${}$__", "ab".repeat(17));
    let hint = format!("// {} -> file.sol:Math", PLACEHOLDER.trim_matches('_'));
    let kept = format!("// {} -> my_file.sol:L", other.trim_matches('_'));
    folder.write(
        "a.bin",
        format!("73{PLACEHOLDER}73{other}\n\n{hint}\n{kept}\n"),
    );
    let run = folder.run(&link("a.bin"), "");
    assert_contains(
        &run.errors,
        &format!("{other:?} in file \"a.bin\" still unresolved"),
    );
    assert_eq!(run.success(), "Linking completed.\n");
    assert_eq!(
        folder.read("a.bin"),
        format!("73{ADDRESS}73{other}\n\n{kept}")
    );
    assert_eq!(std::fs::read_dir(&folder.0).unwrap().count(), 1);
}

#[test]
fn links_what_the_compiler_printed_through_a_pipe() {
    let folder = Folder::new();
    let hex = folder.run("- --bin", LINKED).last_line();
    let expected = format!("73{ADDRESS}5f5500\nLinking completed.\n");
    assert_eq!(folder.run(&link("-"), &hex).success(), expected);
}

#[test]
fn one_bad_file_leaves_every_file_as_it_was() {
    let folder = Folder::new();
    let (good, cut) = (format!("73{PLACEHOLDER}"), format!("{PLACEHOLDER}73__$53"));
    folder.write("a.bin", &good).write("b.bin", &cut);
    (folder.run(&link("a.bin b.bin"), "")).assert_fails_with("b.bin:1:43");
    assert_eq!([folder.read("a.bin"), folder.read("b.bin")], [good, cut]);
}

#[cfg(unix)]
#[test]
fn keeps_a_symbolic_link_and_the_files_mode() {
    use std::fs::{self, Permissions};
    use std::os::unix::fs::{PermissionsExt, symlink};

    let folder = Folder::new();
    let (file, alias) = (folder.0.join("a.bin"), folder.0.join("alias"));
    folder.write("a.bin", PLACEHOLDER);
    fs::set_permissions(&file, Permissions::from_mode(0o640)).unwrap();
    symlink(&file, &alias).unwrap();
    folder.run(&link("alias"), "").success();
    assert_eq!(folder.read("a.bin"), ADDRESS);
    assert!(alias.is_symlink());
    assert_eq!(file.metadata().unwrap().permissions().mode() & 0o777, 0o640);
}
