# Digilent Arty A7-100T: xc7a100tcsg324-1.
# Pin locations are those of litex-boards 2023.12 (BSD-2-Clause). tx and rx are named from the FPGA's side.

set_property -dict {PACKAGE_PIN E3 IOSTANDARD LVCMOS33} [get_ports clock]
create_clock -name clock -period 10.000 [get_ports clock]

# BTN0, high when pressed.
set_property -dict {PACKAGE_PIN D9 IOSTANDARD LVCMOS33} [get_ports button]

set_property -dict {PACKAGE_PIN A9 IOSTANDARD LVCMOS33} [get_ports uart_rx]
set_property -dict {PACKAGE_PIN D10 IOSTANDARD LVCMOS33} [get_ports uart_tx]

set_property -dict {PACKAGE_PIN H5 IOSTANDARD LVCMOS33} [get_ports {leds[0]}]
set_property -dict {PACKAGE_PIN J5 IOSTANDARD LVCMOS33} [get_ports {leds[1]}]
set_property -dict {PACKAGE_PIN T9 IOSTANDARD LVCMOS33} [get_ports {leds[2]}]
set_property -dict {PACKAGE_PIN T10 IOSTANDARD LVCMOS33} [get_ports {leds[3]}]

# The inputs pass through synchronisers, and nothing samples the outputs with this clock.
set_false_path -from [get_ports {button uart_rx}]
set_false_path -to [get_ports {uart_tx leds[*]}]

set_property CFGBVS VCCO [current_design]
set_property CONFIG_VOLTAGE 3.3 [current_design]
