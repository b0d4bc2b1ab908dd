//! `outputSelection`: which outputs are wanted of which object in which file.

use super::fields::Fields;

#[derive(Default)]
pub struct Selection<'a> {
    /// A file or `*`, an object or `*`, and the outputs.
    entries: Vec<(&'a str, &'a str, Vec<&'a str>)>,
}

/// The outputs that are wanted of one object.
pub struct Wanted<'a>(Vec<&'a str>);

impl<'a> Selection<'a> {
    pub fn read(files: &Fields<'a>) -> Result<Self, String> {
        let mut entries = Vec::new();
        for (file, objects) in files.objects()? {
            for object in objects.keys() {
                entries.push((file, object, objects.strings(object)?.unwrap_or_default()));
            }
        }
        Ok(Self { entries })
    }

    /// What is wanted of `object`, or for `None` of any object that the file may turn out to hold.
    ///
    /// The entry for the empty name selects nothing, as in solc: build tools ask for `ast` there
    /// and read the answer as Solidity's tree.
    pub fn of(&self, file: &str, object: Option<&str>) -> Wanted<'a> {
        let matching = self.entries.iter().filter(|&&(files, objects, _)| {
            (files == "*" || files == file)
                && (objects == "*" || object.map_or(!objects.is_empty(), |it| it == objects))
        });
        Wanted(matching.flat_map(|entry| &entry.2).copied().collect())
    }

    pub fn needs_bytecode(&self) -> bool {
        let entries = self.entries.iter().filter(|entry| !entry.1.is_empty());
        let mut outputs = entries.flat_map(|entry| &entry.2);
        outputs
            .any(|&output| output == "*" || output.starts_with("evm") || output.starts_with("ir"))
    }
}

impl Wanted<'_> {
    /// Whether `output` is selected: by its name, by a group such as `evm.bytecode`, or by `*`.
    pub fn has(&self, output: &str) -> bool {
        self.0.iter().any(|&entry| {
            let rest = output.strip_prefix(entry.strip_suffix(".*").unwrap_or(entry));
            entry == "*" || rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
        })
    }
}
