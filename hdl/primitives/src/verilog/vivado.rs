//! The attributes by which Vivado's IP integrator recognises a top module's clock, reset and AXI4-Stream ports. Other
//! tools ignore them.

use super::module::Module;

const STREAM_SIGNALS: [&str; 4] = ["tdata", "tvalid", "tready", "tlast"];

/// Marks the ports of a module that has streams. They all belong to the port `clock`.
pub fn mark_interfaces(module: &mut Module) {
    let ports = module.signals.iter().filter(|signal| signal.direction.is_some());
    let streams: Vec<String> = ports.filter_map(|port| port.name.strip_suffix("_tvalid")).map(str::to_owned).collect();
    if streams.is_empty() {
        return;
    }
    for port in module.signals.iter_mut().filter(|signal| signal.direction.is_some()) {
        let name = port.name.as_str();
        let (interface, parameter) = match name.rsplit_once('_') {
            None if name == "clock" => (
                "signal:clock:1.0 clock CLK".to_owned(),
                Some(format!("ASSOCIATED_BUSIF {}, ASSOCIATED_RESET reset", streams.join(":"))),
            ),
            None if name == "reset" => ("signal:reset:1.0 reset RST".to_owned(), Some("POLARITY ACTIVE_HIGH".into())),
            Some((_, "clock")) => (format!("signal:clock:1.0 {name} CLK"), None),
            Some((stream, signal)) if STREAM_SIGNALS.contains(&signal) => {
                (format!("interface:axis:1.0 {stream} {}", signal.to_uppercase()), None)
            }
            _ => continue,
        };
        port.attributes.push(format!("X_INTERFACE_INFO = \"xilinx.com:{interface}\""));
        port.attributes.extend(parameter.map(|parameter| format!("X_INTERFACE_PARAMETER = \"{parameter}\"")));
    }
}
