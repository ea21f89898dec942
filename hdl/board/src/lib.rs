//! Board tops that join the Uplift core to a UART.
