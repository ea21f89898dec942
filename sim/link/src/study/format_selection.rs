//! What choosing the format anew in each subframe saves, and what it costs when the UE misses assignments.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use uplift_control::{Assignment, Codebook, Events, Format4Resource, Group, HarqScheme, Ue, dai_value};
use uplift_lte::{Bits, Cell, Invalid, Pucch, PucchFormat};

const CELLS: usize = 32;

/// The assignments of two blocks that format 3 answers under the `dai_range` and `shared_ari` policies.
const FORMAT3_ASSIGNMENTS: usize = 11;

/// A comparison of ways to choose the PUCCH format, for an FDD UE with 32 cells of two transport blocks.
///
/// The base station schedules the lowest 1 to 32 cells, every block is decoded, and the UE misses each assignment
/// independently. Format 4 is two PRBs wide. Every policy sees the same misses.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FormatStudy {
    /// The same seed gives the same result.
    pub seed: u64,
    /// The probability that a PDCCH is missed: 0 to 1.
    pub miss_rate: f64,
    /// Subframes for each point: at least 1.
    pub trials: usize,
}

/// The results of one policy.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PolicyCurve {
    /// `fixed` is the standard's fixed codebook, always on format 4 but for the fall-back; `dai` is the standard's DAI
    /// codebook with the format by size. The others are named as in [`HarqScheme`].
    pub policy: &'static str,
    /// One point for each number of scheduled cells.
    pub points: Vec<PolicyPoint>,
}

/// Means over the trials at one load.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct PolicyPoint {
    /// How many cells the base station schedules.
    pub scheduled_cells: usize,
    /// The PRBs that the UE's PUCCH takes: 1/18 for format 1, 1/5 for format 3, and format 4's width.
    pub prbs: f64,
    /// The bits on that PUCCH.
    pub payload_bits: f64,
    /// The share of subframes in which the UE sends on another format, resource or size than the base station expects.
    pub disagreement: f64,
    /// The share of ACKs that do not reach a base station which listens only where it expects them.
    pub acks_lost: f64,
}

impl FormatStudy {
    /// 2,000 trials a point, with one PDCCH in a hundred missed.
    pub const fn new(seed: u64) -> Self {
        Self { seed, miss_rate: 0.01, trials: 2000 }
    }

    /// A curve for each policy.
    pub fn run(&self) -> Result<Vec<PolicyCurve>, Invalid> {
        Invalid::check_range("miss_rate", self.miss_rate, 0.0..=1.0)?;
        if self.trials == 0 {
            return Err(Invalid::illegal("trials", 0, "at least 1"));
        }
        let curve = |(policy, codebook, scheme)| {
            let ue = ue_with(codebook, scheme)?;
            let points = (1..=CELLS).map(|cells| self.measure(&ue, cells)).collect::<Result<_, _>>()?;
            Ok(PolicyCurve { policy, points })
        };
        policies().into_iter().map(curve).collect()
    }

    fn measure(&self, ue: &Ue, scheduled_cells: usize) -> Result<PolicyPoint, Invalid> {
        let mut rng = ChaCha8Rng::seed_from_u64(self.seed);
        rng.set_stream(scheduled_cells as u64);
        let answer = |downlink| {
            let mut events = Events::default();
            events.downlink = downlink;
            Ok(ue.decide(0, &events)?.swap_remove(0).pucch)
        };
        let scheduled = schedule(&ue.groups()[0], scheduled_cells);
        let expected: Option<Pucch> = answer(scheduled.clone())?;
        let (mut prbs, mut bits, mut disagreements, mut acks) = (0.0, 0, 0, 0);
        for _ in 0..self.trials {
            let detected: Vec<_> = scheduled.iter().filter(|_| !rng.random_bool(self.miss_rate)).cloned().collect();
            let sent = if detected.len() == scheduled_cells { expected.clone() } else { answer(detected)? };
            let Some(sent) = sent else { continue };
            prbs += prb_share(&sent);
            bits += sent.bits.len();
            if expected.as_ref().is_some_and(|expected| shape(expected) == shape(&sent)) {
                acks += sent.bits.iter().filter(|&ack| ack).count();
            } else {
                disagreements += 1;
            }
        }
        let trials = self.trials as f64;
        Ok(PolicyPoint {
            scheduled_cells,
            prbs: prbs / trials,
            payload_bits: bits as f64 / trials,
            disagreement: disagreements as f64 / trials,
            acks_lost: 1.0 - acks as f64 / (trials * 2.0 * scheduled_cells as f64),
        })
    }
}

fn policies() -> [(&'static str, Codebook, HarqScheme); 6] {
    let standard = HarqScheme::default;
    let scheme = |change: fn(&mut HarqScheme)| {
        let mut scheme = standard();
        change(&mut scheme);
        scheme
    };
    [
        ("fixed", Codebook::Cells, standard()),
        ("dai", Codebook::Dai, standard()),
        ("dai_range", Codebook::Dai, scheme(|scheme| scheme.dai_range = Some(FORMAT3_ASSIGNMENTS))),
        ("shared_ari", Codebook::Dai, scheme(|scheme| scheme.shared_ari = true)),
        ("payload_sizes", Codebook::Dai, scheme(|scheme| scheme.payload_sizes = vec![10, 22, 40, 64])),
        ("cell_groups", Codebook::Cells, scheme(|scheme| scheme.cell_groups = vec![5, 11, 20, 32])),
    ]
}

fn ue_with(codebook: Codebook, scheme: HarqScheme) -> Result<Ue, Invalid> {
    let mut group = Group::new(Cell::new(0, 100));
    group.harq.cells = vec![2; CELLS];
    group.harq.format3 = vec![0, 1, 2, 3];
    group.harq.format4 = [4, 6, 8, 10].map(|first| Format4Resource::new(first, 2)).into();
    (group.harq.codebook, group.harq.scheme) = (codebook, scheme);
    Ue::new(group, None)
}

/// The DCIs for the lowest `cells` cells.
fn schedule(group: &Group, cells: usize) -> Vec<Assignment> {
    let dai = |count| (group.harq.codebook == Codebook::Dai).then(|| dai_value(count));
    let ari = if group.harq.scheme.shared_ari && cells > FORMAT3_ASSIGNMENTS { 4 } else { 0 };
    let assignment = |cell| {
        let mut dci = Assignment::new(cell, Bits::from_value(0b11, 2));
        (dci.n_cce, dci.ari) = ((cell == 0).then_some(0), (cell > 0).then_some(ari));
        (dci.dai, dci.total_dai) = (dai(cell + 1), dai(cells));
        dci
    };
    (0..cells).map(assignment).collect()
}

/// What the base station must know in order to decode.
fn shape(pucch: &Pucch) -> (PucchFormat, usize, usize) {
    (pucch.format, pucch.resource, pucch.bits.len())
}

/// A PRB holds 18 UEs of format 1 at the usual Δ_shift of 2, and five of format 3.
fn prb_share(pucch: &Pucch) -> f64 {
    match pucch.format {
        PucchFormat::F4 => pucch.n_prb as f64,
        PucchFormat::F3 => 1.0 / 5.0,
        _ => 1.0 / 18.0,
    }
}
