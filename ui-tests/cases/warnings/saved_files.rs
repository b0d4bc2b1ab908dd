// Warnings are deprecations, and a case must fail.
#![deny(deprecated)]

use yul_runtime::include_yul;

// trybuild hides the line and the column in other files; `.ci/consumers` checks those.
const CR: &[u8] = include_yul!(concat!(env!("FILES"), "/saved/cr.yul"));
const CRLF: &[u8] = include_yul!(concat!(env!("FILES"), "/saved/crlf.yul"));
const LATIN1: &[u8] = include_yul!(concat!(env!("FILES"), "/saved/latin1.yul"));
const NO_LAST_NEWLINE: &[u8] = include_yul!(concat!(env!("FILES"), "/saved/no-last-newline.sol"));
const UTF16BE: &[u8] = include_yul!(concat!(env!("FILES"), "/saved/utf16be.yul"));
const UTF16LE: &[u8] = include_yul!(concat!(env!("FILES"), "/saved/utf16le.yul"));
const UTF8_BOM: &[u8] = include_yul!(concat!(env!("FILES"), "/saved/utf8-bom.yul"));
const UTF8: &[u8] = include_yul!(concat!(env!("FILES"), "/saved/utf8.yul"));

fn main() {}
