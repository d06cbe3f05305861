use crate::common::{Desk, start};
use crate::station::Station;
use serde_json::Value;

fn neighbours(report: &Value) -> usize {
    report["neighbours"].as_array().unwrap().len()
}

#[test]
fn a_topology_decides_who_hears_whom_and_the_echo_keeps_two_hops_apart() {
    let desk = Desk::new();
    desk.write("line.toml", "board.enabled = true\nnetwork.topology = 'line:12'");
    let _boards = start(&desk, "board simulate line.toml --echo --sync air --links sim");
    let status = |board: usize| desk.json(&format!("board status --port sim/{board}"));
    let is_legal = |_: &u32| {
        let slots = Vec::from_iter((0..12).map(|board| status(board)["slot"].as_u64()));
        slots
            .windows(3)
            .all(|it| !it.contains(&None) && it[0] != it[1] && it[1] != it[2] && it[0] != it[2])
    };
    (0..100).find(is_legal).unwrap();
    assert_eq!(status(0)["air"]["alignment"], "aligned");
    desk.run("board send --port sim/1 hello").exits(0);
    for board in [0, 2] {
        desk.run(&format!("board receive --port sim/{board} --count 1 --timeout 20s"))
            .exits(0)
            .says("hello");
    }
    assert_eq!(status(3)["counters"]["received"], 0);
}

#[test]
fn boards_move_in_real_time_and_a_cc1101_gives_an_rssi() {
    let desk = Desk::new();
    let place = |node, x| format!("$node_({node}) set X_ {x}\n$node_({node}) set Y_ 0\n");
    let order = "$ns_ at 3 \"$node_(1) setdest 10 0 1000\"\n";
    desk.write("meet.ns_movements", place(0, 0) + &place(1, 500) + order);
    let radio = "--radio cc1101 --frequency 433.92MHz --sync air";
    let began = std::time::Instant::now();
    let _boards = start(
        &desk,
        &format!("board simulate --topology meet.ns_movements --range 50 {radio} --links sim"),
    );
    let mut tncs =
        [0, 1].map(|board| Station::start(&desk, &format!("kiss --listen 0 --port sim/{board}")));
    let met = tncs[0].report(|report| neighbours(report) == 1);
    assert!(began.elapsed().as_secs() >= 3 && met["neighbours"][0]["rssi_dbm"].is_number());
}

#[test]
fn what_cannot_be_simulated_is_refused() {
    let desk = Desk::new();
    desk.refuses("board simulate --topology line:257", "at most 256 boards");
    desk.run("board simulate --loss 110%").exits(2).says("from 0 to 1");
    desk.run("board simulate --topology line:3 --boards 2 --for 1ms")
        .exits(0)
        .says("all hear each other");
}
