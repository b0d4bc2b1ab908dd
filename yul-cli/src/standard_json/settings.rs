//! The request's `settings`.

use yul_compiler::{Options, UnknownEvmVersion};

use super::export::Export;
use super::fields::Fields;
use super::selection::Selection;
use crate::arguments::parse_steps;
use crate::libraries::parse_address;

/// The keys that solc takes, and our `defines`, `export` and `sizeLimit`. Those that are not read
/// below concern Solidity or solc's own back ends; build tools send them whatever the language.
const KEYS: &[&str] = &[
    "debug",
    "defines",
    "evmVersion",
    "experimental",
    "export",
    "libraries",
    "metadata",
    "modelChecker",
    "optimizer",
    "outputSelection",
    "remappings",
    "sizeLimit",
    "stopAfter",
    "viaIR",
    "viaSSACFG",
];

/// The keys of `optimizer.details`. All but the last two switch passes of solc's own assembler.
const DETAIL_KEYS: &[&str] = &[
    "constantOptimizer",
    "cse",
    "deduplicate",
    "inliner",
    "jumpdestRemover",
    "orderLiterals",
    "peephole",
    "simpleCounterForLoopUncheckedIncrement",
    "yul",
    "yulDetails",
];

pub struct Settings<'a> {
    pub options: Options,
    pub selection: Selection<'a>,
    pub export: Option<Export<'a>>,
}

impl<'a> Settings<'a> {
    pub fn read(settings: Option<Fields<'a>>) -> Result<Self, String> {
        let mut options = Options::default();
        options.optimize = false;
        let mut selection = Selection::default();
        let Some(settings) = settings else {
            return Ok(Self {
                options,
                selection,
                export: None,
            });
        };
        // A later format may have other keys, and its own error says more.
        let export = settings
            .object("export")?
            .map(|it| Export::read(&it))
            .transpose()?;
        options.prefer_typed = export.as_ref().is_some_and(|export| export.prefer_typed);
        settings.allow(KEYS)?;
        if let Some(defines) = settings.object("defines")? {
            for name in defines.keys() {
                (options.defines).extend(defines.literal(name)?.map(|value| (name.into(), value)));
            }
        }
        if let Some(name) = settings.string("evmVersion")? {
            options.evm_version = name.parse().map_err(|error: UnknownEvmVersion| {
                format!("Invalid EVM version requested: {error}.")
            })?;
        }
        let size_limit = settings.unsigned("sizeLimit")?;
        options.size_limit = size_limit.map(|bytes| bytes.try_into().unwrap_or(usize::MAX));
        if let Some(optimizer) = settings.object("optimizer")? {
            read_optimizer(&optimizer, &mut options)?;
        }
        if let Some(libraries) = settings.object("libraries")? {
            read_libraries(&libraries, &mut options)?;
        }
        if let Some(outputs) = settings.object("outputSelection")? {
            selection = Selection::read(&outputs)?;
        }
        match settings.string("stopAfter")? {
            Some("parsing") if selection.needs_bytecode() => {
                Err("Requested output selection conflicts with \"settings.stopAfter\".".into())
            }
            Some("parsing") | None => Ok(Self {
                options,
                selection,
                export,
            }),
            Some(_) => Err("\"settings.stopAfter\" must be \"parsing\".".into()),
        }
    }
}

fn read_optimizer(optimizer: &Fields<'_>, options: &mut Options) -> Result<(), String> {
    optimizer.allow(&["details", "enabled", "runs"])?;
    options.optimize = optimizer.boolean("enabled")?.unwrap_or(false);
    options.runs = optimizer.unsigned("runs")?.unwrap_or(options.runs);
    let Some(details) = optimizer.object("details")? else {
        return Ok(());
    };
    details.allow(DETAIL_KEYS)?;
    options.optimize = details.boolean("yul")?.unwrap_or(options.optimize);
    let Some(yul) = details.object("yulDetails")? else {
        return Ok(());
    };
    yul.allow(&["optimizerSteps", "stackAllocation"])?;
    if let Some(text) = yul.string("optimizerSteps")? {
        options.steps = Some(parse_steps(text, options.optimize).map_err(|cause| {
            let path = yul.path("optimizerSteps");
            format!("Invalid optimizer step sequence in {path}: {cause}")
        })?);
    }
    Ok(())
}

fn read_libraries(libraries: &Fields<'_>, options: &mut Options) -> Result<(), String> {
    for (file, names) in libraries.objects()? {
        for name in names.keys() {
            let address = parse_address(names.string(name)?.unwrap_or_default());
            let address = address.map_err(|cause| {
                format!("Invalid library address {}: {cause}.", names.path(name))
            })?;
            options.libraries.insert(format!("{file}:{name}"), address);
            // `linkReferences` lists a symbol without a colon under the empty file name.
            if file.is_empty() {
                options.libraries.insert(name.to_owned(), address);
            }
        }
    }
    Ok(())
}
