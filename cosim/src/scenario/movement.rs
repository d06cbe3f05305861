//! A file of movements, mapped to frames.

use super::Scenario;
use super::network::Network;
use crate::world::movement::{Coordinates, Movement, Places};
use crate::world::topology::{Topology, graph_of_places};
use sstdma_input::InputError;
use sstdma_input::units::{Distance, Time};
use sstdma_model::Graph;
use std::sync::Arc;

/// Vehicles commonly announce themselves ten times a second.
const DEFAULT_FRAME_SECONDS: f64 = 0.1;
const MOST_TRACE_FRAMES: u64 = 10_000_000;

#[derive(Clone, Debug)]
pub(crate) struct MovementPlan {
    pub file: Movement,
    /// The trace time that a frame stands for.
    pub frame_seconds: f64,
    /// Those that the run has.
    pub frames: u64,
    pub range: f64,
    pub data_range: f64,
}

impl MovementPlan {
    /// Who senses whom, and who receives whom.
    pub fn graphs(&self, places: &Places) -> Result<[Arc<Graph>; 2], InputError> {
        let within = |range| graph_of_places(places, range).map(Arc::new).map_err(InputError::new);
        let sensing = within(self.range)?;
        let data = if self.data_range == self.range {
            Arc::clone(&sensing)
        } else {
            within(self.data_range)?
        };
        Ok([sensing, data])
    }
}

#[doc(hidden)]
impl Scenario {
    pub fn frame_time(mut self, time: Time) -> Self {
        self.keys.network.frame_time = Some(time);
        self.overriding("network.frame_time")
    }

    pub fn coordinates(mut self, coordinates: Coordinates) -> Self {
        self.keys.network.coordinates = Some(coordinates);
        self.overriding("network.coordinates")
    }

    /// Its graph is that of the most crowded frame, which decides how many slots are enough.
    pub(super) fn moving_network(&self, movement: Movement) -> Result<Network, InputError> {
        let keys = &self.keys.network;
        let mut topology = Topology::of_points(movement.names.clone(), Vec::new(), 1.0);
        topology.warnings.clone_from(&movement.warnings);
        let ranged = |key: &str, range: Option<Distance>| {
            self.reach(&topology, key, range).map(|(metres, _)| metres)
        };
        let range = ranged("network.range", keys.range)?;
        let data_range = ranged("network.data_range", keys.data_range.or(keys.range))?;
        self.check_ranges(range, data_range)?;

        let frame_seconds =
            keys.frame_time.map_or(DEFAULT_FRAME_SECONDS, |time| time.seconds(self.clock()));
        let refuse = |cause: String| self.error("network.frame_time", cause);
        if !(1e-4..=100.0).contains(&frame_seconds) {
            return Err(refuse("the frame time must be from 100 µs to 100 s".into()));
        }
        let whole_trace = ((movement.seconds / frame_seconds + 1e-6) as u64).saturating_add(1);
        let frames = self.keys.frames.unwrap_or(whole_trace);
        if frames > MOST_TRACE_FRAMES {
            return Err(refuse(format!(
                "{frames} frames of movement are past the limit of {MOST_TRACE_FRAMES}: lengthen --frame-time, or give --frames"
            )));
        }
        let movement = MovementPlan { file: movement, frame_seconds, frames, range, data_range };

        let nobody = Arc::new(Graph::new(topology.names.len(), &[]));
        let (mut playback, mut crowded) = (movement.file.play()?, [Arc::clone(&nobody), nobody]);
        for frame in 0..frames.min(whole_trace.saturating_add(1)) {
            let places = playback.places_at(frame as f64 * frame_seconds)?;
            let graph = graph_of_places(&places, range)
                .map_err(|cause| self.error("network.range", cause))?;
            let graph = Arc::new(graph);
            crowded = std::cmp::max_by_key(
                [self.conflicts(&graph)?, graph],
                crowded,
                |[conflicts, _]| (conflicts.greatest_degree(), conflicts.edge_count()),
            );
        }
        drop(playback);
        let [conflicts, sensing] = crowded;
        Ok(Network {
            topology,
            data: Arc::clone(&sensing),
            sensing,
            conflicts,
            range_ratio: range / data_range,
            range_metres: Some(range),
            losses: Vec::new(),
            movement: Some(movement),
        })
    }
}
