//! iperf3 and ping over one hop, with serial lines that run no faster than their baud rate.

use crate::common::{Desk, Running, start};
use crate::station::Station;

/// The round trips in milliseconds, the shortest first.
fn pings(desk: &Desk, tap: &Station, flags: &str) -> Vec<f64> {
    let said =
        tap.run(desk, &format!("ping {flags} 10.0.0.2")).exits(0).says(" 0% packet loss").stdout;
    let times = said.split("time=").skip(1).map(|rest| rest.split(' ').next().unwrap());
    let mut times = Vec::from_iter(times.map(|time| time.parse::<f64>().unwrap()));
    times.sort_by(f64::total_cmp);
    times
}

pub fn run() {
    let cc1101 = "--radio cc1101 --frequency 433.92MHz --echo --sync air";
    for (flags, seconds) in [("", 30), ("--topology line:2", 30), (cc1101, 120)] {
        let desk = Desk::new();
        let _boards = start(&desk, &format!("board simulate --links sim --true-baud {flags}"));
        let [mut near, far] = Station::two_taps(&desk);
        let report = near.report(|_| true);
        let [frame_ns, bytes] =
            ["frame_ns", "packet_bytes"].map(|key| report[key].as_f64().unwrap());
        let frame_ms = frame_ns / 1e6;
        println!(
            "[{flags}] {bytes} bytes in a frame of {frame_ms:.1} ms, at {} baud",
            report["baud"]
        );

        // IPv6 has its say first.
        std::thread::sleep(std::time::Duration::from_secs(5));
        let idle = pings(&desk, &near, "-c 40 -i 0.53");
        println!(
            "  idle ping: {:.2} frames in the median, {:.2} at most",
            idle[20] / frame_ms,
            idle[39] / frame_ms
        );

        let _server = Running::start(&mut far.inside(&desk, "iperf3 --server --forceflush"));
        let iperf3 = |seconds: u32| {
            let line = format!("iperf3 --client 10.0.0.2 --json --length 1448 --time {seconds}");
            near.run(&desk, &line).exits(0).json()
        };
        let transfer = iperf3(seconds);
        let beside = std::thread::scope(|scope| {
            scope.spawn(|| iperf3(30));
            pings(&desk, &near, "-c 30")
        });
        let rate = transfer["end"]["sum_received"]["bits_per_second"].as_f64().unwrap() / 8.0;
        println!(
            "  iperf3: {rate:.0} bytes a second, {:.1}% of the slot's; a ping beside another: {:.0} ms at most",
            100.0 * rate * frame_ms / 1e3 / bytes,
            beside[beside.len() - 1]
        );
    }
}
