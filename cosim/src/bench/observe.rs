//! Finds the edges, strobes and handshakes on the hardware's pins, and passes each to its judge.

use super::monitor::{Breach, Monitor, Rule};
use super::sources::Ending;
use super::{Bench, convergence};
use crate::device::pins::ports::{Port, input, output};

/// While these stay as they are, so do the verdicts on them.
const TRANSMITTER_PORTS: [Port; 8] = [
    output::tx_en,
    output::beacon,
    output::guard,
    output::holding,
    output::slot,
    output::held_slot,
    output::won,
    output::lost,
];

impl Bench<'_> {
    pub(super) fn observe(&mut self) {
        self.exposure.follow_slots(
            self.tick,
            &self.clocks,
            &self.outputs,
            &self.checker.in_lock_step,
        );
        let transmitters_moved =
            TRANSMITTER_PORTS.iter().any(|port| self.outputs.written() & port.mask() != 0);
        self.vectors.run(
            #[inline(always)]
            || {
                for block in 0..self.outputs.block_count() {
                    self.observe_packets(block);
                    if transmitters_moved {
                        self.observe_transmitters(block);
                    }
                }
            },
        );
        self.exposure.observe(self.tick, &self.clocks, &self.outputs, &self.checker.in_lock_step);
        let (clocked, inputs) = (&self.clocks.clocked, &mut self.drive.planes);
        let verdict = self.deliveries.observe(&self.outputs, clocked, inputs, &mut self.packets);
        self.record(verdict);
        if !self.calendar.closed
            && self.tick == self.clocks.grid.verdict_on(self.convergence.frames_judged)
        {
            self.judge_frame();
        }
    }

    fn blame(&mut self, node: usize, verdict: Result<(), Rule>) {
        if verdict.is_err() && self.checker.in_lock_step.has(node) {
            self.record(verdict.map_err(|rule| Breach { node, rule }));
        }
    }

    #[inline(always)]
    fn observe_packets(&mut self, block: usize) {
        let (pins, driven) = (self.outputs.block(block), self.drive.planes.block(block));
        let high = |port: Port| pins[port.offset] & self.clocks.clocked.row(block);
        let (sent, refused, aborted) =
            (high(output::sent), high(output::refused), high(output::aborted));
        let from_source = high(output::send_ready) & driven[input::send_valid.offset];
        let to_phy = high(output::phy_tx_valid) & driven[input::phy_tx_ready.offset];
        if !(sent | refused | aborted | from_source | to_phy).any() {
            return;
        }

        for node in sent.nodes(block) {
            self.packets.sent += 1;
            let verdict = self.sources.packet_ended(node, &Ending::Sent(self.phys.bytes(node)));
            self.blame(node, verdict);
        }
        for node in refused.nodes(block) {
            self.packets.refused += 1;
            let verdict = self.sources.packet_ended(node, &Ending::Refused);
            self.blame(node, verdict);
        }
        for node in aborted.nodes(block) {
            self.packets.aborted += 1;
            let verdict = self.sources.packet_ended(node, &Ending::Aborted);
            self.blame(node, verdict);
        }
        for node in to_phy.nodes(block) {
            let byte = self.outputs.get(output::phy_tx_data, node) as u8;
            let last = self.outputs.is_high(output::phy_tx_last, node);
            self.phys.take_byte(node, byte, last, &mut self.drive);
        }
        for (nodes, passed_on) in [(from_source & to_phy, true), (from_source & !to_phy, false)] {
            for node in nodes.nodes(block) {
                let verdict = self.sources.byte_taken(self.tick, node, passed_on, &mut self.drive);
                self.blame(node, verdict);
            }
        }
    }

    #[inline(always)]
    fn observe_transmitters(&mut self, block: usize) {
        let pins = self.outputs.block(block);
        let (on, beacon) = (pins[output::tx_en.offset], pins[output::beacon.offset]);
        let now = [on & beacon, on & !beacon];
        let competing = pins[output::won.offset] | pins[output::lost.offset];
        let trespassers = Monitor::trespassers(pins) & self.checker.in_lock_step.row(block);
        competing.nodes(block).for_each(|node| self.frame.competed[node] = true);
        if let Some(node) = trespassers.nodes(block).next() {
            self.blame(node, Err(Rule::OutsideItsSlot));
        }
        let before = std::mem::replace(&mut self.on_air[block], now);
        if before == now {
            return;
        }

        for node in (before[0] & !now[0]).nodes(block) {
            self.medium.end(self.tick, node, Vec::new(), false);
        }
        for node in (before[1] & !now[1]).nodes(block) {
            let whole =
                self.drive.nodes[node].phy_tx_done && self.outputs.is_high(output::sent, node);
            self.medium.end(self.tick, node, self.phys.bytes(node).to_vec(), whole);
            self.phys.end(node, &mut self.drive);
        }
        for (starting, is_packet) in [(now[0] & !before[0], false), (now[1] & !before[1], true)] {
            for node in starting.nodes(block) {
                let verdict = self.monitor.begins(self.tick, node, is_packet, &self.outputs);
                self.blame(node, verdict);
                self.medium.begin(self.tick, node, is_packet, &mut self.drive);
                if is_packet {
                    self.phys.begin(self.tick, node, self.outputs.get(output::phy_tx_length, node));
                } else {
                    let listeners = self
                        .medium
                        .listeners(node)
                        .filter(|&node| self.checker.in_lock_step.has(node));
                    self.exposure.watch(self.tick, node, listeners, &self.clocks);
                }
            }
        }
    }

    fn judge_frame(&mut self) {
        let held = |node| {
            let holding = self.outputs.is_high(output::holding, node);
            holding.then(|| self.outputs.get(output::held_slot, node) as u16)
        };
        let (present, graph) = (&self.calendar.present, &self.medium.links.sensing);
        let assignment = (0..present.len()).map(held).collect();
        let unchecked = (0..present.len()).find(|&node| self.frame.unchecked.has(node));
        let ending = convergence::Ending {
            graph,
            present,
            assignment,
            unchecked,
            jammed: self.calendar.jams > 0,
        };
        let verdict = self.convergence.judge(self.plan, ending);
        self.record(verdict);
    }
}
