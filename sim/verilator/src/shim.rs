//! The C++ that gives every design the same C interface.

pub(crate) const SOURCE: &str = include_str!("shim.cpp");

/// Writes the shim's `ports.inc` from the model's header, so that any style of port declaration works.
pub(crate) fn port_list(header: &str) -> String {
    header.lines().filter_map(port_entry).collect()
}

/// The header declares a port as `VL_IN8(&name,msb,lsb);` or `VL_OUTW(&name,msb,lsb,words);`.
fn port_entry(line: &str) -> Option<String> {
    let (kind, arguments) = line.trim().strip_suffix(");")?.split_once('(')?;
    let is_input = kind.starts_with("VL_IN");
    if !is_input && !kind.starts_with("VL_OUT") {
        return None;
    }
    let mut arguments = arguments.split(',');
    let member = arguments.next()?.trim_start_matches('&');
    let mut bound = || arguments.next()?.parse::<i32>().ok();
    let width = bound()?.abs_diff(bound()?) + 1;
    // Verilator escapes the `$` in rust-hdl's interface ports, and names that are C++ keywords.
    let name = member.trim_start_matches("__SYM__").replace("__024", "_");
    Some(format!("PORT({member}, \"{name}\", {width}, {})\n", u8::from(is_input)))
}
