use crate::common::{Desk, quote};
use crate::data;

fn gaps(file: &str, signal: &str) -> String {
    format!("capture {} --from {signal} --to {signal}", quote(&data(&format!("vcd/{file}.vcd"))))
}

#[test]
fn files_from_twelve_tools_give_their_known_gaps() {
    for (file, signal, edges, least_ns, greatest_ns) in [
        ("icarus_counter", "counter_tb.clock", 13, 2e9, 2e9),
        ("icarus_pwm", "pwm8b_tb.pwm_u.out", 4, 240.0, 5120.0),
        ("verilator_complex", "top.clk", 6, 0.01, 0.01),
        ("modelsim_clkdiv", "clkdiv2n_tb.clk_out", 2, 240.0, 240.0),
        ("ghdl_fifo", "e_clk", 21, 10.0, 10.0),
        ("amaranth_counter", "bench.top.clk", 58, 1e3, 1e3),
        ("systemc_registers", "SystemC.clock", 11, 50.0, 50.0),
        ("chronovu_la16_spi", "la16.Channel_0", 160, 1e3, 3545.0),
        ("sigrok_jtag_first2000lines", "libsigrok.TMS", 73, 4750.0, 48_543_250.0),
    ] {
        let found = Desk::new().json(&gaps(file, signal));
        assert_eq!(
            (&found["from_edges"], &found["count"]),
            (&edges.into(), &(edges - 1).into()),
            "{file}"
        );
        assert_eq!(
            (&found["min_ns"], &found["max_ns"]),
            (&least_ns.into(), &greatest_ns.into()),
            "{file}"
        );
    }
    let ila = gaps("vivado_ila_uart", "dut.Uart_ETH_i/Uart_Blocks/Uart_0/Uart_Rec_0/busy_V_1");
    Desk::new().refuses(&ila, "--sample-rate");
    let found = Desk::new().json(&format!("{ila} --sample-rate 100MHz"));
    assert_eq!(
        ["from_edges", "count", "min_ns", "max_ns"].map(|key| found[key].as_f64().unwrap()),
        [87.0, 86.0, 30.0, 330.0]
    );
    for (file, signal, cause) in [
        ("nvc_types", "comprehensive2_tb.sl_signal", "has 1 edge "),
        ("nvc_ninevalue", "test.rr.a", "has 0 edges"),
    ] {
        Desk::new().refuses(&format!("{} --json", gaps(file, signal)), cause);
    }
}
