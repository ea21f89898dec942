//! `MULT18X18D`, with registers on both inputs and at least one after the product.

use uplift_synth::bitstream::HardBlock;

use crate::Error;
use crate::wiring::{Clocked, HIGH, LOW, Wire, Wiring, number};

pub struct Multiplier {
    factors: [Factor; 2],
    /// The pipeline register, the output register, or both.
    stages: Vec<Register>,
    product: Vec<Wire>,
}

struct Factor {
    bits: Vec<Wire>,
    is_signed: Wire,
    register: Register,
}

/// Each register has an enable and a reset of its own, chosen by the configuration.
struct Register {
    enable: Wire,
    reset: Wire,
    value: i64,
}

impl Multiplier {
    pub fn new(block: &HardBlock, wiring: &mut Wiring) -> Result<Self, Error> {
        let refuse = |what: &str| Error::not_modelled(&block.name, what);
        if block.setting("RESETMODE") != "SYNC" || block.setting("MULT_BYPASS") != "DISABLED" {
            return Err(refuse("an asynchronous reset or a bypass"));
        }
        let mut factor = |port: &str| {
            if wiring.input(block.pin(&format!("SOURCE{port}")), LOW) != LOW {
                return Err(refuse("a factor from the neighbouring multiplier"));
            }
            let register = Register::new(block, &format!("REG_INPUT{port}"), wiring)?;
            Ok(Factor {
                bits: wiring.input_bus(block, port, 18),
                is_signed: wiring.input(block.pin(&format!("SIGNED{port}")), LOW),
                register: register.ok_or_else(|| refuse("a factor without a register"))?,
            })
        };
        let factors = [factor("A")?, factor("B")?];
        let stages = [Register::new(block, "REG_PIPELINE", wiring)?, Register::new(block, "REG_OUTPUT", wiring)?];
        let stages: Vec<_> = stages.into_iter().flatten().collect();
        if stages.is_empty() {
            return Err(refuse("a product without a register"));
        }
        Ok(Self { factors, stages, product: wiring.output_bus(block, "P", 36) })
    }
}

impl Clocked for Multiplier {
    fn inputs(&self) -> Vec<Wire> {
        let registers = self.factors.iter().map(|factor| &factor.register).chain(&self.stages);
        let controls = registers.flat_map(|register| [register.enable, register.reset]);
        let data = self.factors.iter().flat_map(|factor| factor.bits.iter().copied().chain([factor.is_signed]));
        controls.chain(data).collect()
    }

    fn clock(&mut self, levels: &[bool], drive: &mut dyn FnMut(Wire, bool)) {
        let mut passed = self.factors[0].register.value * self.factors[1].register.value;
        let mut output = 0;
        for stage in &mut self.stages {
            passed = stage.clock(passed, levels);
            output = stage.value;
        }
        for factor in &mut self.factors {
            let value = number(&factor.bits, levels) as i64;
            factor.register.clock(if levels[factor.is_signed] { value << 46 >> 46 } else { value }, levels);
        }
        self.product.iter().enumerate().for_each(|(bit, &wire)| drive(wire, output >> bit & 1 == 1));
    }
}

impl Register {
    fn new(block: &HardBlock, name: &str, wiring: &mut Wiring) -> Result<Option<Self>, Error> {
        if block.setting(name) == "unused" {
            return Ok(None);
        }
        let pin = |control: &str| block.pin(&format!("{name}_{control}"));
        wiring.require_clock(&block.name, pin("CLK"))?;
        Ok(Some(Self { enable: wiring.input(pin("CE"), HIGH), reset: wiring.input(pin("RST"), LOW), value: 0 }))
    }

    /// Takes an edge, and gives the value from before it.
    fn clock(&mut self, input: i64, levels: &[bool]) -> i64 {
        let before = self.value;
        if levels[self.reset] {
            self.value = 0;
        } else if levels[self.enable] {
            self.value = input;
        }
        before
    }
}
