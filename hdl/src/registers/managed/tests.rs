use super::*;
use crate::registers::map::heading;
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
