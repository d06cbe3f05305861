//! Design `node`: one MAC, the mesh, with a serial PHY, packet queues and a host link.

use super::board::{Board, EntropyPool};
use super::host_link::{HostBytes, HostLink, HostSide};
use super::packet_queue::{PacketQueue, QueueReader, QueueWriter};
use super::phy_receiver::PhyReceiver;
use super::phy_transmitter::PhyTransmitter;
use super::queue_streams::{Collector, Feeder};
use super::uart::Uart;
use crate::registers::node as map;
use rust_hdl::prelude::*;
use sstdma_hdl::registers::{Counter, ManagedMesh, PowerUp, Staged, Stored, View};
use sstdma_hdl::with_defaults;

/// The pins on the expansion connector, apart from the UART's.
#[derive(LogicInterface, Default)]
pub(crate) struct RadioPins {
    pub pulse_in: Signal<In, Bit>,
    pub pulse_out: Signal<Out, Bit>,
    pub carrier: Signal<In, Bit>,
    pub tx_en: Signal<Out, Bit>,
    pub beacon: Signal<Out, Bit>,
    pub data_out: Signal<Out, Bit>,
    pub data_in: Signal<In, Bit>,
    pub slot_probe: Signal<Out, Bit>,
    pub period_probe: Signal<Out, Bit>,
}

/// All of the design that does not depend on the chip or on how the host is attached.
#[derive(LogicBlock)]
pub(crate) struct Node {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub noise: Signal<In, Bit>,
    pub host: HostBytes,
    pub radio: RadioPins,
    /// Low for lit.
    pub led: Signal<Out, Bits<8>>,

    lit: Signal<Local, Lamps>,
    link: HostLink,
    mac: ManagedMesh,
    pool: EntropyPool,
    outgoing: PacketQueue,
    incoming: PacketQueue,
    feeder: Feeder,
    collector: Collector,
    transmitter: PhyTransmitter,
    receiver: PhyReceiver,
    chip_clocks: Staged<20>,
    preamble_bytes: Staged<8>,
    pulse_clocks: Staged<32>,
    pulse_source: Stored<1>,
    outgoing_count: View<3>,
    incoming_count: View<3>,
    overflows: Counter,
    read_data: DFF<Bits<32>>,
    pulse_timer: DFF<Bits<32>>,
    own_pulse: DFF<Bit>,
    keyed: DFF<Bit>,
    slot_toggle: DFF<Bit>,
    period_toggle: DFF<Bit>,
    lamps: DFF<Bits<8>>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, LogicStruct)]
struct Lamps {
    clock_locked: Bit,
    enabled: Bit,
    aligned: Bit,
    holding: Bit,
    busy: Bit,
    transmitting: Bit,
    packet_waiting: Bit,
    misconfigured: Bit,
}

sstdma_hdl::clocked!(Node);

impl Node {
    pub fn new(power_up: &PowerUp) -> Self {
        with_defaults!(Self {
            link: HostLink::new(),
            mac: ManagedMesh::new(power_up),
            transmitter: PhyTransmitter::new(),
            receiver: PhyReceiver::new(),
            chip_clocks: Staged::new(&map::CHIP_CLOCKS, power_up),
            preamble_bytes: Staged::new(&map::PREAMBLE_BYTES, power_up),
            pulse_clocks: Staged::new(&map::PULSE_OUT_CLOCKS, power_up),
            pulse_source: Stored::new(&map::PULSE_SOURCE, power_up),
            outgoing_count: View::new(&map::OUTGOING),
            incoming_count: View::new(&map::INCOMING),
            overflows: Counter::new(&map::OVERFLOWS);
            clock, reset, noise, host, radio, led, lit, pool, outgoing, incoming, feeder, collector,
            read_data, pulse_timer, own_pulse, keyed, slot_toggle, period_toggle, lamps
        })
    }
}

impl Logic for Node {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, link, mac, pool, outgoing, incoming, feeder, collector, transmitter);
        clock!(self, clock, receiver, chip_clocks, preamble_bytes, pulse_clocks, pulse_source);
        clock!(self, clock, outgoing_count, incoming_count, overflows, read_data, pulse_timer);
        clock!(self, clock, own_pulse, keyed, slot_toggle, period_toggle, lamps);

        HostBytes::link(&mut self.host, &mut self.link.host);
        self.link.reset.next = self.reset.val();
        self.mac.bus.next = self.link.bus.val();
        self.chip_clocks.bus.next = self.link.bus.val();
        self.preamble_bytes.bus.next = self.link.bus.val();
        self.pulse_clocks.bus.next = self.link.bus.val();
        self.pulse_source.bus.next = self.link.bus.val();
        self.outgoing_count.bus.next = self.link.bus.val();
        self.incoming_count.bus.next = self.link.bus.val();
        self.overflows.bus.next = self.link.bus.val();
        self.chip_clocks.commit.next = self.mac.commit.val();
        self.preamble_bytes.commit.next = self.mac.commit.val();
        self.pulse_clocks.commit.next = self.mac.commit.val();
        self.outgoing_count.value.next = self.outgoing.packets.val();
        self.incoming_count.value.next = self.incoming.packets.val();
        self.overflows.strobe.next = self.collector.overflowed.val();
        self.read_data.d.next = self.chip_clocks.read.val()
            | self.preamble_bytes.read.val()
            | self.pulse_clocks.read.val()
            | self.pulse_source.read.val()
            | self.outgoing_count.read.val()
            | self.incoming_count.read.val()
            | self.overflows.read.val();
        self.link.read.next = self.read_data.q.val() | self.mac.read.val();

        QueueWriter::join(&mut self.link.outgoing, &mut self.outgoing.back);
        QueueReader::join(&mut self.feeder.queue, &mut self.outgoing.front);
        self.mac.send.valid.next = self.feeder.valid.val();
        self.mac.send.data.next = self.feeder.data.val();
        self.mac.send.last.next = self.feeder.last.val();
        self.mac.send.length.next = self.feeder.length.val();
        self.mac.send.priority.next = self.feeder.level.val();
        self.feeder.ready.next = self.mac.send.ready.val();

        self.transmitter.chip_clocks.next = self.chip_clocks.value.val();
        self.transmitter.preamble_bytes.next = self.preamble_bytes.value.val();
        self.transmitter.active.next = self.mac.tx_en.val() & !self.mac.beacon.val();
        self.transmitter.valid.next = self.mac.phy_tx.valid.val();
        self.transmitter.data.next = self.mac.phy_tx.data.val();
        self.transmitter.last.next = self.mac.phy_tx.last.val();
        self.transmitter.length.next = self.mac.phy_tx.length.val();
        self.mac.phy_tx.ready.next = self.transmitter.ready.val();
        self.mac.phy_tx.done.next = self.transmitter.done.val();
        // A beacon is a plain carrier.
        self.keyed.d.next =
            self.mac.beacon.val() | (self.transmitter.chip.val() & self.mac.tx_en.val());

        self.receiver.chip_clocks.next = self.chip_clocks.value.val();
        self.receiver.line.next = self.radio.data_in.val();
        self.receiver.deaf.next = self.mac.tx_en.val();
        self.mac.phy_rx_mark.next = self.receiver.mark.val();
        self.mac.phy_rx.valid.next = self.receiver.valid.val();
        self.mac.phy_rx.data.next = self.receiver.data.val();
        self.mac.phy_rx.last.next = self.receiver.last.val();
        self.mac.phy_rx.ok.next = self.receiver.ok.val();
        self.receiver.ready.next = self.mac.phy_rx.ready.val();

        self.collector.valid.next = self.mac.recv.valid.val();
        self.collector.data.next = self.mac.recv.data.val();
        self.collector.last.next = self.mac.recv.last.val();
        self.collector.ok.next = self.mac.recv.ok.val();
        self.mac.recv.ready.next = self.collector.ready.val();
        QueueWriter::join(&mut self.collector.queue, &mut self.incoming.back);
        QueueReader::join(&mut self.link.incoming, &mut self.incoming.front);

        // High for an eighth of the interval, which a slow receiver can follow.
        if self.pulse_timer.q.val() >= self.pulse_clocks.value.val() {
            self.pulse_timer.d.next = 1.into();
        } else {
            self.pulse_timer.d.next = self.pulse_timer.q.val() + 1;
        }
        self.own_pulse.d.next = self.pulse_source.value.val().any()
            & (self.pulse_timer.q.val() <= (self.pulse_clocks.value.val() >> 3));
        if self.pulse_source.value.val().any() {
            self.mac.pulse.next = self.own_pulse.q.val();
        } else {
            self.mac.pulse.next = self.radio.pulse_in.val();
        }
        self.mac.carrier.next = self.radio.carrier.val();
        self.pool.noise.next = self.noise.val();
        self.mac.entropy.next = self.pool.word.val();

        // The probes toggle, since a slow logic analyser would miss a strobe of one clock.
        self.slot_toggle.d.next = self.slot_toggle.q.val() ^ self.mac.slot_start.val();
        self.period_toggle.d.next = self.period_toggle.q.val() ^ self.mac.period_start.val();
        self.radio.slot_probe.next = self.slot_toggle.q.val();
        self.radio.period_probe.next = self.period_toggle.q.val();
        self.radio.pulse_out.next = self.own_pulse.q.val();
        self.radio.tx_en.next = self.mac.tx_en.val();
        self.radio.beacon.next = self.mac.beacon.val();
        self.radio.data_out.next = self.keyed.q.val();

        self.lit.next.clock_locked = !self.reset.val();
        self.lit.next.enabled = self.mac.enabled.val();
        self.lit.next.aligned = self.mac.aligned.val();
        self.lit.next.holding = self.mac.holding.val();
        self.lit.next.busy = self.mac.busy.val();
        self.lit.next.transmitting = self.mac.tx_en.val();
        self.lit.next.packet_waiting = self.incoming.packets.val().any();
        self.lit.next.misconfigured = self.mac.misconfigured.val();
        self.lamps.d.next = self.lit.val().into();
        self.led.next = !self.lamps.q.val();
    }
}

#[derive(LogicBlock)]
pub(crate) struct NodeTop {
    pub clock_p: Signal<In, Clock>,
    pub clock_n: Signal<In, Clock>,
    pub led: Signal<Out, Bits<8>>,
    pub hi_muxsel: Signal<Out, Bit>,
    pub uart_rx: Signal<In, Bit>,
    pub uart_tx: Signal<Out, Bit>,
    pub radio: RadioPins,
    board: Board,
    uart: Uart,
    node: Node,
}

impl NodeTop {
    pub fn new(node: Node, uart_bit_clocks: u32) -> Self {
        with_defaults!(Self {
            uart: Uart::new(uart_bit_clocks),
            node: node;
            clock_p, clock_n, led, hi_muxsel, uart_rx, uart_tx, radio, board
        })
    }
}

impl Logic for NodeTop {
    #[hdl_gen]
    fn update(&mut self) {
        self.board.clock_p.next = self.clock_p.val();
        self.board.clock_n.next = self.clock_n.val();
        self.uart.clock.next = self.board.clock.val();
        self.node.clock.next = self.board.clock.val();
        self.node.reset.next = self.board.reset.val();
        self.node.noise.next = self.board.noise.val();
        RadioPins::link(&mut self.radio, &mut self.node.radio);
        HostSide::join(&mut self.uart.host, &mut self.node.host);
        self.uart.rx.next = self.uart_rx.val();
        self.uart_tx.next = self.uart.tx.val();
        self.led.next = self.node.led.val();
        self.hi_muxsel.next = false;
    }
}
