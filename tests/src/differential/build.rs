//! The ways to compile a case.

use std::fmt;
use std::str::FromStr;

use yul_compiler::{EvmVersion, Options, Steps};

use super::LIBRARIES;
use crate::generate::random::Random;

const RUNS: [u64; 3] = [1, 200, 1_000_000];
/// Long enough for passes to meet each other's output, short enough that many are left out.
const LONGEST_ORDER: usize = 14;

/// The settings of one compilation. As text: `off`, or `runs=200 [printed] [steps=…]`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Build {
    /// `None` turns the optimizer off.
    pub runs: Option<u64>,
    /// A step sequence in place of the standard one.
    pub steps: Option<String>,
    /// Whether to interpret the optimized IR, printed as Yul, too.
    pub printed: bool,
}

impl Build {
    fn standard(runs: u64) -> Self {
        Self {
            runs: Some(runs),
            ..Self::default()
        }
    }

    /// The optimizer off, and on at each number of runs, once with the round trip.
    pub fn all_standard() -> Vec<Self> {
        let mut builds = vec![Self::default()];
        builds.extend(RUNS.map(Self::standard));
        builds[2].printed = true;
        builds
    }

    /// The builds that a case's file names in `// build:` lines, and then all standard ones.
    ///
    /// # Errors
    /// If such a line cannot be read.
    pub fn for_file(text: &str) -> Result<Vec<Self>, String> {
        let named = text.lines().filter_map(|l| l.strip_prefix("// build:"));
        let standard = Self::all_standard().into_iter().map(Ok);
        named.map(str::parse).chain(standard).collect()
    }

    /// The optimizer off, on, and on with passes in a random order. The seed picks the runs.
    pub fn sample(seed: u64) -> Vec<Self> {
        let mut random = Random(!seed);
        let order = random_order(&mut random);
        let mut builds = vec![Self::default()];
        for steps in [None, Some(order)] {
            builds.push(Self {
                runs: Some(random.pick(&RUNS)),
                steps,
                printed: random.percent(20),
            });
        }
        builds
    }

    /// The compiler's options for this build.
    ///
    /// # Panics
    /// If `steps` is not a step sequence.
    pub fn options(&self, fork: EvmVersion) -> Options {
        let mut options = Options::default();
        options.evm_version = fork;
        options.optimize = self.runs.is_some();
        options.runs = self.runs.unwrap_or(options.runs);
        options.steps = self.steps.as_ref().map(|steps| match steps.parse() {
            Ok(steps) => steps,
            Err(error) => panic!("{error}"),
        });
        options.inspect.optimized_yul = self.printed;
        options.libraries = LIBRARIES
            .map(|(name, address)| (name.into(), address))
            .into();
        options
    }

    /// The builds that do a little less than this one, for shrinking.
    pub fn simpler(&self) -> Vec<Self> {
        let mut builds = Vec::new();
        if self.runs.is_none() {
            return builds;
        }
        builds.push(Self::default());
        let with_steps = |steps: String| Self {
            steps: Some(steps),
            ..self.clone()
        };
        if self.printed {
            builds.push(Self {
                printed: false,
                ..self.clone()
            });
        }
        match &self.steps {
            None => builds.push(with_steps(Steps::default().to_string())),
            Some(steps) => {
                if steps.contains('[') {
                    builds.push(with_steps(steps.replace(['[', ']'], "")));
                }
                for (start, _) in steps.rmatch_indices('{') {
                    let (_, rest) = steps[start..].split_once('}').unwrap_or_default();
                    builds.push(with_steps(format!("{}{rest}", &steps[..start])));
                }
            }
        }
        builds
    }
}

/// Any passes in any order, or a part of the standard sequence with a few strays: many passes find
/// work only after certain others.
fn random_order(random: &mut Random) -> String {
    let names: Vec<&str> = Steps::pass_names().collect();
    let standard = Steps::default().to_string();
    let mut order = Vec::new();
    let mut strays = LONGEST_ORDER;
    if random.percent(40) {
        order.extend(standard.split(['{', '}']).skip(1).step_by(2));
        let share = random.between(15, 60);
        order.retain(|_| random.percent(share));
        strays = 3;
    }
    for _ in 0..random.between(1, strays) {
        order.insert(random.between(0, order.len()), random.pick(&names));
    }
    let text = format!("{{{}}}", order.join("}{"));
    match order.len() <= LONGEST_ORDER && random.percent(15) {
        true => format!("[{text}]:"),
        false => text + ":",
    }
}

impl fmt::Display for Build {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(runs) = self.runs else {
            return f.write_str("off");
        };
        write!(f, "runs={runs}")?;
        if self.printed {
            f.write_str(" printed")?;
        }
        match &self.steps {
            Some(steps) => write!(f, " steps={steps}"),
            None => Ok(()),
        }
    }
}

impl FromStr for Build {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut build = Self::default();
        let (settings, steps) = match text.split_once("steps=") {
            Some((settings, steps)) => (settings, Some(steps.trim())),
            None => (text, None),
        };
        if let Some(steps) = steps {
            steps.parse::<Steps>().map_err(|error| error.to_string())?;
            build.steps = Some(steps.to_owned());
        }
        for item in settings.split_whitespace() {
            match (item, item.strip_prefix("runs=").map(str::parse)) {
                ("off", _) => {}
                ("printed", _) => build.printed = true,
                (_, Some(Ok(runs))) => build.runs = Some(runs),
                _ => return Err(format!("`{item}` is not `off`, `runs=N` or `printed`")),
            }
        }
        Ok(build)
    }
}
