//! Files as people save and type them give what a clean file gives.

use super::*;

#[test]
fn every_encoding_and_line_ending_gives_the_same_signal() {
    let toml = example("carrier-aggregation") + "# Größe: 5 µs\n";
    let clean = signal(&load(&toml));
    for text in [format!("{:#}", to_json(&toml)), toml] {
        for text in [text.replace('\n', "\r\n"), text.replace('\n', "\r"), format!("\u{FEFF}{text}"), text] {
            let utf16 = |order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<u8>>();
            let utf32 = text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect();
            let latin1 = text.chars().filter_map(|c| u8::try_from(c).ok()).collect();
            for bytes in [utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), utf32, latin1, text.clone().into_bytes()] {
                assert_eq!(signal(&load_bytes(&bytes).unwrap()), clean);
            }
        }
    }
}

#[test]
fn json_and_pasted_text_give_what_toml_gives() {
    for text in examples() {
        assert_eq!(signal(&load(&text.replace(' ', "\u{A0}"))), signal(&load(&text)));
        assert_eq!(signal(&load(&to_json(&text).to_string())), signal(&load(&text)));
    }
    let loose = r#"// a comment
        { "$schema": "scenario.schema.json", "cell": { "id": "0x01", "n_rb": 25.0, "tdd": null }, /* another */
          "ue": { "rnti": 70, "subframe": { "tti": 0, "pucch": { "format": 3, "resource": 7, "bits": 0110, } } } }"#;
    let clean = with_ue("subframe = [{ tti = 0, pucch = { format = '3', resource = [7], bits = '0110' } }]");
    assert_eq!(signal(&load(loose)), signal(&load(&clean)));
}

#[test]
fn other_ways_to_type_a_value_give_the_same_signal() {
    let clean = r#"
        cell = { id = 42, n_rb = 25, cp = "extended", group_hopping = true }
        [[ue]]
        rnti = 0x4a
        gain_db = -3.0
        scheme = { format3_covers = "swap-dft-0-1" }
        [[ue.subframe]]
        tti = 0
        pucch = { format = "3", resource = [7], bits = "00110" }
        pusch = { prbs = [[2, 1]], tb = [{ mcs = 0, data = "00af" }] }
        [[ue.subframe]]
        tti = 1
        pucch = { format = "1a", resource = [0], bits = "1" }
    "#;
    let ways: [(&str, &[&str]); 12] = [
        ("\"extended\"", &["'EXTENDED'", "Extended", "\" extended \""]),
        ("true", &["True", "TRUE", "\"true\""]),
        ("0x4a", &["74", "0X4A", "\"0x4A\"", "74.0", "+74"]),
        ("-3.0", &["-3", "\"\u{2212}3\"", "-3E0"]),
        ("\"swap-dft-0-1\"", &["\"Swap_DFT_0_1\""]),
        ("\"3\"", &["3"]),
        ("\"1a\"", &["\"1A\"", "1a"]),
        ("[7]", &["7"]),
        ("\"00110\"", &["\"00 11_0\"", "00110", "0b00110", "0_0110"]),
        ("\"00af\"", &["\"00 AF\"", "\"0x00_af\"", "0x00af", "00af", "'''\n00\naf\n'''"]),
        ("[[2, 1]]", &["[2, 1]"]),
        ("[{ mcs = 0, data = \"00af\" }]", &["{ mcs = 0, data = \"00af\" }"]),
    ];
    let expected = load(clean);
    for (tidy, others) in ways {
        assert_eq!(clean.matches(tidy).count(), 1);
        for other in others {
            let typed = load(&clean.replace(tidy, other));
            assert_eq!((signal(&typed), typed.carriers()), (signal(&expected), expected.carriers()), "{other}");
        }
    }
}

#[test]
fn what_could_be_misread_is_refused() {
    let pucch = |keys: &str| with_ue(&format!("subframe = {{ tti = 0, pucch = {{ format = '3', {keys} }} }}"));
    for keys in ["bits = '1', resource = [1,024]", "bits = '1', resource = [1 2]", "resource = 0, bits = 0x10"] {
        assert!(refusal(&pucch(keys)).key().unwrap().starts_with("ue[0].subframe.pucch."));
    }
    for gain in ["nan", "inf", "'3 dB'", "'1,5'"] {
        assert_eq!(refusal(&with_ue(&format!("gain_db = {gain}"))).key(), Some("ue[0].gain_db"));
    }
    let cut_off: Vec<u8> = with_ue("subframe.tti = 12").trim().encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert!(load_bytes(&cut_off).is_ok() && load_bytes(&cut_off[..cut_off.len() - 1]).is_err());
}
