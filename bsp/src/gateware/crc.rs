use rust_hdl::prelude::*;

/// CRC-16/IBM-3740 (polynomial 0x1021, starting from 0xFFFF), a byte a clock. A message followed
/// by its CRC, high byte first, leaves zero.
#[derive(LogicBlock, Default)]
pub(super) struct Crc16 {
    pub clock: Signal<In, Clock>,
    pub clear: Signal<In, Bit>,
    pub take: Signal<In, Bit>,
    pub data: Signal<In, Bits<8>>,
    pub value: Signal<Out, Bits<16>>,
    leading: Signal<Local, Bits<16>>,
    folded: Signal<Local, Bits<16>>,
    remainder: DFF<Bits<16>>,
}

impl Logic for Crc16 {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, remainder);
        self.leading.next = 0.into();
        self.folded.next = 0.into();
        if self.clear.val() {
            self.remainder.d.next = 0xffff.into();
        } else if self.take.val() {
            self.leading.next = (self.remainder.q.val() >> 8) ^ bit_cast::<16, 8>(self.data.val());
            self.folded.next = self.leading.val() ^ (self.leading.val() >> 4);
            self.remainder.d.next = (self.remainder.q.val() << 8)
                ^ (self.folded.val() << 12)
                ^ (self.folded.val() << 5)
                ^ self.folded.val();
        }
        self.value.next = self.remainder.q.val();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use sstdma_hdl::Clocked;

    sstdma_hdl::clocked!(Crc16);

    #[test]
    fn it_gives_the_catalogued_check_value() {
        let mut crc = Crc16::default();
        crc.clear.next = true;
        crc.tick();
        (crc.clear.next, crc.take.next) = (false, true);
        for byte in b"123456789" {
            crc.data.next = byte.to_bits();
            crc.tick();
        }
        assert_eq!(crc.value.val(), 0x29b1);
    }
}
