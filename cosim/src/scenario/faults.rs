//! The faults under `[[event]]`: upset flip-flops, jamming, and a split in the network.

use super::Scenario;
use super::events::Action;
use super::file::{EventKeys, Names};
use super::network::{Directory, Network};
use super::plan::MOST_FRAMES;
use crate::device::netlist::Netlist;
use sstdma_input::InputError;
use sstdma_input::{nearest, quoted};
use std::ops::Range;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Upset {
    /// Every flip-flop takes a random value.
    Corrupt,
    /// So many of these flip-flops are inverted.
    Flip { bits: usize, among: Range<usize> },
}

impl Scenario {
    /// Those of the `index`-th event, each with its frame.
    pub(super) fn faults(
        &self,
        index: usize,
        network: &Network,
        directory: &Directory,
    ) -> Result<Vec<(u64, Action)>, InputError> {
        let (keys, key) = (&self.keys.event[index], |name: &str| format!("event.{index}.{name}"));
        for (name, given, verb, listed) in [
            ("bits", keys.bits.is_some(), "flip", &keys.flip),
            ("register", keys.register.is_some(), "flip", &keys.flip),
            ("radius", keys.radius.is_some(), "jam", &keys.jam),
            ("lasting", keys.lasting.is_some(), "jam", &keys.jam),
        ] {
            if given && listed.0.is_empty() {
                return Err(self.error(&key(name), format!("{name} goes with {verb}")));
            }
        }
        let nodes = |verb: &str, listed: &Names| {
            let found = listed.0.iter().map(|name| directory.find(name));
            found.collect::<Result<Vec<_>, _>>().map_err(|cause| self.error(&key(verb), cause))
        };

        let mut actions = Vec::from_iter(keys.merge.then_some(Action::Merge));
        actions.extend(
            (!keys.split.0.is_empty()).then_some(Action::Split(nodes("split", &keys.split)?)),
        );
        actions.extend(
            nodes("corrupt", &keys.corrupt)?
                .into_iter()
                .map(|node| Action::Upset(node, Upset::Corrupt)),
        );
        if !keys.flip.0.is_empty() {
            let flip = self.flip(keys, &key)?;
            actions.extend(
                nodes("flip", &keys.flip)?
                    .into_iter()
                    .map(|node| Action::Upset(node, flip.clone())),
            );
        }
        let mut timed: Vec<_> = actions.into_iter().map(|action| (keys.frame, action)).collect();

        let mut jammed = nodes("jam", &keys.jam)?;
        if keys.radius.is_some() {
            if network.movement.is_some() {
                return Err(
                    self.error(&key("radius"), "where nodes move, name each one that is jammed")
                );
            }
            let (_, area) = self.reach(&network.topology, &key("radius"), keys.radius)?;
            jammed.extend(
                jammed
                    .clone()
                    .into_iter()
                    .flat_map(|node| area.neighbours(node))
                    .map(|&node| node as usize),
            );
        }
        if !jammed.is_empty() {
            let lasting =
                self.within(&key("lasting"), keys.lasting.unwrap_or(1), 1..=MOST_FRAMES)?;
            timed.extend([
                (keys.frame, Action::Jam(jammed.clone())),
                (keys.frame + lasting, Action::EndJam(jammed)),
            ]);
        }
        Ok(timed)
    }

    fn flip(&self, keys: &EventKeys, key: &dyn Fn(&str) -> String) -> Result<Upset, InputError> {
        let (netlist, _) = Netlist::current().map_err(|error| self.error(&key("flip"), error))?;
        let registers = netlist.register_places();
        let among = match &keys.register {
            None => 0..netlist.flip_flops(),
            Some(name) => registers.get(name).cloned().ok_or_else(|| {
                let advice = nearest(name, registers.keys().map(String::as_str));
                self.error(
                    &key("register"),
                    format!("the core has no register {}{advice}", quoted(name)),
                )
            })?,
        };
        Ok(Upset::Flip {
            bits: self.within(&key("bits"), keys.bits.unwrap_or(1) as usize, 1..=among.len())?,
            among,
        })
    }
}
