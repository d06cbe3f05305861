//! Ethernet over the link: which neighbour has which station, and which frame is of which class.

use crate::link::{Frame, Link};
use crate::outbox::Traffic;
use crate::wire::Address;
use crc::{CRC_32_ISCSI, Crc};
use std::collections::BTreeMap;

const MOST_STATIONS: usize = 1024;
const HEADER_BYTES: usize = 14;
const HASH: Crc<u32> = Crc::<u32>::new(&CRC_32_ISCSI);
const IPV4: [u8; 2] = [0x08, 0x00];
const ARP: [u8; 2] = [0x08, 0x06];
const IPV6: [u8; 2] = [0x86, 0xdd];
const TCP: u8 = 6;

type Station = [u8; 6];

/// Learns from the frames that come which neighbour has which Ethernet address, as a switch does.
#[derive(Default)]
pub struct Switch {
    /// Each with the value of `frames` when it was last heard of.
    stations: BTreeMap<Station, (Address, u64)>,
    frames: u64,
}

impl Switch {
    /// Sends a frame to the neighbour that has its destination, or else as a broadcast.
    pub fn send(&self, link: &mut Link, frame: &[u8]) {
        let known = frame.first_chunk().and_then(|station: &Station| self.stations.get(station));
        link.send(known.map(|&(to, _)| to), classify(frame), frame);
    }

    /// Gives the bytes for the interface, if it is an Ethernet frame.
    pub fn receive(&mut self, frame: Frame) -> Option<Vec<u8>> {
        let header = frame.bytes.get(..HEADER_BYTES).filter(|_| frame.is_ethernet)?;
        let source: Station = *header[6..].first_chunk()?;
        self.frames += 1;
        // A group address is no station's.
        if source[0] & 1 == 0 {
            self.stations.insert(source, (frame.from, self.frames));
        }
        if self.stations.len() > MOST_STATIONS {
            let stalest = self.stations.values().map(|&(_, heard)| heard).min();
            self.stations.retain(|_, (_, heard)| Some(*heard) != stalest);
        }
        Some(frame.bytes)
    }

    /// The Ethernet address that a neighbour last sent from.
    pub fn station_of(&self, neighbour: Address) -> Option<[u8; 6]> {
        let its = self.stations.iter().filter(|(_, (address, _))| *address == neighbour);
        its.max_by_key(|(_, (_, heard))| heard).map(|(&station, _)| station)
    }
}

/// An IP packet's DSCP, protocol and addresses, and what follows its header.
fn ip(kind: [u8; 2], packet: &[u8]) -> Option<(u8, u8, &[u8], &[u8])> {
    let [first, second] = *packet.first_chunk()?;
    match kind {
        IPV4 => {
            let payload = packet.get(4 * usize::from(first & 0xf)..)?;
            Some((second >> 2, *packet.get(9)?, packet.get(12..20)?, payload))
        }
        IPV6 => {
            let dscp = (first & 0xf) << 2 | second >> 6;
            Some((dscp, *packet.get(6)?, packet.get(8..40)?, packet.get(40..)?))
        }
        _ => None,
    }
}

/// The sequence number and the length of a TCP segment's data, if it has any.
pub(crate) fn tcp_data(frame: &[u8]) -> Option<(u32, usize)> {
    let (header, packet) = frame.split_at_checked(HEADER_BYTES)?;
    let (_, protocol, _, segment) = ip(*header.last_chunk()?, packet)?;
    let data = segment.get(4 * usize::from(segment.get(12)? >> 4)..)?;
    let number = u32::from_be_bytes(*segment[4..].first_chunk()?);
    (protocol == TCP && !data.is_empty()).then_some((number, data.len()))
}

/// The classes are those of RFC 4594, in the four groups that Wi-Fi has too.
pub(crate) fn classify(frame: &[u8]) -> Traffic {
    let (header, packet) = frame.split_at(HEADER_BYTES.min(frame.len()));
    let (kind, mut flow) = (header.last_chunk().copied().unwrap_or_default(), HASH.digest());
    flow.update(header);
    let dscp = ip(kind, packet).map(|(dscp, protocol, addresses, payload)| {
        let ports = payload.get(..4).filter(|_| protocol == TCP).unwrap_or_default();
        [&[protocol], addresses, ports].into_iter().for_each(|part| flow.update(part));
        dscp
    });
    let class = match dscp {
        None if kind == ARP => 0,
        Some(44..) => 0,
        Some(24..44) => 1,
        Some(1 | 8) => 3,
        _ => 2,
    };
    Traffic { is_ethernet: true, class, flow: flow.finalize() }
}
