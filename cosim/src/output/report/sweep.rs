//! The page for a sweep.

use super::Page;
use crate::study::sweep::{CONFIDENCE, Results};
use serde_json::json;
use sstdma_model::bounds::Bounds;
use sstdma_toolchain::OutputError;
use std::path::Path;

pub struct SweepReport(Page);

impl SweepReport {
    pub fn create(path: &Path) -> Result<Self, OutputError> {
        Page::create(path).map(Self)
    }

    pub fn finish(self, results: &Results) -> Result<(), OutputError> {
        // The paper plots k for one neighbour per slot. Each line gives N for n from 2 to 16.
        let contours = [12, 16, 20, 24, 28, 32, 36, 40, 48, 56].map(|frames| {
            let at = |periods: f64| [periods, Bounds { periods, load: 1.0 }.nodes_within(frames.into(), CONFIDENCE)];
            json!({ "frames": frames, "line": (20..=160).map(|tenths| at(f64::from(tenths) / 10.0)).collect::<Vec<_>>() })
        });
        let data = json!({ "engine": results.heading.engine, "points": results.summaries(), "contours": contours });
        self.0.finish(include_str!("sweep.html"), include_str!("sweep.js"), &data)
    }
}
