//! The keys that describe a UE as RRC would.

use uplift_control::{
    AperiodicSrs, Carrier, Codebook, Csi, Format4Resource, Format5Resource, Group, Harq, HarqScheme, PeriodicCsi,
    PeriodicSrs, SecondPort, SrsSet, TddMode, UlHarq,
};

use super::channel::{Combs, Format4Width, Ports, SoundingKeys};
use super::number::{Index, Int, Number};
use super::payload::FixedBits;
use super::table::{List, OneOrTwo, table};
use super::word::{Name, named};

named!(NAMES: Codebook, TddMode);

table! {
    /// A PUCCH group: serving cells whose control information goes out on one carrier.
    GroupKeys {
        /// The serving cells, and the resources for HARQ-ACK and SR.
        harq: HarqKeys = "{}",
        /// Periodic CSI.
        csi: CsiKeys = "{}",
        /// Periodic SRS. The carrier needs its `srs` table.
        srs: Option<PeriodicSrsKeys> as "soundingRS-UL-ConfigDedicated",
        /// SRS on request. The carrier needs its `srs` table.
        aperiodic_srs: Option<AperiodicSrsKeys> as "soundingRS-UL-ConfigDedicatedAperiodic-r10",
        /// simultaneousPUCCH-PUSCH.
        simultaneous_pusch: bool = "false" as "simultaneousPUCCH-PUSCH-r10",
    }
}

table! {
    /// The serving cells of a PUCCH group, and its resources for HARQ-ACK and SR.
    HarqKeys {
        /// For each serving cell, primary first: the transport blocks that its transmission mode allows.
        cells: List<Int<1, 2>> = "1",
        /// What the bits of formats 3, 4 and 5 stand for: every cell, or what the DAI announces.
        codebook: Name<Codebook> = "cells" as "codebooksizeDetermination-r13" in "cc=cells",
        /// One bit for both transport blocks on the PUCCH.
        spatial_bundling: bool = "false" as "spatialBundlingPUCCH-r13",
        /// The same on the PUSCH.
        spatial_bundling_pusch: bool = "false" as "spatialBundlingPUSCH-r13",
        /// The format 1 resource of a scheduling request.
        sr_resource: Option<Index> as "sr-PUCCH-ResourceIndex",
        /// I_SR. Without it, the SR occasions are the subframes that have an `sr`.
        sr_index: Option<Int<0, 157>> as "sr-ConfigIndex",
        /// One to four format 1a resources for a semi-persistent PDSCH.
        sps: List<Index> as "n1PUCCH-AN-PersistentList",
        /// Four format 3 resources for the ARI to pick from.
        format3: List<Index> as "n3PUCCH-AN-List-r13",
        /// Four format 4 resources, for more than 22 bits.
        format4: List<Format4Keys> as "format4-resourceConfiguration-r13",
        /// Four format 5 resources, in place of `format4`.
        format5: List<Format5Keys> as "format5-resourceConfiguration-r13",
        /// In place of `format3`: for each of the four ARIs, the secondary cell's one or two format 1b resources.
        /// Or as in TS 36.331, one or two lists of four.
        channel_selection: List<List<Index>> as "n1PUCCH-AN-CS-List-r10",
        /// How one TDD cell without `format3` answers several subframes. Without it, by bundling.
        tdd_mode: Option<Name<TddMode>> as "tdd-AckNackFeedbackMode",
        /// The code rate up to which formats 4 and 5 take CSI: 0.08, 0.15, 0.25, 0.35, 0.45, 0.6 or 0.8.
        max_code_rate: Number = "0.8"
            as "maximumPayloadCoderate-r13" in "0=0.08 1=0.15 2=0.25 3=0.35 4=0.45 5=0.6 6=0.8",
        /// The resources of the second antenna port.
        second_port: SecondPortKeys = "{}",
        /// Non-standard ways to choose the format and the payload.
        scheme: HarqSchemeKeys = "{}",
    }
}

table! {
    /// A format 4 resource.
    Format4Keys {
        /// The first PRB.
        resource: Index as "startingPRB-format4-r13",
        /// The width in PRBs.
        n_prb: Format4Width = "1" as "numberOfPRB-format4-r13" in "0=1 1=2 2=3 3=4 4=5 5=6 6=8",
    }
}

table! {
    /// A format 5 resource.
    Format5Keys {
        /// n_PUCCH(5), which gives the PRB.
        resource: Index as "startingPRB-format5-r13",
        /// The spreading code.
        cdm_index: Int<0, 1> = "0" as "cdm-index-format5-r13",
    }
}

table! {
    /// The resources of the second antenna port. A format uses two ports only if it has its resources here.
    SecondPortKeys {
        /// Formats 1a and 1b also use the resource after the one that the CCE gives.
        implicit: bool = "false" as "twoAntennaPortActivatedPUCCH-Format1a1b-r10",
        /// For a scheduling request.
        sr_resource: Option<Index> as "sr-PUCCH-ResourceIndexP1-r10",
        /// One for each of the first port's `sps`.
        sps: List<Index> as "n1PUCCH-AN-PersistentListP1-r10",
        /// Four format 3 resources.
        format3: List<Index> as "n3PUCCH-AN-ListP1-r13",
        /// The two to four resources that channel selection picks from.
        channel_selection: List<Index> as "n1PUCCH-AN-CS-ListP1-r11",
    }
}

table! {
    /// Non-standard ways to choose the format and the payload.
    HarqSchemeKeys {
        /// Format 3 answers for this many assignments; a counter DAI beyond selects format 4 or 5.
        dai_range: Option<Index>,
        /// The ARI also names the format: 0 to 3 are format 3, and 4 to 7 format 4 or 5.
        shared_ari: bool = "false",
        /// Ascending sizes, up to the next of which the DAI codebook is filled with NACK.
        payload_sizes: List<Index>,
        /// Ascending numbers of cells. The codebook ends with the first that holds every scheduled cell.
        cell_groups: List<Index>,
        /// Bundles spatially only when the bits overflow the largest format.
        bundle_on_overflow: bool = "false",
        /// Leaves out the bits that overflow the largest format.
        cut_to_format: bool = "false",
    }
}

table! {
    /// Periodic CSI, and what it may share a PUCCH with.
    CsiKeys {
        /// The periodic reports.
        report: List<ReportKeys> as "cqi-ReportPeriodic",
        /// simultaneousAckNackAndCQI: HARQ-ACK may join a report on format 2, 2a or 2b.
        with_ack: bool = "false" as "simultaneousAckNackAndCQI",
        /// Reports may join HARQ-ACK on format 3.
        with_ack_format3: bool = "false" as "simultaneousAckNackAndCQI-Format3-r11" in "setup=true",
        /// Reports may join HARQ-ACK on format 4 or 5.
        with_ack_format45: bool = "false" as "simultaneousAckNackAndCQI-Format4-Format5-r13" in "setup=true",
        /// One or two format 4 resources for several reports at once.
        format4: List<Format4Keys> as "format4-MultiCSI-resourceConfiguration-r13",
        /// A format 5 resource for several reports, in place of `format4`.
        format5: Option<Format5Keys> as "format5-MultiCSI-resourceConfiguration-r13",
    }
}

table! {
    /// Which periodic report is meant.
    ReportIdKeys {
        /// The serving cell reported on.
        cell: Int<0, 31> = "0" as "sCellIndex-r10",
        /// The CSI process.
        process: Int<1, 4> = "1" as "csi-ProcessId-r11",
        /// The CSI subframe set.
        subframe_set: Int<0, 1> = "0",
    }
}

table! {
    /// The periodic reports of one serving cell, CSI process and subframe set.
    ReportKeys {
        /// The format 2 resource, one for each antenna port.
        resource: OneOrTwo<Index> as "cqi-PUCCH-ResourceIndex",
        /// I_CQI/PMI, which gives the period and offset.
        cqi_index: Int<0, 601> as "cqi-pmi-ConfigIndex",
        /// I_RI. Without it no rank is reported.
        ri_index: Option<Int<0, 965>> as "ri-ConfigIndex",
        /// K, the cycles of subband reports between two wideband reports. Without it there are none.
        subband_cycles: Option<Int<1, 4>> as "k",
        /// What a wideband report holds, unless the subframe has a `csi`.
        cqi: Option<FixedBits>,
        /// The same for a rank report.
        ri: Option<FixedBits>,
        /// The same for a subband report.
        subband: Option<FixedBits>,
        ..id: ReportIdKeys,
    }
}

table! {
    /// A UE's periodic SRS.
    PeriodicSrsKeys {
        /// I_SRS, which gives the period and offset.
        index: Int<0, 644> as "srs-ConfigIndex",
        ..place: SoundingKeys,
    }
}

table! {
    /// The SRS that a DCI can ask for.
    AperiodicSrsKeys {
        /// I_SRS, which gives the subframes in which it can be sent.
        index: Int<0, 24> as "srs-ConfigIndexAp-r10",
        /// What DCI format 0 asks for.
        format0: Option<SrsSetKeys> as "srs-ConfigApDCI-Format0-r10",
        /// What DCI formats 1A, 2B, 2C and 2D ask for.
        format1a: Option<SrsSetKeys> as "srs-ConfigApDCI-Format1a2b2c-r10",
        /// The up to three sets that DCI format 4 picks from.
        format4: List<SrsSetKeys> as "srs-ConfigApDCI-Format4-r10",
    }
}

table! {
    /// Where an aperiodic SRS lies. It does not hop.
    SrsSetKeys {
        /// B_SRS, the level in the tree of bandwidths.
        bandwidth: Int<0, 3> = "0" as "srs-BandwidthAp-r10" in "bw0..3",
        /// n_RRC, the frequency position.
        position: Int<0, 23> = "0" as "freqDomainPositionAp-r10",
        /// K_TC, the number of combs.
        combs: Combs = "2" as "transmissionCombNum-r13" in "n2 n4",
        /// The transmission comb: less than `combs`.
        comb: Int<0, 3> = "0" as "transmissionCombAp-r10",
        /// The cyclic shift: up to 7, or up to 11 with four combs.
        cyclic_shift: Int<0, 11> = "0" as "cyclicShiftAp-r10" in "cs0..11",
        /// The antenna ports.
        ports: Ports = "1" as "srs-AntennaPortAp-r10" in "an1 an2 an4",
    }
}

table! {
    /// Uplink HARQ.
    UlHarqKeys {
        /// How many turns a block has, used or not. Each subframe of a bundle counts.
        max_transmissions: Int<1, 28> = "5" as "maxHARQ-Tx" in "n1..8 n10 n12 n16 n20 n24 n28",
        /// The same for Msg3.
        max_msg3_transmissions: Int<1, 8> = "4" as "maxHARQ-Msg3Tx",
        /// Sends each block in four uplink subframes in a row, with QPSK.
        tti_bundling: bool = "false" as "ttiBundling",
    }
}

impl UlHarqKeys {
    fn ul_harq(&self) -> UlHarq {
        let mut harq = UlHarq::default();
        harq.max_transmissions = self.max_transmissions;
        harq.max_msg3_transmissions = self.max_msg3_transmissions;
        harq.tti_bundling = self.tti_bundling;
        harq
    }
}

impl AperiodicSrsKeys {
    fn srs(&self) -> AperiodicSrs {
        let mut srs = AperiodicSrs::new(self.index);
        srs.format0 = self.format0.as_ref().map(SrsSetKeys::set);
        srs.format1a = self.format1a.as_ref().map(SrsSetKeys::set);
        srs.format4 = self.format4.iter().map(SrsSetKeys::set).collect();
        srs
    }
}

impl SrsSetKeys {
    fn set(&self) -> SrsSet {
        let mut set = SrsSet::default();
        (set.bandwidth, set.position, set.ports) = (self.bandwidth, self.position, self.ports);
        (set.combs, set.comb, set.cyclic_shift) = (self.combs, self.comb, self.cyclic_shift);
        set
    }
}

impl GroupKeys {
    pub fn group(&self, carrier: Carrier, ul_harq: &UlHarqKeys) -> Group {
        let mut group = Group::new(carrier);
        group.ul_harq = ul_harq.ul_harq();
        group.aperiodic_srs = self.aperiodic_srs.as_ref().map(AperiodicSrsKeys::srs);
        group.harq = self.harq.harq();
        group.csi = self.csi.csi();
        group.srs = self.srs.as_ref().map(PeriodicSrsKeys::srs);
        group.simultaneous_pusch = self.simultaneous_pusch;
        group
    }

    /// Whether the group can send in a subframe without any event.
    pub fn is_periodic(&self) -> bool {
        self.srs.is_some() || !self.csi.report.is_empty()
    }
}

impl HarqKeys {
    fn harq(&self) -> Harq {
        let mut harq = Harq::default();
        harq.cells.clone_from(&self.cells);
        harq.codebook = self.codebook;
        harq.spatial_bundling = self.spatial_bundling;
        harq.spatial_bundling_pusch = self.spatial_bundling_pusch;
        harq.sr_resource = self.sr_resource;
        harq.sr_index = self.sr_index;
        harq.sps.clone_from(&self.sps);
        harq.format3.clone_from(&self.format3);
        harq.format4 = self.format4.iter().map(Format4Keys::resource).collect();
        harq.format5 = self.format5.iter().map(Format5Keys::resource).collect();
        harq.channel_selection = by_ari(&self.channel_selection);
        harq.tdd_mode = self.tdd_mode;
        harq.max_code_rate = self.max_code_rate;
        harq.second_port = self.second_port.second_port();
        harq.scheme = self.scheme.scheme();
        harq
    }
}

/// TS 36.331 has one or two lists of four resources where the control plane has four lists of one or two.
fn by_ari(lists: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let is_by_block = (1..=2).contains(&lists.len()) && lists.iter().all(|list| list.len() == 4);
    if is_by_block { (0..4).map(|ari| lists.iter().map(|list| list[ari]).collect()).collect() } else { lists.to_vec() }
}

impl Format4Keys {
    fn resource(&self) -> Format4Resource {
        Format4Resource::new(self.resource, self.n_prb)
    }
}

impl Format5Keys {
    fn resource(&self) -> Format5Resource {
        Format5Resource::new(self.resource, self.cdm_index)
    }
}

impl SecondPortKeys {
    fn second_port(&self) -> SecondPort {
        let mut port = SecondPort::default();
        port.implicit = self.implicit;
        port.sr_resource = self.sr_resource;
        port.sps.clone_from(&self.sps);
        port.format3.clone_from(&self.format3);
        port.channel_selection.clone_from(&self.channel_selection);
        port
    }
}

impl HarqSchemeKeys {
    pub fn scheme(&self) -> HarqScheme {
        let mut scheme = HarqScheme::default();
        scheme.dai_range = self.dai_range;
        scheme.shared_ari = self.shared_ari;
        scheme.payload_sizes.clone_from(&self.payload_sizes);
        scheme.cell_groups.clone_from(&self.cell_groups);
        scheme.bundle_on_overflow = self.bundle_on_overflow;
        scheme.cut_to_format = self.cut_to_format;
        scheme
    }
}

impl CsiKeys {
    fn csi(&self) -> Csi {
        let mut csi = Csi::default();
        csi.report = self.report.iter().map(ReportKeys::report).collect();
        csi.with_ack = self.with_ack;
        csi.with_ack_format3 = self.with_ack_format3;
        csi.with_ack_format45 = self.with_ack_format45;
        csi.format4 = self.format4.iter().map(Format4Keys::resource).collect();
        csi.format5 = self.format5.as_ref().map(Format5Keys::resource);
        csi
    }
}

impl ReportKeys {
    fn report(&self) -> PeriodicCsi {
        let mut report = PeriodicCsi::new(self.id.cell, self.resource.0, self.cqi_index);
        report.process = self.id.process;
        report.subframe_set = self.id.subframe_set;
        report.second_resource = self.resource.1;
        report.ri_index = self.ri_index;
        report.subband_cycles = self.subband_cycles;
        report.cqi = self.cqi.clone().unwrap_or_default();
        report.ri = self.ri.clone().unwrap_or_default();
        report.subband = self.subband.clone().unwrap_or_default();
        report
    }
}

impl PeriodicSrsKeys {
    fn srs(&self) -> PeriodicSrs {
        let mut srs = PeriodicSrs::new(self.index);
        srs.bandwidth = self.place.bandwidth;
        srs.hopping_bandwidth = self.place.hopping_bandwidth;
        srs.position = self.place.position;
        srs.combs = self.place.combs;
        srs.comb = self.place.comb;
        srs.cyclic_shift = self.place.cyclic_shift;
        srs.ports = self.place.ports;
        srs
    }
}
