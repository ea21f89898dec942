//! Text as editors and shells save it.

/// Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and ends every line with `\n`.
///
/// Bytes of a legacy code page become U+FFFD. That is harmless in a comment, and no key or value accepts it.
pub(crate) fn decode(bytes: &[u8]) -> String {
    // A scenario opens with an ASCII character, so without a mark the zero bytes around it tell the encoding.
    let text = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [_, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, _, ..] => utf32(bytes, u32::from_be_bytes),
        [0xFF, 0xFE, ..] | [_, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, _, ..] => utf16(bytes, u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    };
    // DOS tools end a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{FEFF}').trim_end_matches('\u{1A}');
    // Text copied from a web page has no-break spaces.
    text.replace("\r\n", "\n").replace('\r', "\n").replace('\u{A0}', " ")
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let (units, cut_off) = bytes.as_chunks();
    let characters = char::decode_utf16(units.iter().copied().map(unit)).map(Result::ok);
    collect(characters, cut_off)
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let (units, cut_off) = bytes.as_chunks();
    collect(units.iter().copied().map(unit).map(char::from_u32), cut_off)
}

/// A character that is cut off is marked like any other damage, so that `n_rb = 15` cannot end as `n_rb = 1`.
fn collect(characters: impl Iterator<Item = Option<char>>, cut_off: &[u8]) -> String {
    characters.chain(cut_off.first().map(|_| None)).map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}
