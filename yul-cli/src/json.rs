//! Lays out JSON text. It works on the text, since a syntax tree is too deep to recurse on here.

/// `compact` with one member a line and `indent` spaces a level, or as it is for `None`.
pub fn lay_out(compact: String, indent: Option<usize>) -> String {
    let Some(indent) = indent else {
        return compact;
    };
    let mut text = String::with_capacity(2 * compact.len());
    let new_line = |text: &mut String, depth: usize| {
        text.push('\n');
        text.extend(std::iter::repeat_n(' ', depth * indent));
    };
    let mut depth = 0;
    let mut characters = compact.chars().peekable();
    while let Some(character) = characters.next() {
        if matches!(character, '}' | ']') {
            depth -= 1;
            new_line(&mut text, depth);
        }
        text.push(character);
        match character {
            '{' | '[' => match characters.next_if(|next| matches!(next, '}' | ']')) {
                Some(close) => text.push(close),
                None => {
                    depth += 1;
                    new_line(&mut text, depth);
                }
            },
            ',' => new_line(&mut text, depth),
            ':' => text.push(' '),
            '"' => {
                while let Some(inner) = characters.next() {
                    text.push(inner);
                    match inner {
                        '\\' => text.extend(characters.next()),
                        '"' => break,
                        _ => {}
                    }
                }
            }
            _ => {}
        }
    }
    text
}
