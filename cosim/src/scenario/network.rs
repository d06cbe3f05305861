//! `[network]`: the topology and its graphs.

use super::{MovementPlan, Scenario};
use crate::world::movement::Movement;
use crate::world::topology::Topology;
use sstdma_input::InputError;
use sstdma_input::units::Distance;
use sstdma_input::{composed, nearest, quoted};
use sstdma_model::Graph;
use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;

/// With no topology given: a grid whose sensing reaches twice as far as its data.
const DEMONSTRATION: (&str, f64) = ("grid:5x4", 2.0);

#[derive(Clone, Debug)]
pub(crate) struct Network {
    pub topology: Topology,
    pub sensing: Arc<Graph>,
    pub data: Arc<Graph>,
    /// Who must not share a slot.
    pub conflicts: Arc<Graph>,
    /// The sensing range over the data range.
    pub range_ratio: f64,
    pub range_metres: Option<f64>,
    pub movement: Option<MovementPlan>,
    /// Only where that decides the graphs: for each node, the others and the loss to them in dB.
    pub losses: Vec<Vec<(u32, f64)>>,
}

impl Scenario {
    pub(crate) fn network(&self, seed: u64) -> Result<Network, InputError> {
        let keys = &self.keys.network;
        let (mut range, mut data_range) = (keys.range, keys.data_range);
        let spec = self.topology_spec();
        if !Topology::is_shape(&spec)
            && let Some(movement) = Movement::load(spec.as_ref(), keys.coordinates)?
        {
            self.not_with_chips("network.topology", "nodes that move", true)?;
            return self.moving_network(movement);
        }
        let loaded = Topology::load(&spec, seed, keys.coordinates);
        let mut topology = loaded.map_err(|error| match error.file() {
            Some(_) => error,
            None => self.error("network.topology", error),
        })?;
        let scale = topology.metres_per_unit();
        if keys.frame_time.is_some() {
            return Err(self.error("network.frame_time", "a frame time is for a file of movements"));
        }
        if keys.coordinates.is_some() && scale.is_none() {
            let cause = "coordinates are for a file that gives the nodes' places";
            return Err(self.error("network.coordinates", cause));
        }
        // Where the topology has no metres, a range in metres is the radio's, and leaves the graph alone.
        let of_radio = range.take_if(|range| {
            matches!(range, Distance::Metres(_)) && self.has_radio() && scale.is_none()
        });
        if keys.topology.is_none() && range.is_none() && !self.simulates_chips() {
            range = Some(Distance::Bare(DEMONSTRATION.1));
            data_range.get_or_insert(Distance::Bare(DEMONSTRATION.1 / 2.0));
        }

        if let Ok(units) = topology.own_units(range) {
            let doubt = topology.doubt_at(units);
            let asked = |question| InputError::new(question).in_file(spec.as_ref());
            topology.warnings.extend(doubt.map_err(asked)?);
        }
        let mut losses = Vec::new();
        if self.simulates_chips() {
            self.not_with_chips("network.data_range", "a data range", data_range.is_some())?;
            let reaches;
            (reaches, losses) = self.path_loss(&topology, range)?;
            [range, data_range] = reaches.map(|reach| Some(Distance::Bare(reach)));
        }
        let (range, sensing) = self.reach(&topology, "network.range", range)?;
        let (data_range, data) = match data_range {
            Some(_) => self.reach(&topology, "network.data_range", data_range)?,
            None => (range, Arc::clone(&sensing)),
        };
        self.check_ranges(range, data_range)?;
        let range_metres = match of_radio {
            Some(Distance::Metres(metres)) => Some(metres),
            _ => scale.map(|scale| scale * range),
        };
        let is_one_graph = self.simulates_chips() && sensing == data;
        let range_ratio = if is_one_graph { 1.0 } else { range / data_range };
        let conflicts = self.conflicts(&sensing)?;
        Ok(Network {
            topology,
            sensing,
            data,
            conflicts,
            range_ratio,
            range_metres,
            movement: None,
            losses,
        })
    }

    /// A range in the topology's unit, and its graph.
    pub(super) fn reach(
        &self,
        topology: &Topology,
        key: &str,
        range: Option<Distance>,
    ) -> Result<(f64, Arc<Graph>), InputError> {
        let refuse = |cause: String| match (range, self.topology_spec()) {
            (None, spec) if !Topology::is_shape(&spec) => {
                InputError::new(cause).in_file(spec.as_ref())
            }
            _ => self.error(key, cause),
        };
        let units = topology.own_units(range).map_err(refuse)?;
        Ok((units, Arc::new(topology.graph(units).map_err(refuse)?)))
    }

    pub(super) fn check_ranges(&self, range: f64, data_range: f64) -> Result<(), InputError> {
        if data_range > range * (1.0 + 1e-9) {
            let cause = format!("the data range, {data_range}, is past the sensing range, {range}");
            return Err(self.error("network.data_range", cause));
        }
        Ok(())
    }

    pub(crate) fn topology_spec(&self) -> String {
        let spec = self.keys.network.topology.as_deref().unwrap_or(DEMONSTRATION.0);
        self.beside_the_file(
            spec,
            Topology::is_shape(spec) || self.overridden.contains(&"network.topology"),
        )
    }
}

/// Finds nodes by name, in whichever Unicode form it is spelled.
pub(crate) struct Directory<'a>(HashMap<Cow<'a, str>, usize>, &'a [String]);

impl<'a> Directory<'a> {
    pub fn new(names: &'a [String]) -> Self {
        Self(names.iter().map(|name| composed(name)).zip(0..).collect(), names)
    }

    pub fn find(&self, name: &str) -> Result<usize, String> {
        self.0.get(composed(name).as_ref()).copied().ok_or_else(|| {
            let advice = nearest(name, self.1.iter().map(String::as_str));
            format!("the topology has no node {}{advice}", quoted(name))
        })
    }
}
