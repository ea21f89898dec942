//! The DMRS shift and cover of each layer, after ES 2 590 329.

use crate::Invalid;

/// n_DMRS^(2) and the cover of four layers, for each of the eight values of the DCI's cyclic shift field.
///
/// A row is written as four shifts, with a minus sign on those that take the cover `[1 -1]`: `"3 9 -6 -0"`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DmrsTable([Row; 8]);

super::named!(DmrsTable, "scheme.dmrs_table");

/// The shift of each layer, and whether its cover is `[1 -1]`.
type Row = [(u8, bool); 4];

impl DmrsTable {
    /// TS 36.211 table 5.5.2.1.1-1.
    #[rustfmt::skip]
    pub const STANDARD: Self = Self::written([
        "0 6 -3 -9", "-6 -0 9 3", "-3 -9 6 0", "4 10 7 1", "2 8 5 11", "-8 -2 -11 -5", "-10 -4 -1 -7", "9 3 -0 -6",
    ]);

    /// The published tables.
    #[rustfmt::skip]
    pub const PRESETS: &[(&str, Self)] = &[
        ("standard", Self::STANDARD),
        // Table 10.
        ("cover-by-pair", Self::written([
            "0 6 -3 -9", "6 0 -9 -3", "-3 -9 6 0", "-4 -10 8 2", "2 8 4 10", "8 2 -10 -4", "-10 -4 2 8", "-9 -3 0 6",
        ])),
        // Table 12.
        ("cover-within-pair", Self::written([
            "0 -6 3 -9", "-6 0 -9 3", "3 -9 -6 0", "-4 10 -8 2", "2 8 4 10", "8 2 -10 -4", "-10 -4 2 8", "-9 -3 0 6",
        ])),
        // Table 13.
        ("cover-by-user", Self::written([
            "0 6 -3 -9", "-6 -0 9 3", "3 9 -6 -0", "-4 -10 8 2", "-2 -8 4 10", "8 2 -10 4", "10 4 -2 -8", "-9 -3 0 6",
        ])),
        // Tables 15 and 16, with the misprinted shifts of field 5 put right.
        ("spaced-cover-last-pair", Self::written([
            "0 6 -3 -9", "6 0 -9 -3", "3 9 -6 -0", "4 10 -7 -1", "2 8 -5 -11", "8 2 -11 -5", "10 4 -1 -7", "9 3 -0 -6",
        ])),
        ("spaced-cover-by-user", Self::written([
            "0 6 -3 -9", "-6 -0 9 3", "3 9 -6 -0", "-4 -10 7 1", "-2 -8 5 11", "8 2 -11 -5", "10 4 -1 -7", "-9 -3 0 6",
        ])),
    ];

    /// Any table, from its eight rows.
    pub fn from_rows(rows: &[impl AsRef<str>]) -> Result<Self, Invalid> {
        if rows.len() != 8 {
            let allowed = "8 rows, one for each value of pusch.cyclic_shift";
            return Err(Invalid::illegal("scheme.dmrs_table", format_args!("{} rows", rows.len()), allowed));
        }
        let mut table = Self::STANDARD;
        for (field, text) in rows.iter().map(AsRef::as_ref).enumerate() {
            table.0[field] = parse_row(text).ok_or_else(|| {
                let allowed = "four shifts of 0 to 11, with a minus sign for the cover [1 -1], like \"3 9 -6 -0\"";
                Invalid::illegal(format_args!("scheme.dmrs_table[{field}]"), format_args!("{text:?}"), allowed)
            })?;
        }
        Ok(table)
    }

    /// The rows, as [`DmrsTable::from_rows`] reads them.
    #[doc(hidden)]
    pub fn rows(&self) -> [String; 8] {
        self.0.map(|row| row.map(|(shift, negated)| format!("{}{shift}", if negated { "-" } else { "" })).join(" "))
    }

    pub(super) fn entry(&self, field: usize, layer: usize) -> (usize, bool) {
        let (shift, negated) = self.0[field][layer];
        (shift.into(), negated)
    }

    const fn written(rows: [&str; 8]) -> Self {
        let (mut table, mut field) = ([[(0, false); 4]; 8], 0);
        while field < 8 {
            table[field] = parse_row(rows[field]).expect("a preset's row is well formed");
            field += 1;
        }
        Self(table)
    }
}

const fn parse_row(text: &str) -> Option<Row> {
    let (mut row, mut layer, mut rest) = ([(0, false); 4], 0, text.as_bytes());
    while layer < 4 {
        let (negated, digits) = match rest.trim_ascii_start() {
            [b'-', digits @ ..] => (true, digits),
            digits => (false, digits),
        };
        let (shift, after) = match digits {
            [b'1', units @ (b'0' | b'1'), after @ ..] => (10 + (*units - b'0'), after),
            [units @ b'0'..=b'9', after @ ..] => (*units - b'0', after),
            _ => return None,
        };
        if !matches!(after, [] | [b' ' | b'\t', ..]) {
            return None;
        }
        (row[layer], rest) = ((shift, negated), after);
        layer += 1;
    }
    if rest.trim_ascii().is_empty() { Some(row) } else { None }
}

/// Which layers take the DMRS cover `[1 -1]`, whatever the DCI's field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LayerCovers(Option<&'static [usize]>);

super::named!(LayerCovers, "scheme.dmrs_covers");

impl LayerCovers {
    /// The covers of the [`DmrsTable`].
    pub const STANDARD: Self = Self(None);

    /// Types 1A, 1B, 2A, 2B, 3A, 3B, 4A and 4B of the publication's table 6.
    pub const PRESETS: &[(&str, Self)] = &[
        ("standard", Self::STANDARD),
        ("none", Self(Some(&[]))),
        ("all", Self(Some(&[0, 1, 2, 3]))),
        ("last-pair", Self(Some(&[2, 3]))),
        ("first-pair", Self(Some(&[0, 1]))),
        ("second-and-fourth", Self(Some(&[1, 3]))),
        ("first-and-third", Self(Some(&[0, 2]))),
        ("inner", Self(Some(&[1, 2]))),
        ("outer", Self(Some(&[0, 3]))),
    ];

    pub(super) fn negates(self, layer: usize) -> Option<bool> {
        self.0.map(|layers| layers.contains(&layer))
    }
}
