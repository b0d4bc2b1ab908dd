//! The two files that hand a contract over: the request that rebuilds it, and its artifact.
//!
//! `yulc --request` and `yulc --artifact` write the same JSON, and a test holds that.

use alloc::collections::BTreeMap;
use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;

use crate::keccak::keccak256;
use crate::{Artifact, LinkError, Linked, Reference};

/// The compiler's version, since all crates of this project share one.
const VERSION: &str = env!("CARGO_PKG_VERSION");

impl Artifact {
    /// One standard-JSON request that holds all sources, options, library addresses and values of
    /// constants. From it, `yulc` of this version builds exactly the same bytes, and
    /// `yulc --verify` checks deployed code.
    pub fn standard_json(&self) -> String {
        self.request(self.parts.creation.bytes, &[])
    }

    /// The ABI, the bytecode and the compiler's version, in the shape of a Hardhat artifact, which
    /// Foundry's `vm.getCode` and viem read.
    ///
    /// # Errors
    /// If a library has no address yet.
    pub fn artifact_json(&self) -> Result<String, LinkError> {
        Ok(Linked::try_from(self)?.artifact_json())
    }

    /// The compiler's `defines`: those of the macro, and one for each `const!`.
    pub(crate) fn defines(&self) -> impl Iterator<Item = (String, String)> {
        let recipe = &self.parts.recipe;
        let given = recipe.defines.iter();
        let late = recipe.constants.iter();
        (given.map(|(name, value)| (name.to_string(), value.to_string())))
            .chain(late.map(|(name, bytes)| (format!("const!({name})"), hex(bytes))))
    }

    fn request(&self, bytecode: &[u8], linked: &[(&str, [u8; 20])]) -> String {
        let recipe = &self.parts.recipe;
        let mut sources: BTreeMap<&str, Vec<(&str, String)>> = BTreeMap::new();
        for (name, range) in recipe.sources {
            let content = ("content", string(&recipe.text[range.clone()]));
            sources.entry(name).or_default().push(content);
        }
        for (name, bytes) in recipe.data {
            (sources.entry(name).or_default()).push(("hex", string(&hex(bytes))));
        }
        let mut libraries: BTreeMap<&str, Vec<(&str, String)>> = BTreeMap::new();
        for (symbol, address) in recipe.libraries.iter().chain(linked) {
            let (file, name) = symbol.rsplit_once(':').unwrap_or(("", symbol));
            (libraries.entry(file).or_default()).push((name, string(&hex(address))));
        }
        let nested = |outer: BTreeMap<&str, Vec<(&str, String)>>| {
            object(outer.into_iter().map(|(key, inner)| (key, object(inner))))
        };

        let root = self.source_name();
        let aliases = recipe.aliases.iter().map(|(from, to)| (from, string(to)));
        let mut export = Vec::from([
            ("format", "1".to_string()),
            ("compiler", string(VERSION)),
            ("source", string(root)),
            ("aliases", object(aliases)),
            ("initCodeHash", string(&hex(&keccak256(bytecode)))),
        ]);
        export.extend(recipe.abi.map(|name| ("abi", string(name))));
        let mut optimizer = Vec::from([
            ("enabled", recipe.optimize.to_string()),
            ("runs", recipe.runs.to_string()),
        ]);
        optimizer.extend(recipe.steps.map(|steps| {
            let details = object([("optimizerSteps", string(steps))]);
            ("details", object([("yulDetails", details)]))
        }));
        let outputs = object([(
            "*",
            r#"["abi","evm.bytecode","evm.deployedBytecode"]"#.into(),
        )]);
        let defines = self.defines().map(|(name, value)| (name, string(&value)));
        let mut settings = Vec::from([
            ("export", object(export)),
            ("evmVersion", string(self.evm_version())),
            ("optimizer", object(optimizer)),
            ("libraries", nested(libraries)),
            ("defines", object(defines)),
            ("outputSelection", object([(root, outputs)])),
        ]);
        settings.extend(
            recipe
                .size_limit
                .map(|bytes| ("sizeLimit", bytes.to_string())),
        );
        object([
            ("language", string("Yul")),
            ("settings", object(settings)),
            ("sources", nested(sources)),
        ])
    }

    fn source_name(&self) -> &'static str {
        self.parts.recipe.sources.first().map_or("", |root| root.0)
    }
}

impl Linked {
    /// Like [`Artifact::standard_json`], with the addresses that were linked at run time.
    pub fn standard_json(&self) -> String {
        self.artifact().request(self.bytecode(), self.libraries())
    }

    /// See [`Artifact::artifact_json`].
    pub fn artifact_json(&self) -> String {
        let artifact = self.artifact();
        let immutables = artifact.immutable_references().iter();
        let immutables = immutables.map(|Reference { name, offsets }| {
            let place = |start: &usize| format!(r#"{{"start":{start},"length":32}}"#);
            let places: Vec<String> = offsets.iter().map(place).collect();
            (name, format!("[{}]", places.join(",")))
        });
        let compiler = [("name", string("yulc")), ("version", string(VERSION))];
        object([
            ("_format", string("yulc-artifact-1")),
            ("contractName", string(artifact.name())),
            ("sourceName", string(artifact.source_name())),
            ("compiler", object(compiler)),
            ("evmVersion", string(artifact.evm_version())),
            ("abi", artifact.abi().to_string()),
            ("bytecode", string(&hex(self.bytecode()))),
            ("deployedBytecode", string(&hex(self.deployed_bytecode()))),
            ("linkReferences", "{}".to_string()),
            ("deployedLinkReferences", "{}".to_string()),
            ("immutableReferences", object(immutables)),
        ])
    }
}

/// A JSON object of keys and of values that are JSON already.
fn object(members: impl IntoIterator<Item = (impl AsRef<str>, String)>) -> String {
    let members = members.into_iter();
    let members = members.map(|(key, value)| string(key.as_ref()) + ":" + &value);
    format!("{{{}}}", Vec::from_iter(members).join(","))
}

fn string(text: &str) -> String {
    let mut json = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => json.extend(['\\', character]),
            '\n' => json += "\\n",
            ..' ' => json += &format!("\\u{:04x}", character as u32),
            _ => json.push(character),
        }
    }
    json + "\""
}

fn hex(bytes: &[u8]) -> String {
    let digits = bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]);
    let digits = digits.filter_map(|digit| char::from_digit(digit.into(), 16));
    "0x".chars().chain(digits).collect()
}
