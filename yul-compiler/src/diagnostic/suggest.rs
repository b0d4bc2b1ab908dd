//! Finds the name that a misspelt one was meant to be.

/// The steps that all of one source's suggestions may take: some tens of milliseconds unoptimized.
/// Beyond them errors come without suggestions, so many errors among many names stay linear.
const BUDGET: usize = 2_000_000;

/// Longer names are generated, not typed.
const LONGEST: usize = 64;

/// The candidate that `wrong` is most likely a misspelling of.
///
/// ```
/// use yul_compiler::diagnostic::nearest_name;
///
/// assert_eq!(nearest_name("sotre", ["load", "store"]), Some("store"));
/// assert_eq!(nearest_name("call", ["load", "store"]), None);
/// ```
pub fn nearest_name<'a>(
    wrong: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    Speller::default().nearest(wrong, candidates.into_iter())
}

#[derive(Default)]
pub(crate) struct Speller {
    spent: usize,
}

impl Speller {
    /// The first of the nearest candidates, if at most a third of the letters differ.
    pub fn nearest<'a>(
        &mut self,
        wrong: &str,
        candidates: impl Iterator<Item = &'a str>,
    ) -> Option<&'a str> {
        if wrong.len() > LONGEST {
            return None;
        }
        let mut best = None;
        let mut too_far = wrong.len() / 3 + 1;
        for candidate in candidates {
            self.spent += 1;
            if self.spent > BUDGET {
                break;
            }
            if !candidate.is_empty() && candidate.len().abs_diff(wrong.len()) < too_far {
                self.spent += wrong.len() * candidate.len();
                let distance = distance(wrong.as_bytes(), candidate.as_bytes());
                if distance < too_far {
                    (best, too_far) = (Some(candidate), distance);
                }
            }
        }
        best
    }
}

/// Insertions, deletions, replacements and swaps of neighbours that turn `a` into `b`, case aside.
fn distance(a: &[u8], b: &[u8]) -> usize {
    let same = |i: usize, j: usize| a[i].eq_ignore_ascii_case(&b[j]);
    let mut before = vec![0; b.len() + 1];
    let mut above: Vec<usize> = (0..=b.len()).collect();
    let mut row = before.clone();
    for i in 0..a.len() {
        row[0] = i + 1;
        for j in 0..b.len() {
            let replaced = above[j] + usize::from(!same(i, j));
            row[j + 1] = replaced.min(above[j + 1] + 1).min(row[j] + 1);
            if i > 0 && j > 0 && same(i, j - 1) && same(i - 1, j) {
                row[j + 1] = row[j + 1].min(before[j - 1] + 1);
            }
        }
        (before, above, row) = (above, row, before);
    }
    above[b.len()]
}
