use crate::common::{Desk, Running, project, start};
use crate::station::Station;

const RECEIVE: &str = "python3 -c \"import socket; listener = socket.create_server(('', 9)); print(flush=True); \
    open('copy', 'wb').write(listener.accept()[0].makefile('rb').read()); print(flush=True)\"";
const SEND: &str = "python3 -c \"import socket; \
    socket.create_connection(('10.0.0.2', 9)).sendall(open('file', 'rb').read())\"";

#[test]
fn ping_and_tcp_work_on_an_air_that_loses_packets_and_after_a_board_comes_back() {
    let (desk, world) = (Desk::new(), "board simulate --topology line:2 --links sim --loss 10%");
    let boards = start(&desk, world);
    let [mut near, far] = Station::two_taps(&desk);
    for flags in
        ["10.0.0.2", "-s 1400 10.0.0.2", "fd00::2", "-s 1400 fd00::2", "-s 1472 -M do 10.0.0.2"]
    {
        near.run(&desk, &format!("ping -c 3 -i 0.2 -w 60 {flags}")).exits(0);
    }

    desk.write("file", crate::file(100_000));
    let (mut receiver, _) = Running::start(&mut far.inside(&desk, RECEIVE));
    near.run(&desk, SEND).exits(0);
    receiver.line();
    assert!(std::fs::read(desk.path("copy")).unwrap() == crate::file(100_000));
    let report = near.report(|report| report["neighbours"][0]["sent"].as_u64() > Some(80));
    assert!(report["neighbours"][0]["repeated"].as_u64() > Some(0), "{report}");
    assert!(
        report["neighbours"][0]["ethernet"].is_string() && report["baud"].as_u64() > Some(115_200)
    );

    drop(boards);
    near.report(|report| report["connected"] == false);
    // These have lost their settings, as boards do with their power.
    let _boards = start(&desk, &format!("{world} --slots 64"));
    near.run(&desk, "ping -c 3 -i 0.2 -w 60 10.0.0.2").exits(0);
    let back = near.report(|report| report["connected"] == true);
    assert!(back["reconnections"].as_u64() > Some(0) && back["frame_ns"] == report["frame_ns"]);
}

#[test]
fn the_example_pings_over_two_hops() {
    let mut desk = Desk::new();
    desk.set("SSTDMA", env!("CARGO_BIN_EXE_sstdma"));
    desk.shell(&project("examples/ping.sh"))
        .exits(0)
        .says("via 10.0.0.2")
        .says("ttl=63")
        .says("Repeated");
}

#[test]
fn without_the_permission_it_says_what_to_run() {
    let desk = Desk::new();
    let _boards = start(&desk, "board simulate --links sim");
    let user = if rustix::process::geteuid().is_root() { "" } else { "--map-root-user" };
    let powerless =
        format!("unshare --net {user} setpriv --bounding-set -net_admin --inh-caps -net_admin");
    desk.shell(&format!("{powerless} {} board tap --port sim/0", env!("CARGO_BIN_EXE_sstdma")))
        .exits(3)
        .says("sudo ip tuntap add sstdma0 mode tap user $USER");
    desk.run("board tap --port sim/0 --name 'a b'").exits(2).says("an interface's name");
}
