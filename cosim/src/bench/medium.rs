//! The air and the half-duplex radios: who senses a transmission when, and who receives it.
//!
//! ```text
//! sender's pin       _‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾____________
//! sender deaf        _‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾‾_________   + turn_back
//! energy at receiver _______‾‾‾‾‾‾‾‾‾‾‾‾‾‾__________   + turnaround + propagation
//! receiver's carrier ___________‾‾‾‾‾‾‾‾‾‾‾‾‾_______   + detection, + release
//! ```

use super::agenda::Agenda;
use super::delivery::Arrival;
use super::drive::Drive;
use crate::outcome::Packets;
use crate::random::{Purpose, stream};
use crate::scenario::Delays;
use crate::world::topology::{Point, distance};
use rand::RngExt;
use sstdma_model::Graph;
use std::cell::{Cell, RefCell};
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

/// Who reaches whom at present.
pub(crate) struct Links {
    pub sensing: Arc<Graph>,
    pub data: Arc<Graph>,
    /// Each node's place, in ticks of travel. Without them, every link has the full delay.
    pub places: Option<Vec<Point>>,
}

/// One beacon or one packet.
struct Burst {
    sender: usize,
    began: u64,
    is_packet: bool,
    /// As they were at its start, so that it ends at the nodes where it began.
    links: Rc<Links>,
    stage: Cell<Stage>,
    arrival: RefCell<Arrival>,
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    TurningAround,
    Radiating,
    Detectable,
    Over,
}

#[derive(Clone, Copy)]
enum Step {
    Radiate,
    BecomeDetectable,
    Arrive,
    Detect,
    Depart,
    Release,
    TurnBack,
    Deliver,
}

#[derive(Clone, Copy, Default)]
struct Radio {
    detected: u32,
    deaf: u32,
    /// Transmissions from within data range that are at the antenna.
    arriving: u32,
    /// Since the antenna was last quiet: who came first, and what has spoiled reception.
    first_sender: u32,
    spoiled: bool,
    hidden_terminal: bool,
}

pub(super) struct Medium {
    delays: Delays,
    pub links: Rc<Links>,
    radios: Vec<Radio>,
    transmitting: Vec<Option<Rc<Burst>>>,
    /// A step that reaches neighbours says which, by their places in the sender's list.
    agenda: Agenda<(Step, Rc<Burst>, Range<usize>)>,
    interference: Agenda<(usize, i32)>,
    /// The chance that a radio does not sense a transmission, and the seed that decides.
    missing: (f64, u64),
    /// Packets that have ended but not yet been handed to their receivers.
    pub packets_in_flight: usize,
}

impl Medium {
    pub fn new(delays: Delays, links: Links) -> Self {
        let nodes = links.sensing.len();
        Self {
            delays,
            links: Rc::new(links),
            radios: vec![Radio::default(); nodes],
            transmitting: vec![None; nodes],
            agenda: Agenda::default(),
            interference: Agenda::default(),
            missing: (0.0, 0),
            packets_in_flight: 0,
        }
    }

    pub fn missing(self, chance: f64, seed: u64) -> Self {
        Self { missing: (chance, seed), ..self }
    }

    /// Raises a node's carrier pin with no transmission behind it.
    pub fn interfere(&mut self, node: usize, ticks: Range<u64>) {
        self.interference.add(ticks.start, (node, 1));
        self.interference.add(ticks.end, (node, -1));
    }

    /// A jammer comes (+1) or goes (−1). It raises the carrier pin, and spoils reception.
    pub fn jam(&mut self, node: usize, change: i32, drive: &mut Drive) {
        let radio = &mut self.radios[node];
        (radio.spoiled, radio.first_sender) = (true, node as u32);
        radio.arriving = radio.arriving.wrapping_add_signed(change);
        self.sense(node, change, drive);
    }

    /// Those whose radios will sense what `sender` is transmitting.
    pub fn listeners(&self, sender: usize) -> impl Iterator<Item = usize> {
        self.transmitting[sender].iter().flat_map(|burst| {
            let neighbours = burst.links.sensing.neighbours(burst.sender).iter();
            neighbours.map(|&node| node as usize).filter(|&node| !misses(self.missing, burst, node))
        })
    }

    fn at_sender(&mut self, tick: u64, step: Step, burst: &Rc<Burst>) {
        self.agenda.add(tick, (step, Rc::clone(burst), 0..0));
    }

    /// The step reaches each neighbour after its link's delay.
    fn spread(&mut self, tick: u64, step: Step, burst: &Rc<Burst>) {
        let (neighbours, longest) = (burst.neighbours(step), self.delays.propagation);
        let Some(places) = &burst.links.places else {
            return self.agenda.add(tick + longest, (step, Rc::clone(burst), 0..neighbours.len()));
        };
        for (index, &node) in neighbours.iter().enumerate() {
            let delay = (distance(places[burst.sender], places[node as usize]) as u64).min(longest);
            self.agenda.add(tick + delay, (step, Rc::clone(burst), index..index + 1));
        }
    }

    pub fn begin(&mut self, tick: u64, sender: usize, is_packet: bool, drive: &mut Drive) {
        let (links, stage) = (Rc::clone(&self.links), Cell::new(Stage::TurningAround));
        let burst = Rc::new(Burst {
            sender,
            began: tick,
            is_packet,
            links,
            stage,
            arrival: RefCell::default(),
        });
        let radio = &mut self.radios[sender];
        radio.deaf += 1;
        radio.spoiled = true;
        drive.carrier(sender, false);
        self.at_sender(tick + self.delays.turnaround, Step::Radiate, &burst);
        self.transmitting[sender] = Some(burst);
    }

    /// `bytes` is what a packet carried, and `whole` says that the PHY finished it.
    pub fn end(&mut self, tick: u64, sender: usize, bytes: Vec<u8>, whole: bool) {
        let Some(burst) = self.transmitting[sender].take() else { return };
        let (delays, stage) = (self.delays, burst.stage.replace(Stage::Over));
        self.at_sender(tick + delays.turn_back, Step::TurnBack, &burst);
        if stage == Stage::Detectable {
            self.spread(tick + delays.release, Step::Release, &burst);
        }
        if stage != Stage::TurningAround {
            self.spread(tick, Step::Depart, &burst);
        }
        if !bytes.is_empty() {
            self.at_sender(tick + delays.propagation, Step::Deliver, &burst);
            self.packets_in_flight += 1;
            *burst.arrival.borrow_mut() = Arrival { bytes, whole, ..Arrival::default() };
        }
    }

    /// Plays the events up to `now`, and gives the packets that have reached their receivers.
    pub fn advance(&mut self, now: u64, drive: &mut Drive, counts: &mut Packets) -> Vec<Arrival> {
        let mut arrivals = Vec::new();
        while let Some((_, (node, change))) = self.interference.next_due(now) {
            self.sense(node, change, drive);
        }
        while let Some((tick, (step, burst, reached))) = self.agenda.next_due(now) {
            let reached = &burst.neighbours(step)[reached];
            match step {
                Step::Radiate | Step::BecomeDetectable if burst.stage.get() == Stage::Over => {}
                Step::Radiate => {
                    burst.stage.set(Stage::Radiating);
                    self.spread(tick, Step::Arrive, &burst);
                    self.at_sender(tick + self.delays.detection, Step::BecomeDetectable, &burst);
                }
                Step::BecomeDetectable => {
                    burst.stage.set(Stage::Detectable);
                    self.spread(tick, Step::Detect, &burst);
                }
                Step::Arrive => self.arrive(&burst, reached),
                Step::Depart => self.depart(&burst, reached, counts),
                Step::Detect | Step::Release => {
                    let (change, missing) =
                        (if matches!(step, Step::Detect) { 1 } else { -1 }, self.missing);
                    for &node in
                        reached.iter().filter(|&&node| !misses(missing, &burst, node as usize))
                    {
                        self.sense(node as usize, change, drive);
                    }
                }
                Step::TurnBack => {
                    let radio = &mut self.radios[burst.sender];
                    radio.deaf -= 1;
                    drive.carrier(burst.sender, radio.senses());
                }
                Step::Deliver => {
                    self.packets_in_flight -= 1;
                    arrivals.push(burst.arrival.take());
                }
            }
        }
        arrivals
    }

    #[inline]
    fn sense(&mut self, node: usize, change: i32, drive: &mut Drive) {
        let radio = &mut self.radios[node];
        radio.detected = radio.detected.wrapping_add_signed(change);
        drive.carrier(node, radio.senses());
    }

    fn arrive(&mut self, burst: &Burst, reached: &[u32]) {
        for &node in reached {
            let radio = &mut self.radios[node as usize];
            if radio.arriving == 0 {
                radio.first_sender = burst.sender as u32;
                (radio.spoiled, radio.hidden_terminal) = (radio.deaf > 0, false);
            } else {
                let first = radio.first_sender as usize;
                radio.spoiled = true;
                radio.hidden_terminal |= burst.is_packet
                    && first != burst.sender
                    && !burst.links.sensing.has_edge(first, burst.sender);
            }
            radio.arriving += 1;
        }
    }

    /// A receiver hands up the packet that reached it first, damaged if anything overlapped it.
    fn depart(&mut self, burst: &Burst, reached: &[u32], counts: &mut Packets) {
        let mut arrival = burst.arrival.borrow_mut();
        for &node in reached {
            let radio = &mut self.radios[node as usize];
            radio.arriving -= 1;
            if arrival.bytes.is_empty() {
                continue;
            }
            counts.collided += u64::from(radio.spoiled);
            counts.hidden_terminal += u64::from(radio.hidden_terminal);
            if !radio.spoiled && arrival.whole {
                arrival.intact.add(node as usize);
            } else if radio.first_sender as usize == burst.sender && radio.deaf == 0 {
                arrival.damaged.add(node as usize);
            }
        }
    }
}

impl Burst {
    fn neighbours(&self, step: Step) -> &[u32] {
        let carries_data = matches!(step, Step::Arrive | Step::Depart);
        if carries_data { &self.links.data } else { &self.links.sensing }.neighbours(self.sender)
    }
}

#[inline]
fn misses((chance, seed): (f64, u64), burst: &Burst, node: usize) -> bool {
    let which = burst.began << 20 ^ burst.sender as u64;
    chance > 0.0 && stream(seed, Purpose::MissedCarrier, node, which).random_bool(chance)
}

impl Radio {
    fn senses(&self) -> bool {
        (self.detected > 0) & (self.deaf == 0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const DELAYS: Delays = Delays {
        turnaround: 3,
        propagation: 2,
        detection: 5,
        release: 4,
        turn_back: 7,
        preamble: 0,
        byte: 1,
        radio: None,
    };

    struct Heard {
        carrier_at_1: Vec<u64>,
        intact: u64,
        counts: Packets,
    }

    /// Plays packets, given as sender and ticks, on the line 0 - 1 - 2.
    fn play(packets: &[(usize, std::ops::Range<u64>)]) -> Heard {
        let line = Arc::new(Graph::new(3, &[(0, 1), (1, 2)]));
        let mut medium =
            Medium::new(DELAYS, Links { sensing: line.clone(), data: line, places: None });
        let mut drive = Drive::new(3);
        let mut heard = Heard { carrier_at_1: vec![], intact: 0, counts: Packets::default() };
        for tick in 0..100 {
            let arrivals = medium.advance(tick, &mut drive, &mut heard.counts);
            heard.intact += arrivals.iter().map(|arrival| arrival.intact.len()).sum::<u64>();
            heard.carrier_at_1.extend(
                drive.planes.is_high(crate::device::pins::ports::input::carrier, 1).then_some(tick),
            );
            for (sender, ticks) in packets {
                if tick == ticks.start {
                    medium.begin(tick, *sender, true, &mut drive);
                } else if tick == ticks.end {
                    medium.end(tick, *sender, vec![1], true);
                }
            }
        }
        heard
    }

    #[test]
    fn the_carrier_follows_by_the_sum_of_the_delays() {
        let heard = play(&[(0, 10..30)]);
        assert_eq!(heard.carrier_at_1, Vec::from_iter(10 + 3 + 2 + 5..30 + 2 + 4));
        assert_eq!((heard.intact, heard.counts.collided), (1, 0));
    }

    #[test]
    fn a_burst_too_short_to_detect_is_not_sensed() {
        assert!(play(&[(0, 10..17)]).carrier_at_1.is_empty());
    }

    #[test]
    fn a_transmitter_is_deaf_until_it_has_turned_back() {
        let heard = play(&[(1, 5..20), (0, 10..30)]);
        assert_eq!(heard.carrier_at_1, Vec::from_iter(20 + 7..36));
        // Only node 2, which hears node 1 alone, gets anything.
        assert_eq!((heard.intact, heard.counts.collided, heard.counts.hidden_terminal), (1, 2, 0));
    }

    #[test]
    fn hidden_terminals_collide_only_if_they_overlap() {
        let overlapping = play(&[(0, 10..30), (2, 25..40)]);
        assert_eq!((overlapping.intact, overlapping.counts.hidden_terminal), (0, 2));
        let in_turn = play(&[(0, 10..30), (2, 28..40)]);
        assert_eq!((in_turn.intact, in_turn.counts.collided), (2, 0));
    }
}
