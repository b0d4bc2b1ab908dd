use yul_runtime::{include_yul, yul};

const TYPO: &[u8] = include_yul!(concat!(env!("FILES"), "/typo.yul"));
const CURLY_QUOTES: &[u8] = include_yul!(concat!(env!("FILES"), "/curly-quotes.yul"));
const NO_BREAK_SPACE: &[u8] = include_yul!(concat!(env!("FILES"), "/no-break-space.yul"));
const TWO_OBJECTS: &[u8] = include_yul!(concat!(env!("FILES"), "/two-objects.yul"));
const SOLIDITY: &[u8] = include_yul!(concat!(env!("FILES"), "/solidity.sol"));
const EMPTY: &[u8] = include_yul!(concat!(env!("FILES"), "/empty.yul"));
const UTF16_WITHOUT_MARK: &[u8] = include_yul!(concat!(env!("FILES"), "/utf16-without-mark.yul"));
const MISSING: &[u8] = include_yul!(concat!(env!("FILES"), "/missing.yul"));
const DIRECTORY: &[u8] = include_yul!("/");
const NO_PATH: &[u8] = include_yul!(PATH);
const UNSET_VARIABLE: &[u8] = include_yul!(env!("NO_SUCH_VARIABLE"));
const OTHER_MACRO: &[u8] = yul! { include_str!("a.yul") };

fn main() {}
