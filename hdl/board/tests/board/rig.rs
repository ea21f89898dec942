//! The link under Verilator, between a UART and a make-believe core that gaps and stalls at random.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use uplift_board::protocol::{COLLECT_CLOCKS, FrameReader, Reply, Request};
use uplift_verilator::{Design, Port, Simulator, Uart};

use crate::awkward_byte;

pub const PORTS: usize = 2;
pub const CLOCKS_PER_BIT: usize = 2;

/// One of the core's outputs.
pub struct Output {
    valid: Port,
    ready: Port,
    data: Port,
    beat_bytes: usize,
    /// The bytes of every beat offered since the core's last reset.
    pub offered: Vec<u8>,
    pub beats_left: usize,
}

pub struct Rig {
    pub sim: Simulator,
    pub uart: Uart,
    pub rng: ChaCha8Rng,
    /// The words that the core has taken since its last reset.
    pub words: Vec<u32>,
    pub takes_words: bool,
    pub outputs: [Output; 2],
    commands: [Port; 3],
    core_reset: Port,
}

impl Rig {
    pub fn new(seed: u64) -> Self {
        Self::with_clocks_per_bit(seed, CLOCKS_PER_BIT, CLOCKS_PER_BIT)
    }

    pub fn with_clocks_per_bit(seed: u64, board: usize, host: usize) -> Self {
        let design = Design::build(&uplift_board::link_verilog(PORTS, board), "uplift_link").unwrap();
        let mut sim = design.randomised(seed);
        let uart = Uart::new(&mut sim, "uart_rx", "uart_tx", host).unwrap();
        sim.reset().unwrap();
        let port = |name: &str| sim.port(name).unwrap();
        let outputs = [("grid", 6), ("iq", 4)].map(|(name, bytes)| {
            let [valid, ready, data] = ["valid", "ready", "data"].map(|field| port(&format!("{name}_{field}")));
            Output { valid, ready, data, beat_bytes: bytes * PORTS, offered: Vec::new(), beats_left: 0 }
        });
        let (commands, core_reset) =
            (["commands_valid", "commands_ready", "commands_data"].map(port), port("core_reset"));
        let rng = ChaCha8Rng::seed_from_u64(seed);
        Self { sim, uart, rng, words: Vec::new(), takes_words: true, outputs, commands, core_reset }
    }

    pub fn tick(&mut self) {
        let (sim, [valid, ready, data]) = (&mut self.sim, self.commands);
        sim.set(ready, (self.takes_words && self.rng.random_bool(0.6)).into());
        if sim.is_high(valid) && sim.is_high(ready) {
            self.words.push(sim.get(data) as u32);
        }
        let in_reset = sim.is_high(self.core_reset);
        let free = self.outputs.each_ref().map(|output| !sim.is_high(output.valid) || sim.is_high(output.ready));
        self.uart.tick(sim);
        for (output, free) in self.outputs.iter_mut().zip(free) {
            if in_reset {
                (output.offered, output.beats_left) = (Vec::new(), 0);
            }
            if free || in_reset {
                output.offer(sim, &mut self.rng);
            }
        }
        if in_reset {
            self.words.clear();
        }
    }

    /// Sends `bytes`, runs until the line is quiet, and returns the intact replies.
    pub fn send(&mut self, bytes: &[u8]) -> Vec<Reply> {
        self.uart.send(bytes);
        while self.uart.quiet_for() < COLLECT_CLOCKS + 500 {
            self.tick();
        }
        let mut reader = FrameReader::default();
        let bodies = self.uart.take_received().into_iter().filter_map(|byte| reader.push(byte));
        bodies.map(|body| Reply::parse(&body).unwrap()).collect()
    }

    /// The one reply to a request.
    pub fn ask(&mut self, number: u16, reset: bool, words: &[u32]) -> Reply {
        let [reply] = self.send(&Request { number, reset, words }.frame()).try_into().unwrap();
        assert_eq!(reply.number, number);
        reply
    }

    pub fn random_words(&mut self, count: usize) -> Vec<u32> {
        (0..count).map(|_| u32::from_le_bytes([(); 4].map(|()| awkward_byte(&mut self.rng)))).collect()
    }
}

impl Output {
    fn offer(&mut self, sim: &mut Simulator, rng: &mut ChaCha8Rng) {
        let offering = self.beats_left > 0 && rng.random_bool(0.7);
        sim.set(self.valid, offering.into());
        if offering {
            self.beats_left -= 1;
            for place in 0..self.beat_bytes as u32 {
                let byte = awkward_byte(rng);
                sim.set(self.data.slice(8 * place, 8), byte.into());
                self.offered.push(byte);
            }
        }
    }
}
