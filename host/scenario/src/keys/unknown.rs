//! What to say about a key that a table does not have: a slip, a key in the wrong place, or something real that Uplift lacks.

use super::rrc::letters;
use super::schema::homes_of;
use crate::fault::{Fault, Step, nearest};

/// Parts of LTE that are not implemented, each with the names that a file may have for it. A name that ends in `*`
/// stands for all that start with it.
#[rustfmt::skip]
const NOT_IMPLEMENTED: &[(&str, &str)] = &[
    ("power control; `gain_db` sets the level", "power* uplinkPowerControl* p0* alpha* deltaF* deltaMCS* deltaPreambleMsg3 \
      accumulationEnabled pSRS* filterCoefficient tpc* p-Max preambleInitialReceivedTargetPower phr* ul_pwr_ctrl"),
    ("HARQ-ACK repetition", "ackNackRepetition repetitionFactor n1PUCCH-AN-Rep*"),
    ("a PUCCH offset of the UE's own", "nkaPUCCH*"),
    ("the wider SRS of the UpPTS", "srs-MaxUpPts max_uppts"),
    ("additional SRS symbols and SRS carrier switching", "srs-UpPtsAdd soundingRS-UL-ConfigDedicatedUpPTs* \
      soundingRS-UL-ConfigDedicatedAperiodicUpPTs* soundingRS-UL-ConfigDedicatedAdd* soundingRS-Flexible* srs-CC* typeA-SRS* typeB-SRS*"),
    ("the single SRS; an explicit `srs` sounds once", "duration"),
    ("transmit antenna selection", "ue-TransmitAntennaSelection ue-TxAntennaSelection* antenna_selection"),
    ("separate offsets for two codewords; a grant's `beta_ack`, `beta_ri` and `beta_cqi` apply to any", "betaOffsetMC betaOffset-ACK-Index-MC* \
      betaOffset-RI-Index-MC* betaOffset-CQI-Index-MC* betaOffset2*"),
    ("the DMRS on a comb", "ul-DMRS-IFDMA ifdma*"),
    ("the PUSCH in the UpPTS", "tdd-PUSCH-UpPTS symPUSCH-UpPTS dmrs-LessUpPTS*"),
    ("the enhanced pattern of TTI bundling", "e-HARQ-Pattern"),
    ("PUSCH repetition and asynchronous uplink HARQ", "pusch-Enhancements* repetitions"),
    ("uplink semi-persistent scheduling; a `grant` with a `period` sends the same", "sps-ConfigUL* semiPersistSchedIntervalUL* \
      implicitReleaseAfter twoIntervalsConfig skipUplinkTx* ul_sps"),
    ("restricted set type B", "highSpeedConfig prach-ConfigIndexHighSpeed prach-FreqOffsetHighSpeed rootSequenceIndexHighSpeed \
      zeroCorrelationZoneConfigHighSpeed restricted_set*"),
    ("the MAC's own choices and timers, in place of which a scenario has events", "numberOfRA-Preambles preamblesGroupAConfig \
      preambleInfo preambleTransMax* ra-SupervisionInfo ra-ResponseWindowSize ra-PRACH-MaskIndex mac-ContentionResolutionTimer \
      dsr-TransMax sr-ProhibitTimer periodicBSR-Timer retxBSR-Timer timeAlignmentTimer* drx* bsr measGap* sCellDeactivationTimer"),
    ("the choice of what a CSI report holds; a scenario gives its bits", "cqi-ReportModeAperiodic cqi-ReportAperiodic* csi-ReportMode \
      nomPDSCH-RS-EPRE-Offset pmi-RI-Report codebookSubsetRestriction cqi-Mask"),
    ("CRI reports, and type 2a reports with their own period", "cri* periodicityFactor*"),
    ("several timing advance groups", "stag* tag"),
    ("dual connectivity", "scg* dual_connectivity"),
    ("eIMTA, and PUCCH groups of mixed frame structures", "eimta* harq-TimingTDD harq-ReferenceConfig"),
    ("the short TTI and short processing time", "shortTTI stti* ul-STTI* spusch* spucch* shortProcessingTime subslot*"),
    ("the EPDCCH's HARQ-ACK resources", "epdcch* pucch-ResourceStartOffset"),
    ("licensed-assisted access", "laa* aul* interlace*"),
    ("LTE-M", "emtc lte-m ce-Mode* ce-P* mpdcch* freqHoppingParameters pusch-maxNumRepetition* pucch-NumRepetitionCE* \
      prach-ParametersListCE rach-CE* n1PUCCH-AN-InfoList edt*"),
    ("NB-IoT", "nb-iot npusch* nprach*"),
    ("the sidelink", "sidelink pssch* pscch* psbch* psdch* v2x*"),
    ("the downlink; `downlink` lists the assignments to answer, and `harq.cells` their transport blocks", "pdsch* pdcch* pbch pcfich \
      phich-Config phich-Duration phich-Resource bcch-Config pcch-Config dl-Bandwidth transmissionMode csi-RS* referenceSignalPower p-a p-b"),
];

/// Fields of TS 36.331 that are implemented but have no key of their own, and what to write for them.
#[rustfmt::skip]
const WRITTEN_OTHERWISE: &[(&str, &str)] = &[
    ("as the second item of the report's `resource`", "cqi-PUCCH-ResourceIndexP1"),
    ("as a second `report` with `subframe_set = 1`", "csi-ConfigIndex cqi-pmi-ConfigIndex2 ri-ConfigIndex2"),
    ("as the option --frequency of `uplift run`", "ul-CarrierFreq carrierFreq earfcn"),
    ("by the fields inside it, each in the table that docs/rrc-names.md gives", "setup radioResourceConfigCommon \
      radioResourceConfigDedicated physicalConfigDedicated mac-MainConfig rach-ConfigCommon prach-ConfigInfo pusch-ConfigBasic \
      ul-ReferenceSignalsPUSCH tdd-Config pucch-ConfigDedicated pusch-ConfigDedicated schedulingRequestConfig cqi-ReportConfig \
      cqi-FormatIndicatorPeriodic widebandCQI subbandCQI pucch-Format srs-ActivateAp nPUCCH-Param sps-ConfigDL freqInfo"),
];

/// The fault of `key` in a table that has `keys`, which also answer to `rrc_names`.
pub(crate) fn unknown_key(key: &str, keys: &[&str], rrc_names: &[&str]) -> Fault {
    let homes = homes_of(key);
    let listed = |list| look_up(list, key).filter(|_| homes.is_empty());
    let message = match (listed(NOT_IMPLEMENTED), listed(WRITTEN_OTHERWISE)) {
        (Some(what), _) => format!("is part of LTE, but not implemented: Uplift does not have {what}"),
        (_, Some(how)) => format!("has no key of its own; give it {how}"),
        _ => format!("unknown key.{} The keys here are {}", hints(key, keys, rrc_names, &homes), keys.join(", ")),
    };
    Fault { path: vec![Step::Typed(key.into())], blames_key: true, ..Fault::new(message) }
}

fn look_up(list: &[(&'static str, &str)], key: &str) -> Option<&'static str> {
    let typed: Vec<u8> = letters(key).collect();
    let matches = |name: &str| match name.strip_suffix('*') {
        Some(start) => typed.starts_with(&letters(start).collect::<Vec<_>>()),
        None => letters(name).eq(letters(key)),
    };
    list.iter().find(|(_, names)| names.split_whitespace().any(matches)).map(|&(text, _)| text)
}

fn hints(key: &str, keys: &[&str], rrc_names: &[&str], homes: &[String]) -> String {
    // Only someone who writes as TS 36.331 does is offered its names.
    let is_rrc_style = key.contains('-') || (key.contains(char::is_uppercase) && key.starts_with(char::is_lowercase));
    let choices = keys.iter().chain(rrc_names.iter().filter(|_| is_rrc_style)).copied();
    let guess = nearest(key, choices).filter(|_| homes.is_empty() || !is_rrc_style);
    let mut hints = guess.map(|key| format!(" Did you mean `{key}`?")).unwrap_or_default();
    // In TOML a key easily ends up below the wrong header.
    if homes.len() == 1 || (is_rrc_style && !homes.is_empty()) {
        let name = |home: &String| if home.is_empty() { "the top level".into() } else { format!("`{home}`") };
        hints += &format!(" `{key}` is a key of {}.", uplift_lte::either(homes.iter().map(name)));
    }
    hints
}
