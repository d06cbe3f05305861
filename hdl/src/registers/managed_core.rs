use super::bank::SettingsBank;
use super::cells::{Bus, Counter, Stored, Trigger, View};
use super::map::{self, Events, PowerUp, Status, heading, mac};
use super::occupancy::Occupancy;
use crate::mac_core::Core;
use crate::ports::{PhyReceive, PhyTransmit, Receive, SendPort};
use crate::settings::SettingValues;
use rust_hdl::prelude::*;

/// The constant registers at the head of every design.
#[derive(LogicBlock)]
pub struct Heading {
    pub clock: Signal<In, Clock>,
    pub bus: Signal<In, Bus>,
    pub read: Signal<Out, Bits<32>>,
    values: [Constant<Bits<32>>; 4],
    views: [View<32>; 4],
}

impl Heading {
    pub fn new(power_up: &PowerUp) -> Self {
        let registers = [heading::IDENTITY, heading::VERSION, heading::DESIGN, heading::CLOCK_HZ];
        let (design, clock_hz) = (power_up.of(&heading::DESIGN), power_up.of(&heading::CLOCK_HZ));
        let values = [map::IDENTITY_VALUE, map::VERSION_VALUE, design, clock_hz];
        let (clock, bus, read) = Default::default();
        let values = values.map(|value| Constant::new(value.to_bits()));
        Self { clock, bus, read, values, views: registers.map(|register| View::new(&register)) }
    }
}

impl Logic for Heading {
    #[hdl_gen]
    fn update(&mut self) {
        for i in 0..4 {
            self.views[i].clock.next = self.clock.val();
            self.views[i].bus.next = self.bus.val();
            self.views[i].value.next = self.values[i].val();
        }
        self.read.next = self.views[0].read.val()
            | self.views[1].read.val()
            | self.views[2].read.val()
            | self.views[3].read.val();
    }
}

/// The core behind its register block.
#[derive(LogicBlock)]
pub struct ManagedCore {
    pub clock: Signal<In, Clock>,
    pub bus: Signal<In, Bus>,
    pub read: Signal<Out, Bits<32>>,
    /// For staged registers outside.
    pub commit: Signal<Out, Bit>,
    pub pulse: Signal<In, Bit>,
    pub carrier: Signal<In, Bit>,
    pub entropy: Signal<In, Bits<32>>,
    pub send: SendPort,
    pub recv: Receive,
    pub phy_tx: PhyTransmit,
    pub phy_rx: PhyReceive,
    pub tx_en: Signal<Out, Bit>,
    pub beacon: Signal<Out, Bit>,
    pub slot_start: Signal<Out, Bit>,
    pub period_start: Signal<Out, Bit>,
    pub enabled: Signal<Out, Bit>,
    /// Locked, or in holdover.
    pub aligned: Signal<Out, Bit>,
    pub holding: Signal<Out, Bit>,
    pub busy: Signal<Out, Bit>,
    pub misconfigured: Signal<Out, Bit>,
    /// Strobes, as the bits of `interrupt_status`.
    pub events: Signal<Out, Bits<{ Events::BITS }>>,

    state: Signal<Local, Status>,
    happening: Signal<Local, Events>,
    packet_received: Signal<Local, Bit>,
    counts: Signal<Local, Bits<32>>,
    core: Core,
    heading: Heading,
    bank: SettingsBank,
    enable: Stored<1>,
    restart: Trigger,
    host_entropy: Stored<32>,
    status: View<{ Status::BITS }>,
    phase_error: View<13>,
    slots_in_force: View<13>,
    counters: [Counter; 8],
    occupancy: Occupancy,
    was_holding: DFF<Bit>,
    was_locked: DFF<Bit>,
    read_counts: DFF<Bits<32>>,
    read_data: DFF<Bits<32>>,
}

crate::clocked!(ManagedCore);

impl ManagedCore {
    pub fn new(power_up: &PowerUp) -> Self {
        use mac::{ABORTED, DAMAGED, FRAMES, LOST, RECEIVED, REFUSED, SENT, WON};
        crate::with_defaults!(Self {
            heading: Heading::new(power_up),
            bank: SettingsBank::new(power_up, true),
            enable: Stored::new(&mac::ENABLE, power_up),
            restart: Trigger::new(&mac::RESTART),
            host_entropy: Stored::new(&mac::ENTROPY, power_up),
            status: View::new(&map::STATUS),
            phase_error: View::new(&mac::PHASE_ERROR),
            slots_in_force: View::new(&mac::SLOTS_IN_FORCE),
            counters: [FRAMES, WON, LOST, SENT, REFUSED, ABORTED, RECEIVED, DAMAGED]
                .map(|register| Counter::new(&register));
            clock, bus, read, commit, pulse, carrier, entropy, send, recv, phy_tx, phy_rx, tx_en,
            beacon, slot_start, period_start, enabled, aligned, holding, busy, misconfigured,
            state, packet_received, counts, core, occupancy, read_counts, read_data,
            events, happening, was_holding, was_locked
        })
    }
}

impl Logic for ManagedCore {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, core, heading, bank, enable, restart, host_entropy, status, occupancy);
        clock!(self, clock, phase_error, read_counts, read_data, was_holding, was_locked);
        clock!(self, clock, slots_in_force);
        self.heading.bus.next = self.bus.val();
        self.bank.bus.next = self.bus.val();
        self.enable.bus.next = self.bus.val();
        self.restart.bus.next = self.bus.val();
        self.host_entropy.bus.next = self.bus.val();
        self.status.bus.next = self.bus.val();

        // A node that is not running has no frame worth waiting for.
        self.enabled.next = self.enable.value.val().any();
        self.aligned.next = self.core.locked.val() | self.core.holdover.val();
        self.bank.boundary.next =
            self.core.last_guard.val() | !(self.enabled.val() & self.aligned.val());
        self.commit.next = self.bank.commit.val();
        SettingValues::join(&mut self.bank.values, &mut self.core.cfg);

        self.core.reset.next = self.bus.val().reset | self.restart.fired.val();
        self.core.enable.next = self.enabled.val();
        self.core.pulse.next = self.pulse.val();
        self.core.carrier.next = self.carrier.val();
        self.core.entropy.next = self.entropy.val() ^ self.host_entropy.value.val();
        SendPort::link(&mut self.send, &mut self.core.send);
        Receive::link(&mut self.recv, &mut self.core.recv);
        PhyTransmit::link(&mut self.phy_tx, &mut self.core.phy_tx);
        PhyReceive::link(&mut self.phy_rx, &mut self.core.phy_rx);
        self.tx_en.next = self.core.tx_en.val();
        self.beacon.next = self.core.beacon.val();
        self.slot_start.next = self.core.slot_start.val();
        self.period_start.next = self.core.period_start.val();
        self.holding.next = self.core.holding.val();
        self.busy.next = self.core.busy.val();
        self.misconfigured.next = self.core.misconfigured.val();

        self.state.next.held_slot = self.core.held_slot.val();
        self.state.next.holding = self.core.holding.val();
        self.state.next.busy = self.core.busy.val();
        self.state.next.pulse_seen = self.core.pulse_seen.val();
        self.state.next.misconfigured = self.core.misconfigured.val();
        self.state.next.applying = self.bank.applying.val();
        self.state.next.locked = self.core.locked.val();
        self.state.next.holdover = self.core.holdover.val();
        self.phase_error.bus.next = self.bus.val();
        self.phase_error.value.next = self.core.phase_error.val();
        self.slots_in_force.bus.next = self.bus.val();
        self.slots_in_force.value.next = bit_cast::<13, 12>(self.bank.values.last_slot.val()) + 1;
        self.status.value.next = self.state.val().into();

        self.occupancy.address.next = self.bus.val().address;
        self.occupancy.slot.next = self.core.slot.val();
        self.occupancy.slot_start.next = self.core.slot_start.val();
        self.occupancy.guard.next = self.core.guard.val();
        self.occupancy.last_guard.next = self.core.last_guard.val();
        self.occupancy.in_use.next = self.core.heard.val() | self.core.won.val();

        self.packet_received.next =
            self.recv.valid.val() & self.recv.ready.val() & self.recv.last.val();
        self.counters[0].strobe.next = self.occupancy.frame_ended.val();
        self.counters[1].strobe.next = self.core.won.val();
        self.counters[2].strobe.next = self.core.lost.val();
        self.counters[3].strobe.next = self.core.sent.val();
        self.counters[4].strobe.next = self.core.refused.val();
        self.counters[5].strobe.next = self.core.aborted.val();
        self.counters[6].strobe.next = self.packet_received.val() & self.recv.ok.val();
        self.counters[7].strobe.next = self.packet_received.val() & !self.recv.ok.val();
        self.counts.next = 0.into();
        for i in 0..8 {
            self.counters[i].clock.next = self.clock.val();
            self.counters[i].bus.next = self.bus.val();
            self.counts.next = self.counts.val() | self.counters[i].read.val();
        }

        self.was_holding.d.next = self.core.holding.val();
        self.was_locked.d.next = self.core.locked.val();
        self.happening.next.received = self.packet_received.val();
        self.happening.next.sent = self.core.sent.val();
        self.happening.next.refused = self.core.refused.val();
        self.happening.next.aborted = self.core.aborted.val();
        self.happening.next.slot_changed = self.core.holding.val() ^ self.was_holding.q.val();
        self.happening.next.lock_changed = self.core.locked.val() ^ self.was_locked.q.val();
        self.happening.next.frame_ended = self.occupancy.frame_ended.val();
        self.events.next = self.happening.val().into();

        self.read_counts.d.next = self.counts.val();
        self.read_data.d.next = self.heading.read.val()
            | self.bank.read.val()
            | self.enable.read.val()
            | self.host_entropy.read.val()
            | self.status.read.val()
            | self.phase_error.read.val()
            | self.slots_in_force.read.val()
            | self.occupancy.read.val()
            | self.read_counts.q.val();
        self.read.next = self.read_data.q.val();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::registers::{Access, Register, SETTLE_CLOCKS};
    use crate::{Clocked, Settings, simulation::strobe};

    const SLOT: usize = 40;

    impl ManagedCore {
        fn fetch(&mut self, address: u8) -> u32 {
            self.bus.next.address = address.to_bits();
            self.ticks(SETTLE_CLOCKS as usize - 1);
            self.read.val().to_u32()
        }

        fn store(&mut self, register: &Register, value: u32) {
            self.fetch(register.address);
            (self.bus.next.data, self.bus.next.write) = (value.to_bits(), true);
            self.tick();
            self.bus.next.write = false;
        }

        fn status(&mut self, name: &str) -> u32 {
            map::STATUS.field(name).of(self.fetch(map::STATUS.address))
        }
    }

    fn after_reset(overrides: &[(&'static str, u32)]) -> ManagedCore {
        let mut core = ManagedCore::new(&PowerUp([overrides, Settings::SMALLEST].concat()));
        core.bus.next.reset = true;
        core.tick();
        core.bus.next.reset = false;
        core.ticks(2);
        core
    }

    #[test]
    fn every_writable_register_holds_its_bits_and_no_others() {
        let mut core = after_reset(&[]);
        assert_eq!(core.fetch(heading::IDENTITY.address), map::IDENTITY_VALUE);
        let mut writable = map::managed_core();
        writable.retain(|register| matches!(register.access, Access::ReadWrite | Access::Staged));
        let pattern = |register: &Register| u32::from(register.address).wrapping_mul(0x9e37_79b9);
        writable.iter().for_each(|register| core.store(register, pattern(register)));
        for register in &writable {
            let expected = pattern(register) & u32::MAX >> (32 - register.bits);
            assert_eq!(core.fetch(register.address), expected, "{}", register.name);
        }
        assert_eq!(core.fetch(0x7f), 0);
    }

    #[test]
    fn settings_take_effect_together_at_the_frame_boundary() {
        let mut core = after_reset(&[("enable", 1)]);
        strobe!(core.pulse);
        core.store(&Settings::ALL[0], 1);
        core.store(&Settings::ALL[3], 26);
        core.store(&heading::APPLY, 1);
        assert_eq!(core.status("applying"), 1);
        let starts: Vec<_> = (0..400).filter(|_| (core.tick(), core.slot_start.val()).1).collect();
        let lengths: Vec<_> = starts.windows(2).map(|pair| pair[1] - pair[0]).collect();
        assert_eq!(lengths[..5], [SLOT, SLOT, SLOT, SLOT + 10, SLOT + 10]);
        assert_eq!((core.status("applying"), core.core.cfg.last_slot.val()), (0, 1.into()));
    }

    #[test]
    fn the_slots_in_force_are_not_the_staged_ones() {
        let mut core = after_reset(&[]);
        core.store(&Settings::ALL[0], 4095);
        assert_eq!(core.fetch(mac::SLOTS_IN_FORCE.address), 4);
        core.store(&heading::APPLY, 1);
        core.ticks(3);
        assert_eq!(core.fetch(mac::SLOTS_IN_FORCE.address), 4096);
    }

    #[test]
    fn occupancy_and_counters_tell_of_the_last_frame() {
        let mut core = after_reset(&[("enable", 1), ("last_slot", 39)]);
        strobe!(core.pulse);
        for clock in 0..2 * 40 * SLOT + 20 {
            core.carrier.next = [2, 33].contains(&(clock / SLOT % 40)) && clock % SLOT == 20;
            core.tick();
        }
        let own = core.status("held_slot");
        let words = [0, 1, 2].map(|word| u128::from(core.fetch(mac::OCCUPANCY.address + word)));
        assert_eq!(words[0] | words[1] << 32 | words[2] << 64, 1 << 2 | 1 << 33 | 1 << own);
        assert_eq!((core.fetch(mac::WON.address), core.fetch(mac::LOST.address)), (1, 0));
    }
}
