//! Eight data bits, no parity, one stop bit.

use super::host_link::HostSide;
use rust_hdl::prelude::*;
use sstdma_hdl::{Synchronizer, with_defaults};

#[derive(LogicBlock)]
pub(super) struct Uart {
    pub clock: Signal<In, Clock>,
    pub rx: Signal<In, Bit>,
    pub tx: Signal<Out, Bit>,
    pub host: HostSide,

    bit_last_clock: Constant<Bits<20>>,
    half_bit: Constant<Bits<20>>,
    line: Synchronizer,
    was_high: DFF<Bit>,
    rx_timer: DFF<Bits<20>>,
    rx_bits_left: DFF<Bits<4>>,
    rx_shift: DFF<Bits<8>>,
    rx_done: DFF<Bit>,
    tx_timer: DFF<Bits<20>>,
    tx_bits_left: DFF<Bits<4>>,
    /// Inverted, so that the line is idle when the flip-flops power up as zeros.
    tx_shift: DFF<Bits<9>>,
}

impl Uart {
    pub fn new(bit_clocks: u32) -> Self {
        with_defaults!(Self {
            bit_last_clock: Constant::new((bit_clocks - 1).to_bits()),
            half_bit: Constant::new((bit_clocks / 2).to_bits());
            clock, rx, tx, host, line, was_high,
            rx_timer, rx_bits_left, rx_shift, rx_done, tx_timer, tx_bits_left, tx_shift
        })
    }
}

impl Logic for Uart {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, rx_timer, rx_bits_left, rx_shift, tx_timer, tx_bits_left, tx_shift);
        clock!(self, clock, line, was_high, rx_done);

        self.line.pin.next = self.rx.val();
        self.was_high.d.next = self.line.level.val();
        self.rx_done.d.next = false;
        if !self.rx_bits_left.q.val().any() {
            if self.was_high.q.val() & !self.line.level.val() {
                self.rx_bits_left.d.next = 10.into();
                self.rx_timer.d.next = self.half_bit.val();
            }
        } else if self.rx_timer.q.val() < self.bit_last_clock.val() {
            self.rx_timer.d.next = self.rx_timer.q.val() + 1;
        } else {
            self.rx_timer.d.next = 0.into();
            self.rx_bits_left.d.next = self.rx_bits_left.q.val() - 1;
            if self.rx_bits_left.q.val() == 1 {
                self.rx_done.d.next = self.line.level.val();
            } else if !self.line.level.val() {
                self.rx_shift.d.next = self.rx_shift.q.val() >> 1;
            } else if self.rx_bits_left.q.val() == 10 {
                // The start bit was a glitch.
                self.rx_bits_left.d.next = 0.into();
            } else {
                self.rx_shift.d.next = (self.rx_shift.q.val() >> 1) | 0x80;
            }
        }
        self.host.in_valid.next = self.rx_done.q.val();
        self.host.in_data.next = self.rx_shift.q.val();

        self.host.out_ready.next = !self.tx_bits_left.q.val().any();
        if self.host.out_ready.val() {
            self.tx_timer.d.next = 0.into();
            if self.host.out_valid.val() {
                self.tx_bits_left.d.next = 10.into();
                self.tx_shift.d.next = !(bit_cast::<9, 8>(self.host.out_data.val()) << 1);
            }
        } else if self.tx_timer.q.val() < self.bit_last_clock.val() {
            self.tx_timer.d.next = self.tx_timer.q.val() + 1;
        } else {
            self.tx_timer.d.next = 0.into();
            self.tx_bits_left.d.next = self.tx_bits_left.q.val() - 1;
            self.tx_shift.d.next = self.tx_shift.q.val() >> 1;
        }
        self.tx.next = !self.tx_shift.q.val().get_bit(0);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use sstdma_hdl::Clocked;

    sstdma_hdl::clocked!(Uart);

    #[test]
    fn bytes_cross_between_rates_three_percent_apart() {
        for receiver_clocks in [32, 33, 34] {
            let (mut sender, mut receiver) = (Uart::new(33), Uart::new(receiver_clocks));
            let (mut waiting, mut received) = (vec![0xa5_u8, 0xff, 0x00, 0x81], vec![]);
            for clock in 0..1500 {
                sender.host.out_valid.next =
                    clock > 40 && sender.host.out_ready.val() && !waiting.is_empty();
                if sender.host.out_valid.next {
                    sender.host.out_data.next = waiting.remove(0).to_bits();
                }
                sender.tick();
                receiver.rx.next = sender.tx.val() && clock != 10;
                receiver.tick();
                received.extend(
                    receiver.host.in_valid.val().then(|| receiver.host.in_data.val().to_u8()),
                );
            }
            assert_eq!(received, [0xa5, 0xff, 0x00, 0x81]);
        }
    }
}
