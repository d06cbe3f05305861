use super::crc::Crc16;
use rust_hdl::prelude::*;

/// Sixteen chips with runs of three, which Manchester code never has. The first is the highest.
pub(super) const SYNC_WORD: u64 = 0b1110_1000_1101_0010;

#[derive(Copy, Clone, PartialEq, Debug, LogicState)]
enum Sending {
    Idle,
    Preamble,
    SyncWord,
    Length,
    Payload,
    CrcHigh,
    CrcLow,
    Finished,
}

/// Sends a packet in Manchester code, highest bit first: 1 is chips 10, and 0 is chips 01.
///
/// ```text
/// | preamble: bytes of 0xFF | sync word | length | payload ... | CRC-16 of length and payload |
/// ```
#[derive(LogicBlock)]
pub(super) struct PhyTransmitter {
    pub clock: Signal<In, Clock>,
    pub chip_clocks: Signal<In, Bits<20>>,
    pub preamble_bytes: Signal<In, Bits<8>>,
    /// The data window is open. A packet is given up when this falls.
    pub active: Signal<In, Bit>,
    pub valid: Signal<In, Bit>,
    pub ready: Signal<Out, Bit>,
    pub data: Signal<In, Bits<8>>,
    pub last: Signal<In, Bit>,
    pub length: Signal<In, Bits<12>>,
    pub done: Signal<Out, Bit>,
    pub chip: Signal<Out, Bit>,

    sync_word: Constant<Bits<16>>,
    byte_ends: Signal<Local, Bit>,
    chip_from_end: Signal<Local, Bits<4>>,
    crc: Crc16,
    sending: DFF<Sending>,
    timer: DFF<Bits<20>>,
    chip_ends: DFF<Bit>,
    chips: DFF<Bits<4>>,
    shift: DFF<Bits<8>>,
    loaded: DFF<Bit>,
    was_last: DFF<Bit>,
    preamble_sent: DFF<Bits<8>>,
}

impl PhyTransmitter {
    pub fn new() -> Self {
        sstdma_hdl::with_defaults!(Self {
            sync_word: Constant::new(SYNC_WORD.into());
            clock, chip_clocks, preamble_bytes, active, valid, ready, data, last, length, done,
            chip, byte_ends, chip_from_end, crc, sending, timer, chip_ends, chips, shift, loaded,
            was_last, preamble_sent
        })
    }
}

impl Logic for PhyTransmitter {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, sending, chips, shift, was_last, preamble_sent);
        clock!(self, clock, crc, timer, chip_ends, loaded);
        self.byte_ends.next = self.chip_ends.q.val() & self.chips.q.val().all();
        self.ready.next = self.byte_ends.val()
            & ((self.sending.q.val() == Sending::Length)
                | ((self.sending.q.val() == Sending::Payload) & !self.was_last.q.val()));
        self.done.next = self.sending.q.val() == Sending::Finished;

        // The comparison takes a clock, so the count starts at 2.
        if self.chip_ends.q.val() | (self.sending.q.val() == Sending::Idle) {
            self.timer.d.next = 2.into();
            self.chip_ends.d.next = false;
        } else {
            self.timer.d.next = self.timer.q.val() + 1;
            self.chip_ends.d.next = self.timer.q.val() >= self.chip_clocks.val();
        }
        if self.chip_ends.q.val() {
            self.chips.d.next = self.chips.q.val() + 1;
            if self.chips.q.val().get_bit(0) {
                self.shift.d.next = self.shift.q.val() << 1;
            }
        }

        self.loaded.d.next = self.byte_ends.val();
        self.crc.clear.next = self.sending.q.val() == Sending::SyncWord;
        self.crc.data.next = self.shift.q.val();
        self.crc.take.next = self.loaded.q.val()
            & ((self.sending.q.val() == Sending::Length)
                | (self.sending.q.val() == Sending::Payload));

        if !self.active.val() {
            self.sending.d.next = Sending::Idle;
        } else if self.sending.q.val() == Sending::Idle {
            self.sending.d.next = Sending::Preamble;
            self.chips.d.next = 0.into();
            self.preamble_sent.d.next = 1.into();
        } else if self.ready.val() {
            // The core's queue always has the next byte. Without one, the receiver's CRC would fail.
            self.sending.d.next = Sending::Payload;
            self.shift.d.next = self.data.val();
            self.was_last.d.next = self.valid.val() & self.last.val();
        } else if self.byte_ends.val() {
            match self.sending.q.val() {
                Sending::Preamble => {
                    self.preamble_sent.d.next = self.preamble_sent.q.val() + 1;
                    if self.preamble_sent.q.val() >= self.preamble_bytes.val() {
                        self.sending.d.next = Sending::SyncWord;
                    }
                }
                Sending::SyncWord => {
                    self.sending.d.next = Sending::Length;
                    self.shift.d.next = bit_cast::<8, 12>(self.length.val());
                }
                Sending::Payload => {
                    self.sending.d.next = Sending::CrcHigh;
                    self.shift.d.next = self.crc.value.val().get_bits::<8>(8);
                }
                Sending::CrcHigh => {
                    self.sending.d.next = Sending::CrcLow;
                    self.shift.d.next = bit_cast::<8, 16>(self.crc.value.val());
                }
                _ => self.sending.d.next = Sending::Finished,
            }
        }

        self.chip_from_end.next = !self.chips.q.val();
        match self.sending.q.val() {
            Sending::Idle => self.chip.next = false,
            Sending::Finished => self.chip.next = false,
            Sending::Preamble => self.chip.next = !self.chips.q.val().get_bit(0),
            Sending::SyncWord => {
                self.chip.next = self.sync_word.val().get_bit(self.chip_from_end.val().index());
            }
            _ => self.chip.next = self.shift.q.val().get_bit(7) ^ self.chips.q.val().get_bit(0),
        }
    }
}
