//! The lock-step checker: every output of every node against the model, on every clock.

use super::clocks::{Clocks, Cohort};

use super::drive::Changed;
use crate::device::pins::ports::{OUTPUT_BITS, Port, input, output};
use crate::device::pins::{Group, NodeSet, Planes, Row, bits_in, nodes_in};
use sstdma_model::Settings;
use sstdma_model::timing::{Audience, Import, Mac, MacInputs, MacPins, Timer, TimerPins, WIRES};

/// The outputs that follow an input within the same clock.
const HANDSHAKES: u32 = 1 << output::send_ready.offset | 1 << output::phy_tx_valid.offset;
/// This one changes at most nodes in most slots, so it is handled a word at a time.
const HEARD: u32 = 1 << output::heard.offset;
/// The ports from here on are wires.
const FIRST_WIRE: usize = output::phy_tx_data.offset;

pub(super) struct Checker<'a> {
    settings: &'a Settings,
    /// One for each cohort.
    timers: Vec<Timer>,
    macs: Vec<Mac>,
    /// Each node's latest pins, packed.
    latest: Vec<u32>,
    expected: Planes,
    /// The bits that may differ at a node that was not clocked, or not in lock-step.
    unequal: u128,
    /// Changes to `expected` that show after the clock edge.
    after_edge: Vec<(usize, u32)>,
    heard_after_edge: Vec<(usize, u64)>,
    /// For each bit of a wire, the input bit that drives it.
    wire_sources: Vec<usize>,
    with_deadline: NodeSet,
    contending: NodeSet,
    pub in_lock_step: NodeSet,
}

impl<'a> Checker<'a> {
    pub fn new(settings: &'a Settings, clocks: &Clocks) -> Self {
        let nodes = clocks.cohort_of.len();
        let mut expected = Planes::new(OUTPUT_BITS, nodes);
        let timer = Timer::default();
        for cohort in &clocks.cohorts {
            show_timer(&mut expected, &cohort.members, TimerPins::default(), timer.moment().pins);
        }
        let wires = output::ALL.iter().filter_map(|&port| wire_source(port));
        Self {
            settings,
            timers: vec![timer; clocks.cohorts.len()],
            macs: vec![Mac::new(settings); nodes],
            latest: vec![0; nodes],
            expected,
            unequal: 0,
            after_edge: Vec::new(),
            heard_after_edge: Vec::new(),
            wire_sources: wires.flat_map(Port::bits).collect(),
            with_deadline: NodeSet::empty(nodes),
            contending: NodeSet::empty(nodes),
            in_lock_step: NodeSet::full(nodes),
        }
    }

    pub fn timer(&self, cohort: usize) -> &Timer {
        &self.timers[cohort]
    }

    /// Takes over a node's state in the first clock of a frame, and checks the node from then on.
    pub fn import(&mut self, node: usize, state: &Import) {
        self.macs[node] = Mac::imported(self.settings, state);
        let pins = pack(self.macs[node].pins());
        self.expected.flip(node, (pins ^ std::mem::replace(&mut self.latest[node], pins)).into());
        self.in_lock_step.put(node, true);
    }

    /// Steps the nodes that something happens to in this tick.
    pub fn predict(
        &mut self,
        cohorts: &[Cohort],
        (planes, inputs): (&Planes, &[MacInputs]),
        changed: &mut Changed,
    ) {
        for (cohort, timer) in cohorts.iter().zip(&self.timers).filter(|(cohort, _)| cohort.clocked)
        {
            let moment = timer.moment();
            let ignores_carrier = Mac::may_miss_carrier_once_heard(moment, self.settings);
            for &(word, members) in &cohort.members.words {
                let called = match moment.audience {
                    Audience::Nobody => 0,
                    Audience::Contenders => self.contending.words[word],
                    Audience::Everyone => !0,
                };
                let mut due = members & (called | changed.others.words[word]);
                let mut carriers = members & changed.carrier.words[word];
                if ignores_carrier {
                    carriers &= !self.expected.word(output::heard.offset, word);
                }
                changed.others.words[word] &= !members;
                changed.carrier.words[word] &= !members;
                for node in nodes_in(word, members & !due & self.with_deadline.words[word]) {
                    due |= u64::from(self.macs[node].next_event() == Some(moment.clock))
                        << (node % 64);
                }
                let carrier =
                    |node: usize| planes.word(input::carrier.offset, word) >> (node % 64) & 1 == 1;
                for node in nodes_in(word, carriers & !due) {
                    let mac = &mut self.macs[node];
                    mac.follow_carrier(moment, carrier(node), self.settings);
                    self.with_deadline.put(node, mac.next_event().is_some());
                }
                let mut heard = 0;
                for node in nodes_in(word, due) {
                    let mac = &mut self.macs[node];
                    let pins = pack(mac.step(
                        moment,
                        &MacInputs { carrier: carrier(node), ..inputs[node] },
                        self.settings,
                    ));
                    self.with_deadline.put(node, mac.next_event().is_some());
                    self.contending.put(node, mac.is_contending());
                    let changed = pins ^ std::mem::replace(&mut self.latest[node], pins);
                    self.expected.flip(node, (changed & HANDSHAKES).into());
                    heard |= u64::from(changed & HEARD != 0) << (node % 64);
                    if changed & !(HANDSHAKES | HEARD) != 0 {
                        self.after_edge.push((node, changed & !(HANDSHAKES | HEARD)));
                    }
                }
                if heard != 0 {
                    self.heard_after_edge.push((word, heard));
                }
            }
        }
    }

    /// The nodes and ports where the hardware differs from the model.
    ///
    /// A bit that was equal at all nodes, and that neither side has written since, is still equal.
    #[inline(always)]
    pub fn compare(
        &mut self,
        inputs: &Planes,
        outputs: &Planes,
        clocked: &NodeSet,
    ) -> Vec<(usize, Port)> {
        let mut in_doubt =
            std::mem::take(&mut self.unequal) | outputs.written() | self.expected.written();
        self.expected.forget_writes();
        for (wire, &source) in self.wire_sources.iter().enumerate() {
            in_doubt |= (inputs.written() >> source & 1) << (FIRST_WIRE + wire);
        }
        let mut mismatches = Vec::new();
        for block in 0..outputs.block_count() {
            let (shown, expected, driven) =
                (outputs.block(block), self.expected.block(block), inputs.block(block));
            let mut differs = Row::default();
            for bit in bits_in(in_doubt & ((1 << OUTPUT_BITS) - 1)) {
                let wanted = if bit < FIRST_WIRE {
                    expected[bit]
                } else {
                    driven[self.wire_sources[bit - FIRST_WIRE]]
                };
                differs = differs | (shown[bit] ^ wanted);
            }
            if !differs.any() {
                continue;
            }
            self.unequal = in_doubt;
            for node in (differs & clocked.row(block) & self.in_lock_step.row(block)).nodes(block) {
                let wrong =
                    |&&port: &&Port| outputs.get(port, node) != self.expects(inputs, port, node);
                mismatches.extend(output::ALL.iter().filter(wrong).map(|&port| (node, port)));
            }
        }
        mismatches
    }

    pub fn expects(&self, inputs: &Planes, port: Port, node: usize) -> u32 {
        if port.offset < FIRST_WIRE {
            return self.expected.get(port, node);
        }
        let sources = &self.wire_sources[port.offset - FIRST_WIRE..];
        inputs.get(Port { offset: sources[0], ..port }, node)
    }

    pub fn clock_edge(&mut self, clocks: &Clocks) {
        self.heard_after_edge
            .drain(..)
            .for_each(|nodes| self.expected.invert(output::heard, nodes));
        for (node, flips) in self.after_edge.drain(..) {
            self.expected.flip(node, flips.into());
        }
        for (cohort, timer) in
            clocks.cohorts.iter().zip(&mut self.timers).filter(|(cohort, _)| cohort.clocked)
        {
            let before = timer.moment().pins;
            let after = timer.step(cohort.pulse, cohort.reset, self.settings).pins;
            show_timer(&mut self.expected, &cohort.members, before, after);
        }
    }
}

fn wire_source(port: Port) -> Option<Port> {
    let (_, source) = WIRES.iter().find(|(wire, _)| *wire == port.name)?;
    input::ALL.iter().copied().find(|port| port.name == *source)
}

fn show_timer(expected: &mut Planes, members: &Group, before: TimerPins, after: TimerPins) {
    macro_rules! show {
        ($($port:ident),+) => {$(
            if before.$port != after.$port {
                members.words.iter().for_each(|&word| expected.fill(output::$port, word, after.$port));
            }
        )+};
    }
    show!(
        slot,
        slot_start,
        period_start,
        guard,
        last_guard,
        pulse_seen,
        locked,
        holdover,
        phase_error
    );
}

#[inline]
fn pack(pins: MacPins) -> u32 {
    macro_rules! pack {
        ($($port:ident),+) => { 0 $(| u32::from(pins.$port) << output::$port.offset)+ };
    }
    pack!(send_ready, phy_tx_valid, tx_en, beacon, holding, held_slot, busy, heard)
        | pack!(won, lost, sent, refused, aborted)
}
