//! A multiplier, a block RAM or a PLL, in terms that do not depend on where it is placed or on which pins it was given.

use std::collections::BTreeMap;

use super::Bit;

/// Bytes of 9 bits in a block RAM.
pub(super) const RAM_BYTES: usize = 2048;

/// The registers that a multiplier may have. Each chooses one of four clock pins, or none, and an enable and a reset.
const REGISTERS: [&str; 5] = ["REG_INPUTA", "REG_INPUTB", "REG_INPUTC", "REG_PIPELINE", "REG_OUTPUT"];

/// The settings of each kind, with the values that they have where nothing sets them.
const MULTIPLIER: &[(&str, &str)] = &[
    ("CAS_MATCH_REG", "FALSE"),
    ("GSR", "ENABLED"),
    ("HIGHSPEED_CLK", "NONE"),
    ("MULT_BYPASS", "DISABLED"),
    ("RESETMODE", "SYNC"),
    ("SOURCEB_MODE", "B_SHIFT"),
];
const RAM: &[(&str, &str)] = &[
    ("ASYNC_RESET_RELEASE", "SYNC"),
    ("DATA_WIDTH_A", "18"),
    ("DATA_WIDTH_B", "18"),
    ("GSR", "DISABLED"),
    ("REGMODE_A", "NOREG"),
    ("REGMODE_B", "NOREG"),
    ("RESETMODE", "SYNC"),
    ("WRITEMODE_A", "NORMAL"),
    ("WRITEMODE_B", "NORMAL"),
];
const PLL: &[(&str, &str)] = &[
    ("CLKFB_DIV", "1"),
    ("CLKI_DIV", "1"),
    ("CLKOP_CPHASE", "0"),
    ("CLKOP_DIV", "8"),
    ("CLKOP_ENABLE", "ENABLED"),
    ("CLKOP_FPHASE", "0"),
    ("FEEDBK_PATH", "CLKOP"),
    ("ICP_CURRENT", "0"),
    ("LPF_RESISTOR", "0"),
    ("MFG_ENABLE_FILTEROPAMP", "0"),
    ("MFG_GMCREF_SEL", "0"),
    ("OUTDIVIDER_MUXA", "DIVA"),
    ("PLLRST_ENA", "DISABLED"),
    ("STDBY_ENABLE", "DISABLED"),
];
const PLL_PINS: &str =
    "CLKI CLKFB RST STDBY PLLWAKESYNC ENCLKOP PHASESEL0 PHASESEL1 PHASEDIR PHASESTEP PHASELOADREG CLKOP LOCK";

/// The kinds of hard block that Uplift uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// `MULT18X18D`.
    Multiplier,
    /// `DP16KD`.
    Ram,
    /// `EHXPLLL`.
    Pll,
}

/// What a block sees on a pin, or drives from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Input {
    /// The net or the constant.
    pub bit: Bit,
    /// The block inverts the net. Never set for a constant.
    pub inverted: bool,
}

/// A hard block.
#[derive(Clone, Debug)]
pub struct HardBlock {
    /// Its cell's name.
    pub name: String,
    /// What it is.
    pub kind: Kind,
    /// A block RAM's initial contents, in bytes of 9 bits.
    pub contents: Vec<u16>,
    pub(super) settings: BTreeMap<String, String>,
    pub(super) pins: BTreeMap<String, Input>,
}

/// Where a block's description comes from. Both sources answer in the names of the primitive's parameters and pins.
pub(super) trait Source {
    fn setting(&self, name: &str) -> Option<String>;
    fn pin(&self, name: &str) -> Bit;
    fn contents(&self) -> Vec<u16>;
}

impl Kind {
    pub(super) fn of(cell_type: &str) -> Option<Self> {
        match cell_type {
            "MULT18X18D" => Some(Self::Multiplier),
            "DP16KD" => Some(Self::Ram),
            "EHXPLLL" => Some(Self::Pll),
            _ => None,
        }
    }

    /// Whether [`HardBlock::describe`] takes this parameter into account.
    pub(super) fn has_parameter(self, name: &str) -> bool {
        let prefixes: &[&str] = match self {
            Self::Multiplier => &["REG_", "CLK"],
            Self::Ram => &["INITVAL_", "CSDECODE_", "CLKAMUX", "CLKBMUX"],
            Self::Pll => &[],
        };
        prefixes.iter().any(|prefix| name.starts_with(prefix))
            || self.defaults().iter().any(|&(known, _)| known == name)
    }

    fn defaults(self) -> &'static [(&'static str, &'static str)] {
        match self {
            Self::Multiplier => MULTIPLIER,
            Self::Ram => RAM,
            Self::Pll => PLL,
        }
    }
}

impl From<Bit> for Input {
    fn from(bit: Bit) -> Self {
        Self { bit, inverted: false }
    }
}

impl Input {
    pub(super) fn inverted_if(self, invert: bool) -> Self {
        match self.bit {
            Bit::Net(_) => Self { inverted: self.inverted != invert, ..self },
            Bit::Low | Bit::High => Bit::from((self.bit == Bit::High) != invert).into(),
            Bit::Undefined => self,
        }
    }
}

impl HardBlock {
    /// A setting by its parameter's name, with numbers in decimal. A multiplier's `REG_OUTPUT` and its like are `used`
    /// or `unused`.
    pub fn setting(&self, name: &str) -> &str {
        self.settings.get(name).map_or("not set", String::as_str)
    }

    /// A pin by its name. A multiplier's `REG_OUTPUT_CE` and its like are the pins that they choose, and a RAM's `CSA0`
    /// and its like are high when they select it.
    pub fn pin(&self, name: &str) -> Input {
        self.pins.get(name).copied().unwrap_or(Bit::Undefined.into())
    }

    pub(super) fn describe(name: &str, kind: Kind, source: &dyn Source) -> Self {
        let setting = |name: &str, default: &str| source.setting(name).unwrap_or_else(|| default.to_owned());
        let pin = |name: &str| Input::from(source.pin(name)).inverted_if(setting(&format!("{name}MUX"), "") == "INV");
        let bus = |name: &str, width: usize| (0..width).map(|bit| format!("{name}{bit}")).collect::<Vec<_>>();
        let words = |names: &str| names.split(' ').map(str::to_owned).collect::<Vec<_>>();

        let defaults = kind.defaults().iter();
        let mut settings: BTreeMap<_, _> = defaults.map(|&(name, value)| (name.into(), setting(name, value))).collect();
        let mut pins = BTreeMap::new();
        let mut plain = Vec::new();
        match kind {
            Kind::Multiplier => {
                plain.extend([bus("A", 18), bus("B", 18), bus("P", 36), words("SIGNEDA SIGNEDB SOURCEA SOURCEB")]);
                for register in REGISTERS {
                    let clock = setting(&format!("{register}_CLK"), "NONE");
                    settings.insert(register.to_owned(), if clock == "NONE" { "unused" } else { "used" }.to_owned());
                    if clock != "NONE" {
                        settings.insert(format!("{register}_DIV"), setting(&format!("{clock}_DIV"), "ENABLED"));
                        for control in ["CLK", "CE", "RST"] {
                            let choice = format!("{register}_{control}");
                            pins.insert(choice.clone(), pin(&setting(&choice, &format!("{control}0"))));
                        }
                    }
                }
            }
            Kind::Ram => {
                for port in ["A", "B"] {
                    let named = |name: &str| format!("{name}{port}");
                    plain.extend([bus(&named("AD"), 14), bus(&named("DI"), 18), bus(&named("DO"), 18)]);
                    plain.push(["CLK", "CE", "OCE", "WE", "RST"].map(named).to_vec());
                    let decode = setting(&named("CSDECODE_"), "0b000");
                    for (select, wanted) in bus(&named("CS"), 3).into_iter().zip(decode.chars().rev()) {
                        pins.insert(select.clone(), pin(&select).inverted_if(wanted == '0'));
                    }
                }
            }
            Kind::Pll => plain.push(words(PLL_PINS)),
        }
        pins.extend(plain.into_iter().flatten().map(|name| (name.clone(), pin(&name))));
        let contents = if kind == Kind::Ram { source.contents() } else { Vec::new() };
        Self { name: name.to_owned(), kind, contents, settings, pins }
    }
}
