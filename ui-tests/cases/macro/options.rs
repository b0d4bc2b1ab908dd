use yul_runtime::yul;

const UNKNOWN: &[u8] = yul! { #![optimise(false)] stop() };
const EMPTY: &[u8] = yul! { #![] stop() };
const UNKNOWN_FORK: &[u8] = yul! { #![evm_version = "cancon"] stop() };
const UNQUOTED_FORK: &[u8] = yul! { #![evm_version = cancun] stop() };
const NEGATIVE_RUNS: &[u8] = yul! { #![optimize(runs = -1)] stop() };
const TWICE: &[u8] = yul! { #![optimize(runs = 1)] #![optimize(runs = 2)] stop() };
const BAD_STEPS: &[u8] = yul! { #![optimize(steps = "[u")] stop() };
const USELESS_STEPS: &[u8] = yul! { #![optimize(false, steps = "u")] stop() };
const UNKNOWN_WARNING: &[u8] = yul! { #![allow(unused_variables)] stop() };
const TOO_LATE: &[u8] = yul! { stop() #![optimize(false)] };

fn main() {}
