//! Promises about the bytes themselves, which no run of them shows.

use super::Case;

/// `case` as a sub-object of a factory's run-time code, which creates it or returns it. Its bytes
/// must be the last of the factory's.
pub(super) fn nested(case: &Case, creates: bool) -> Case {
    let mut lines = case.source.lines().map(str::trim);
    let first = lines.find(|line| !line.is_empty() && !line.starts_with("//"));
    let name = first.and_then(|line| line.strip_prefix("object \"")?.split('"').next());
    let object = match name {
        Some(_) => case.source.clone(),
        None => format!("object \"Bare\" {{ code {} }}", case.source),
    };
    let name = name.unwrap_or("Bare");
    let copy = |name| format!(r#"datacopy(0, dataoffset("{name}"), datasize("{name}"))"#);
    let (outer, inner) = (copy("Holder"), copy(name));
    let action = match creates {
        true => format!(r#"sstore(0, create(0, 0, datasize("{name}")))"#),
        false => format!(r#"return(0, datasize("{name}"))"#),
    };
    let source = format!(
        r#"object "Outermost" {{ code {{ {outer} return(0, datasize("Holder")) }}
        object "Holder" {{ code {{ {inner} {action} }} {object} }} }}"#
    );
    Case {
        source,
        ..case.clone()
    }
}

/// Whether the source uses `gas()`, and only ever as the first argument of a call.
pub(super) fn only_passes_gas_on(source: &str) -> bool {
    let count = |text| source.matches(text).count();
    count("gas()") > 0 && count("gas()") == count("call(gas()") + count("callcode(gas()")
}

/// Whether a listing of opcodes, as solc writes it, has a `GAS` that no call follows.
pub(super) fn has_stray_gas(listing: &str) -> bool {
    let is_call = |name| ["CALL", "CALLCODE", "DELEGATECALL", "STATICCALL"].contains(&name);
    let names: Vec<_> = listing.split_whitespace().collect();
    (names.windows(2)).any(|pair| pair[0] == "GAS" && !is_call(pair[1]))
}
