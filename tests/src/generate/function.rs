//! Functions: defining them where one is first wanted, and calling them.

use super::Generator;
use super::scope::{Role, Scope};
use super::shapes::{LIBRARY, USUAL_ARGUMENTS};
use super::style::Memory;

/// How many definitions may be in progress, each begun at a call in the one before.
const FUNCTION_DEPTH: usize = 3;
/// Only an object's own code calls a function that needs more stack slots. With this no chain of
/// calls comes near the EVM's 1,024.
const CALLEE_HEIGHT: usize = 250;
/// The slots of one activation beyond its variables: pending operands and inner blocks.
const SPARE_HEIGHT: usize = 20;
/// A recursion starts with a counter of at most this.
const RECURSION_DEPTH: usize = 3;

#[derive(Clone)]
enum Parameter {
    Word,
    Pointer,
    /// Nearly every call passes this.
    Usually(String),
    /// Counts down to the end of a recursion.
    Depth,
}

#[derive(Clone)]
pub(super) struct Function {
    name: String,
    parameters: Vec<Parameter>,
    results: usize,
    never_returns: bool,
    cost: usize,
    height: usize,
    outermost_only: bool,
}

impl Generator {
    /// The name of an instance of a function in [`LIBRARY`]. Instances differ in their holes.
    pub(super) fn library_function(&mut self, name: &str) -> String {
        if let Some(instances) = self.code.library.get(name)
            && self.random.percent(70)
        {
            return self.random.pick(instances);
        }
        let instance = self.new_instance(name);
        let instances = self.code.library.entry(name.to_owned()).or_default();
        instances.push(instance.clone());
        instance
    }

    pub(super) fn new_instance(&mut self, name: &str) -> String {
        let entry = LIBRARY.iter().find(|entry| entry.0 == name);
        let (_, shape) = entry.unwrap_or_else(|| panic!("the library has no `{name}`"));
        let instance = self.name(&format!("{name}_"));
        let outer = std::mem::take(&mut self.scope);
        let definition = self.expand(shape);
        self.scope = outer;
        self.code.definitions += &format!("function {instance}{definition}\n");
        instance
    }

    pub(super) fn call_for_value(&mut self) -> Option<String> {
        let function = self.callee(Some(1))?;
        Some(self.call(&function, None))
    }

    pub(super) fn call_statement(&mut self) -> Option<String> {
        let function = self.callee(None)?;
        if function.never_returns {
            let condition = self.rare_condition();
            let start = self.scope.entries.len();
            let call = self.call(&function, None);
            let statement = self.take_results(&function, &call);
            self.scope.entries.truncate(start);
            return Some(format!("if {condition} {{ {statement} }}"));
        }
        let call = self.call(&function, None);
        Some(self.take_results(&function, &call))
    }

    /// A statement that gives the results of `call` to old or to new variables.
    fn take_results(&mut self, function: &Function, call: &str) -> String {
        if function.results == 0 {
            return call.to_owned();
        }
        let entries = self.scope.entries.iter();
        let mut names: Vec<String> = entries
            .filter(|entry| entry.0 == Role::Word)
            .map(|entry| entry.1.clone())
            .collect();
        if names.len() >= function.results && (self.is_crowded() || self.random.percent(40)) {
            self.random.shuffle(&mut names);
            return format!("{} := {call}", names[..function.results].join(", "));
        }
        let names: Vec<String> = (0..function.results).map(|_| self.name("v")).collect();
        for name in &names {
            if self.random.percent(85) {
                self.scope.add(Role::Word, name);
            }
        }
        format!("let {} := {call}", names.join(", "))
    }

    /// An old or a new function that this place can afford. If `results` is given it has that
    /// many, and returns.
    fn callee(&mut self, results: Option<usize>) -> Option<Function> {
        let scope = &self.scope;
        let fits = |function: &&Function| {
            results.is_none_or(|count| function.results == count && !function.never_returns)
                && scope.can_afford(function.cost)
                && !(function.outermost_only && scope.is_inner)
                && (scope.function_depth == 0 || function.height <= CALLEE_HEIGHT)
        };
        let old: Vec<&Function> = self.code.functions.iter().filter(fits).collect();
        let can_define = self.code.statements_left > 0
            && scope.function_depth < FUNCTION_DEPTH - usize::from(self.style.pressure)
            && scope.can_afford(10);
        if !old.is_empty() && (!can_define || self.random.percent(65)) {
            return Some(self.random.pick(&old).clone());
        }
        can_define.then(|| self.define(results))
    }

    /// Inside a recursion, `depth` is the caller's counter.
    fn call(&mut self, function: &Function, depth: Option<&str>) -> String {
        self.scope.cost += self.scope.trips * function.cost.max(1);
        self.scope.callee_height = self.scope.callee_height.max(function.height);
        self.scope.outermost_only |= function.outermost_only;
        let is_wide = function.parameters.len() > 4;
        let mut arguments = Vec::new();
        for parameter in &function.parameters {
            arguments.push(match (parameter, depth) {
                (Parameter::Depth, Some(depth)) => format!("sub({depth}, 1)"),
                (Parameter::Depth, None) if self.random.percent(40) => {
                    self.random.between(0, RECURSION_DEPTH).to_string()
                }
                (Parameter::Depth, None) => format!("and({}, {RECURSION_DEPTH})", self.operand()),
                (Parameter::Pointer, _) => self.pointer(),
                (Parameter::Usually(usual), _) if self.random.percent(90) => usual.clone(),
                _ if self.random.percent(if is_wide { 85 } else { 30 }) => self.operand(),
                _ => self.expression(),
            });
        }
        format!("{}({})", function.name, arguments.join(", "))
    }

    fn signature(&mut self, results: Option<usize>) -> Function {
        let width = |this: &mut Self, usual: &[usize]| match this.style.pressure {
            true if this.random.percent(35) => this.random.between(10, 24),
            _ => this.random.weighted(usual),
        };
        let count = width(self, &[2, 5, 5, 3, 2, 1, 1]);
        let parameters = (0..count).map(|_| match self.random.below(10) {
            0 if self.style.memory != Memory::Bounded => Parameter::Pointer,
            1 => Parameter::Usually(
                self.expand_any(USUAL_ARGUMENTS)
                    .unwrap_or_else(|| self.input()),
            ),
            _ => Parameter::Word,
        });
        Function {
            parameters: parameters.collect(),
            name: self.name("f"),
            never_returns: results.is_none() && self.random.percent(10),
            results: results.unwrap_or_else(|| width(self, &[4, 4, 3, 2, 1])),
            cost: 0,
            height: 0,
            outermost_only: false,
        }
    }

    fn define(&mut self, results: Option<usize>) -> Function {
        self.code.statements_left -= 1;
        let may_recur = self.scope.function_depth == 0 || !self.style.pressure;
        let chance = if self.style.pressure { 30 } else { 15 };
        let recurs = may_recur && self.scope.can_afford(100) && self.random.percent(chance);
        let mut group = vec![self.signature(results)];
        if recurs {
            for _ in 0..self.random.weighted(&[3, 2, 1]) {
                let results = self.random.percent(60).then_some(group[0].results);
                group.push(self.signature(results));
            }
            for member in &mut group {
                let place = self.random.between(0, member.parameters.len());
                member.parameters.insert(place, Parameter::Depth);
                member.never_returns = false;
            }
        }
        // Each level of a recursion makes up to two calls.
        let (activations, levels) = match recurs {
            true => (2 << RECURSION_DEPTH, RECURSION_DEPTH + 1),
            false => (1, 1),
        };

        let mut text = String::new();
        let (mut cost, mut height, mut outermost_only) = (0, 0, false);
        for (index, member) in group.iter().enumerate() {
            let inner = Scope {
                function_depth: self.scope.function_depth + 1,
                trips: 1,
                cost_limit: (self.scope.cost_limit - self.scope.cost)
                    / (self.scope.trips * activations),
                is_inner: self.scope.is_inner,
                ..Scope::default()
            };
            let outer = std::mem::replace(&mut self.scope, inner);
            let next = recurs.then(|| &group[(index + 1) % group.len()]);
            text += &self.definition(member, next);
            let inner = std::mem::replace(&mut self.scope, outer);
            cost = cost.max(inner.cost * activations);
            let own_height = inner.count(Role::Word) + SPARE_HEIGHT;
            height = height.max(own_height * levels + inner.callee_height);
            outermost_only |= inner.outermost_only;
        }
        for member in &mut group {
            (member.cost, member.height, member.outermost_only) = (cost, height, outermost_only);
        }
        self.code.definitions += &text;
        self.code.functions.extend(group.iter().cloned());
        if group.len() == 1 && self.random.percent(25) {
            return self.define_twin(&group[0], &text);
        }
        group.swap_remove(0)
    }

    /// Defines a near copy of `function`, and one that runs both.
    fn define_twin(&mut self, function: &Function, definition: &str) -> Function {
        let [twin, both] = [self.name("f"), self.name("f")];
        let renamed = definition.replace(&format!("{}(", function.name), &format!("{twin}("));
        let copy = self.twin(&renamed);
        self.code.definitions += &copy;
        let named = |name: &str| Function {
            name: name.to_owned(),
            ..function.clone()
        };
        self.code.functions.push(named(&twin));

        let (head, parameters, results) = self.head(&named(&both));
        let assign = match results.is_empty() {
            true => String::new(),
            false => format!("{} := ", results.join(", ")),
        };
        let call = |name: &str| format!("{assign}{name}({})", parameters.join(", "));
        let (first, second) = (call(&function.name), call(&twin));
        let selector = self.input();
        self.code.definitions += &format!(
            "{head} {{\nswitch and({selector}, 1)\ncase 0 {{ {first} }}\ndefault {{ {second} }}\n}}\n"
        );
        named(&both)
    }

    /// The text up to a function's body, and the names of its parameters and results.
    fn head(&mut self, function: &Function) -> (String, Vec<String>, Vec<String>) {
        let parameters: Vec<String> = function.parameters.iter().map(|_| self.name("a")).collect();
        let results: Vec<String> = (0..function.results).map(|_| self.name("r")).collect();
        let mut text = format!("function {}({})", function.name, parameters.join(", "));
        if !results.is_empty() {
            text += &format!(" -> {}", results.join(", "));
        }
        (text, parameters, results)
    }

    /// In a recursion, `next` is the member that this one calls.
    fn definition(&mut self, function: &Function, next: Option<&Function>) -> String {
        let (head, parameters, results) = self.head(function);
        let mut depth = "";
        for (parameter, name) in function.parameters.iter().zip(&parameters) {
            match parameter {
                Parameter::Depth => {
                    depth = name;
                    self.scope.add(Role::Counter, name);
                }
                _ if self.random.percent(10) => {}
                Parameter::Pointer => self.scope.add(Role::Pointer, name),
                _ => self.scope.add(Role::Word, name),
            }
        }
        let mut body = String::new();
        if self.scope.count(Role::Word) == 0 {
            body += &self.expand("let $v1 := $x $+v1;");
        }
        if self.style.pressure && self.random.percent(60) {
            let count = self.random.between(8, 50);
            body += &self.live_values(count);
        }
        let locals_end = self.scope.entries.len();
        for name in &results {
            if self.random.percent(40) {
                body += &format!("{name} := {}\n", self.operand());
            }
            self.scope.add(Role::Word, name);
        }
        let results_end = self.scope.entries.len();

        let count = self.random.weighted(&[3, 4, 3, 2, 1]);
        body += &self.statements(count);
        if let Some(next) = next {
            body += &format!("if iszero({depth}) {{ {} leave }}\n", self.block());
            for _ in 0..self.random.weighted(&[1, 4, 1]) {
                let call = self.call(next, Some(depth));
                body += &format!("{}\n", self.take_results(next, &call));
                let count = self.random.below(2);
                body += &self.statements(count);
            }
        }
        if self.style.pressure || self.random.percent(60) {
            let later = self.scope.entries.split_off(locals_end);
            body += &self.show_variables(0);
            self.scope.entries.extend(later);
        }
        body += &self.show_variables(results_end);
        body += &self.last_statements(function, &results, next, depth);
        format!("{head} {{\n{body}}}\n")
    }

    /// Ends the call, makes a tail call or sets the results.
    fn last_statements(
        &mut self,
        function: &Function,
        results: &[String],
        next: Option<&Function>,
        depth: &str,
    ) -> String {
        if function.never_returns {
            return self.ending() + "\n";
        }
        let tail = match next {
            Some(next) if next.results == results.len() && self.random.percent(40) => {
                Some(self.call(next, Some(depth)))
            }
            _ if self.random.percent(25) => {
                let callee = self.callee(Some(results.len()));
                callee.map(|callee| self.call(&callee, None))
            }
            _ => None,
        };
        let mut results = results.to_vec();
        if self.random.percent(25) {
            self.random.shuffle(&mut results);
        }
        match tail {
            Some(call) if results.is_empty() => call + "\n",
            Some(call) => format!("{} := {call}\n", results.join(", ")),
            None => {
                let mut text = String::new();
                for name in &results {
                    text += &match self.random.weighted(&[4, 4, 1]) {
                        0 => format!("{name} := {}\n", self.expression()),
                        1 => format!("{name} := add({name}, {})\n", self.operand()),
                        _ => String::new(),
                    };
                }
                text
            }
        }
    }
}
