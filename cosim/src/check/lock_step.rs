//! Compares every output of every node with the model, on every clock.
//!
//! The model is stepped only where something happens to it, and a tick is left out only if neither
//! side's pins change in it.

use super::timers::Timers;
use crate::device::pins::ports::{OUTPUT_BITS, Port, input, output};
use crate::device::pins::{Clocks, Inputs, NodeSet, Planes, Row, bits_in, nodes_in, prefetch};
use sstdma_model::Settings;
use sstdma_model::timing::{Audience, Import, Mac, MacInputs, MacPins, Moment, WIRES};

/// The outputs that follow an input within the same clock.
const HANDSHAKES: u32 = 1 << output::send_ready.offset | 1 << output::phy_tx_valid.offset;
/// This one changes at most nodes in most slots, so it is handled a word at a time.
const HEARD: u32 = 1 << output::heard.offset;
/// The ports from here on are wires.
const FIRST_WIRE: usize = output::phy_tx_data.offset;
/// How far the fetching of nodes runs ahead of their steps.
const NODES_AHEAD: u32 = 72;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Difference {
    pub node: usize,
    pub port: Port,
    pub hardware: u32,
    pub model: u32,
}

/// It starts a cache line, so that it takes no more of them than it must.
#[derive(Clone)]
#[repr(align(64))]
struct Aligned(Mac);

pub(crate) struct LockStep<'a> {
    pub(super) settings: &'a Settings,
    pub(super) timers: Timers,
    macs: Vec<Aligned>,
    /// This tick's words that have work: who is due, whose carrier has changed, who has a deadline.
    work: Vec<(usize, [u64; 3])>,
    /// Each node's latest pins, packed.
    latest: Vec<u32>,
    expected: Planes,
    /// The bits that may differ at a node that was not clocked, or not in lock-step.
    unequal: u128,
    /// A node in lock-step differs, and its next clock edge will count that.
    is_suspect: bool,
    /// Changes to `expected` that show after the clock edge.
    after_edge: Vec<(usize, u32)>,
    heard_after_edge: Vec<(usize, u64)>,
    /// For each bit of a wire, the input bit that drives it.
    wire_sources: Vec<usize>,
    with_deadline: NodeSet,
    contending: NodeSet,
    /// In the audience of their timer's present moment.
    called: NodeSet,
    pub in_lock_step: NodeSet,
    /// Those of the first tick that has any.
    pub differences: Vec<Difference>,
}

impl<'a> LockStep<'a> {
    pub fn new(settings: &'a Settings, clocks: &Clocks) -> Self {
        let nodes = clocks.nodes();
        let mut expected = Planes::new(OUTPUT_BITS, nodes);
        let wires = output::ALL.iter().filter_map(|&port| wire_source(port));
        Self {
            settings,
            timers: Timers::new(clocks, &mut expected),
            macs: vec![Aligned(Mac::new(settings)); nodes],
            work: Vec::new(),
            latest: vec![0; nodes],
            expected,
            unequal: 0,
            is_suspect: false,
            after_edge: Vec::new(),
            heard_after_edge: Vec::new(),
            wire_sources: wires.flat_map(Port::bits).collect(),
            with_deadline: NodeSet::empty(nodes),
            contending: NodeSet::empty(nodes),
            called: NodeSet::empty(nodes),
            in_lock_step: NodeSet::full(nodes),
            differences: Vec::new(),
        }
    }

    /// Comes first in each tick.
    pub fn rouse_timers(&mut self, clocks: &Clocks, inputs: &Planes) {
        self.timers.rouse(clocks, inputs);
    }

    /// Takes over a node's state in the first clock of a frame, and checks the node from then on.
    pub(super) fn import(&mut self, node: usize, state: &Import) {
        self.macs[node].0 = Mac::imported(self.settings, state);
        let pins = pack(self.macs[node].0.pins());
        self.expected.flip(node, (pins ^ std::mem::replace(&mut self.latest[node], pins)).into());
        self.in_lock_step.put(node, true);
    }

    /// Steps the nodes that something happens to in this tick.
    pub fn predict(&mut self, clocks: &Clocks, inputs: &mut Inputs) {
        for (cohort, timer) in self.timers.awake() {
            let (members, audience) = (&clocks.cohorts[cohort].members, timer.moment().audience);
            for &(word, members) in
                members.words.iter().take_while(|_| audience != Audience::Nobody)
            {
                let everyone = u64::from(audience == Audience::Everyone).wrapping_neg();
                self.called.words[word] |= members & (everyone | self.contending.words[word]);
            }
        }
        let outside_the_guard = Moment::default();
        let may_miss_carrier = Mac::may_miss_carrier_once_heard(&outside_the_guard, self.settings);
        for word in 0..clocks.nodes().div_ceil(64) {
            let (clocked, changed) = (clocks.clocked.words[word], &mut inputs.changed);
            let called = std::mem::take(&mut self.called.words[word]);
            let due = clocked & (called | changed.others.words[word]);
            let mut carriers = clocked & changed.carrier.words[word];
            changed.others.words[word] &= !clocked;
            changed.carrier.words[word] &= !clocked;
            let with_deadline = clocked & self.with_deadline.words[word];
            if due | carriers | with_deadline == 0 {
                continue;
            }
            if may_miss_carrier {
                let shown = |port: Port| self.expected.word(port.offset, word);
                carriers &= !shown(output::heard) | shown(output::guard);
            }
            self.work.push((word, [due, carriers, with_deadline]));
        }
        let mut work = std::mem::take(&mut self.work);
        let nodes_of = |[due, carriers, with_deadline]: [u64; 3]| due | carriers | with_deadline;
        let (mut unfetched, mut ahead) = (work.iter(), 0);
        for &(word, reasons) in &work {
            while ahead < NODES_AHEAD
                && let Some(&(word, reasons)) = unfetched.next()
            {
                self.fetch(word, nodes_of(reasons), inputs);
                ahead += nodes_of(reasons).count_ones();
            }
            self.predict_word(word, reasons, clocks, inputs);
            ahead -= nodes_of(reasons).count_ones();
        }
        work.clear();
        self.work = work;
    }

    fn fetch(&self, word: usize, nodes: u64, inputs: &Inputs) {
        for node in nodes_in(word, nodes) {
            prefetch(&self.macs[node]);
            prefetch(&inputs.nodes[node].entropy);
            prefetch(&self.latest[node]);
        }
    }

    fn predict_word(
        &mut self,
        word: usize,
        [due, carriers, with_deadline]: [u64; 3],
        clocks: &Clocks,
        inputs: &Inputs,
    ) {
        let (carrier, mut heard) = (inputs.planes.word(input::carrier.offset, word), 0);
        let mut left = due | carriers | with_deadline;
        while let Some(first) = nodes_in(word, left).next() {
            let cohort = clocks.cohort_of(first);
            let nodes = left & clocks.mates(first);
            left ^= nodes;
            let (moment, mut due) = (self.timers.moment(cohort, clocks), due & nodes);
            let carrier = |node: usize| carrier >> (node % 64) & 1 == 1;
            for node in nodes_in(word, nodes & with_deadline & !due) {
                due |=
                    u64::from(self.macs[node].0.next_event() == Some(moment.clock)) << (node % 64);
            }
            for node in nodes_in(word, nodes & carriers & !due) {
                let mac = &mut self.macs[node].0;
                mac.follow_carrier(moment, carrier(node), self.settings);
                self.with_deadline.put(node, mac.next_event().is_some());
            }
            for node in nodes_in(word, due) {
                let mac = &mut self.macs[node].0;
                let shown = MacInputs { carrier: carrier(node), ..inputs.nodes[node] };
                let pins = pack(mac.step(moment, &shown, self.settings));
                self.with_deadline.put(node, mac.next_event().is_some());
                self.contending.put(node, mac.is_contending());
                let changed = pins ^ std::mem::replace(&mut self.latest[node], pins);
                self.expected.flip(node, (changed & HANDSHAKES).into());
                heard |= u64::from(changed & HEARD != 0) << (node % 64);
                if changed & !(HANDSHAKES | HEARD) != 0 {
                    self.after_edge.push((node, changed & !(HANDSHAKES | HEARD)));
                }
            }
        }
        if heard != 0 {
            self.heard_after_edge.push((word, heard));
        }
    }

    /// A bit that was equal at all nodes, and that neither side has written since, is still equal.
    #[inline(always)]
    pub fn compare(&mut self, clocks: &Clocks, inputs: &Planes, outputs: &Planes) {
        let mut in_doubt =
            std::mem::take(&mut self.unequal) | outputs.written() | self.expected.written();
        self.expected.forget_writes();
        if inputs.written() != 0 {
            for (wire, &source) in self.wire_sources.iter().enumerate() {
                in_doubt |= (inputs.written() >> source & 1) << (FIRST_WIRE + wire);
            }
        }
        let is_first = self.differences.is_empty();
        self.is_suspect = false;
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
            differs = differs & self.in_lock_step.row(block);
            self.is_suspect |= differs.any();
            for node in (differs & clocks.clocked.row(block)).nodes(block).filter(|_| is_first) {
                self.note_differences(node, inputs, outputs);
            }
        }
    }

    fn note_differences(&mut self, node: usize, inputs: &Planes, outputs: &Planes) {
        for &port in output::ALL {
            let (hardware, model) = (outputs.get(port, node), self.expects(inputs, port, node));
            self.differences.extend((hardware != model).then_some(Difference {
                node,
                port,
                hardware,
                model,
            }));
        }
    }

    pub fn expects(&self, inputs: &Planes, port: Port, node: usize) -> u32 {
        if port.offset < FIRST_WIRE {
            return self.expected.get(port, node);
        }
        let sources = &self.wire_sources[port.offset - FIRST_WIRE..];
        inputs.get(Port { offset: sources[0], ..port }, node)
    }

    pub fn clock_edge(&mut self, clocks: &Clocks, inputs: &Planes) {
        self.heard_after_edge
            .drain(..)
            .for_each(|nodes| self.expected.invert(output::heard, nodes));
        for (node, flips) in self.after_edge.drain(..) {
            self.expected.flip(node, flips.into());
        }
        self.timers.clock_edge(clocks, inputs, self.settings, &mut self.expected);
    }

    /// The model's pins stay as they are before this tick, unless an input changes.
    pub(super) fn next_tick(&self, now: u64, Inputs { changed, .. }: &Inputs) -> u64 {
        let is_busy = self.is_suspect
            || self.expected.written() != 0
            || [&self.with_deadline, &changed.others, &changed.carrier]
                .iter()
                .any(|nodes| nodes.any());
        if is_busy { now + 1 } else { self.timers.next_tick(now) }
    }
}

fn wire_source(port: Port) -> Option<Port> {
    let (_, source) = WIRES.iter().find(|(wire, _)| *wire == port.name)?;
    input::ALL.iter().copied().find(|port| port.name == *source)
}

#[inline]
fn pack(pins: MacPins) -> u32 {
    macro_rules! pack {
        ($($port:ident),+) => { 0 $(| u32::from(pins.$port) << output::$port.offset)+ };
    }
    pack!(send_ready, phy_tx_valid, tx_en, beacon, holding, held_slot, busy, heard)
        | pack!(won, lost, sent, refused, aborted)
}
