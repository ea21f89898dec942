//! Writes the fields of a word as plain ranges.

/// `line` with `[(64'h1c)+:(4)]` as `[31:28]`, `[32'h3]` as `[3]`, and `[(lane)+:(18)]` as `[lane +: 18]`.
pub fn plain(line: &str) -> String {
    let mut pieces = line.split('[');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let rewritten = piece.split_once(']').and_then(|(inside, rest)| Some(format!("{}]{rest}", selection(inside)?)));
        text.push('[');
        text += rewritten.as_deref().unwrap_or(piece);
    }
    text
}

fn selection(inside: &str) -> Option<String> {
    let Some((offset, width)) = inside.strip_prefix('(').and_then(|text| text.strip_suffix(')')?.split_once(")+:("))
    else {
        return sum(inside).map(|bit| bit.to_string());
    };
    Some(match (sum(offset), width.parse::<u64>().ok()?) {
        (Some(bit), 1) => bit.to_string(),
        (Some(low), width) => format!("{}:{low}", low + width - 1),
        (None, width) => format!("{offset} +: {width}"),
    })
}

/// The value of literals with `+` between them, which is what an unrolled loop leaves.
fn sum(text: &str) -> Option<u64> {
    let literal = |term: &str| match term.split_once("'h") {
        Some((width, digits)) => width.parse::<u32>().ok().and(u64::from_str_radix(digits, 16).ok()),
        None => term.parse().ok(),
    };
    text.split(" + ").map(literal).sum()
}
