//! Damaged scenarios are refused, or else run to their end: never a panic, and never a late refusal.
//!
//! `UPLIFT_FUZZ_CASES=1000000 cargo test --release -p uplift-scenario fuzz` runs it for longer.

use uplift_model::Model;
use uplift_scenario::random_scenario;

use super::*;

#[rustfmt::skip]
const WORDS: &[&str] = &[
    "0", "1", "2", "3", "4", "5", "7", "9", "12", "31", "32", "100", "255", "256", "65536", "-1", "0.5", "1e400",
    "4294967296", "18446744073709551616", "true", "false", "null", "\"\"", "[]", "{}", "[[]]", "[0, 0]", "{ first = 1 }",
    "1979-05-27", "\u{FEFF}", "é", "\0", "\\", "\"", "'''", "[", "]", "{", "}", ",", "=", ".", ":", "#", "/*", "\n",
];

struct Xorshift(u64);

impl Xorshift {
    fn below(&mut self, bound: usize) -> usize {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        (self.0 % bound as u64) as usize
    }

    /// The next run of bytes of one class, from a random place on.
    fn token(&mut self, text: &[u8], class: fn(&u8) -> bool) -> std::ops::Range<usize> {
        let from = self.below(text.len() + 1);
        let start = from + text[from..].iter().take_while(|byte| !class(byte)).count();
        let start = start - text[..start].iter().rev().take_while(|byte| class(byte)).count();
        start..start + text[start..].iter().take_while(|byte| class(byte)).count()
    }

    fn mutate(&mut self, text: &mut Vec<u8>, donor: &[u8]) {
        let word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_';
        let line = |byte: &u8| *byte != b'\n';
        let (place, replacement) = match self.below(10) {
            0..=3 => (self.token(text, u8::is_ascii_digit), WORDS[self.below(20)].as_bytes().to_vec()),
            4 => (self.token(text, word), WORDS[self.below(WORDS.len())].as_bytes().to_vec()),
            5 => (self.token(text, word), donor[self.token(donor, word)].to_vec()),
            6 => (self.token(text, line), donor[self.token(donor, line)].to_vec()),
            7 => (self.token(text, line), Vec::new()),
            8 => (self.token(text, u8::is_ascii_punctuation), vec![self.below(256) as u8]),
            _ => (self.below(text.len() + 1)..text.len(), Vec::new()),
        };
        text.splice(place, replacement);
    }
}

#[test]
fn mutated_scenarios_are_refused_or_run() {
    let cases = std::env::var("UPLIFT_FUZZ_CASES").map_or(6000, |cases| cases.parse().unwrap());
    let toml = examples().into_iter().chain((0..30 + cases / 1000).map(random_scenario));
    let corpus: Vec<String> = toml.flat_map(|text| [format!("{:#}", to_json(&text)), text]).collect();
    let (mut random, mut model, mut ran) = (Xorshift(0x5EED), Model::new(), 0);
    for _ in 0..cases {
        let mut bytes = corpus[random.below(corpus.len())].clone().into_bytes();
        for _ in 0..=random.below(3) {
            let donor = &corpus[random.below(corpus.len())];
            random.mutate(&mut bytes, donor.as_bytes());
        }
        let text = String::from_utf8_lossy(&bytes);
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| exercise(&text, &mut model)));
        ran += u64::from(outcome.unwrap_or_else(|_| panic!("on this input:\n{text}")));
    }
    assert!((cases / 20..cases / 2).contains(&ran), "{ran} of {cases} ran");
}

/// Whether the scenario was accepted.
fn exercise(text: &str, model: &mut Model) -> bool {
    let scenario = match text.parse::<Scenario>() {
        Ok(scenario) => scenario,
        Err(error) => {
            let message = error.to_string();
            assert!(message.len() < 1500 && message.lines().count() <= 3, "{message}");
            assert!(error.line().is_some() || text.contains('\0'), "{message}");
            return false;
        }
    };
    for subframe in scenario.subframes().take(4).map(Result::unwrap) {
        for (index, carrier) in scenario.carriers().iter().enumerate() {
            model.render(&carrier.cell, subframe.carrier(index), carrier.ports).unwrap();
        }
    }
    if scenario.subframe_count() * scenario.ues().len() as u64 <= 100 {
        assert_eq!(signal(&load(&explicit::written_out(&scenario))), signal(&scenario));
    }
    true
}
