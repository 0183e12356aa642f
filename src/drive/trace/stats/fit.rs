//! Fits a synthetic workload to a trace.
//!
//! The options disturb each other: skew shrinks the footprint, and causes reuse by chance. So the fit generates the
//! workload, measures it as it did the trace, corrects each option by what is missing, and goes round again.

use serde_json::{Value, json};

use super::locality::{Locality, Meter, NEARBY_BYTES};
use super::{ALIGNED_BYTES, SizeClass, TraceStats};
use crate::base::error::{Error, Result};
use crate::drive::trace::workload::{MAX_DISPERSION, REGION_BYTES};
use crate::drive::trace::{MAX_REQUEST_BYTES, RequestKind, SECTOR_BYTES, SourceSpec};

const ROUNDS: usize = 24;
/// The share of an error that one round corrects.
const GAIN: f64 = 0.6;
/// So large that the drive never limits the workload.
const CAPACITY: u64 = 1 << 52;
/// Where nearly nothing is written twice, a larger range would touch hardly any more.
const MOST_RANGE_TO_FOOTPRINT: f64 = 64.0;

/// Some requests must jump, or the workload would never leave its first address.
const MOST_RECENT_SHARE: f64 = 0.99;
/// At 1 the regions would lie side by side, as a real trace's do not.
const LEAST_DISPERSION: f64 = 1.01;

/// A workload, under the keys of a plan.
#[derive(serde::Serialize)]
pub(crate) struct Fit {
    pub workload: Value,
}

impl std::fmt::Display for Fit {
    /// As flags.
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let flag = |(key, value): (&String, &Value)| {
            format!("--{} {}", key.replace('_', "-"), value.to_string().trim_matches('"'))
        };
        f.write_str(&Vec::from_iter(self.workload.as_object().into_iter().flatten().map(flag)).join(" "))
    }
}

fn rounded(value: f64) -> f64 {
    format!("{value:.3e}").parse().unwrap_or(value)
}

/// Each class of sizes as the multiples of `align` on either side of its mean, weighted to keep that mean.
fn size_mix(classes: impl Iterator<Item = (u64, u64)>, align: u64) -> String {
    let mut weights = std::collections::BTreeMap::<u64, u64>::new();
    for (count, bytes) in classes.filter(|class| class.0 > 0) {
        let lower = (bytes / count / align * align).clamp(align, MAX_REQUEST_BYTES - align);
        let larger = (bytes.saturating_sub(lower * count) / align).min(count);
        *weights.entry(lower).or_default() += count - larger;
        *weights.entry(lower + align).or_default() += larger;
    }
    let entries = weights.iter().filter(|entry| *entry.1 > 0);
    Vec::from_iter(entries.map(|(size, weight)| format!("{}k:{weight}", *size as f64 / 1024.0))).join(",")
}

fn with_locality(fixed: &Value, options: &Locality) -> Value {
    let mut workload = fixed.clone();
    workload["footprint"] = format!("{}k", options.footprint_bytes.div_ceil(1024)).into();
    workload["nearby_distance"] = format!("{}k", (options.nearby_distance_bytes / 1024.0).ceil()).into();
    for (key, value) in [
        ("dispersion", options.dispersion),
        ("skew", options.skew),
        ("sequential_share", options.sequential_share),
        ("reuse", options.reuse),
        ("nearby_share", options.nearby_share),
    ] {
        workload[key] = rounded(value).into();
    }
    workload
}

fn measure_writes(workload: Value) -> Result<Locality> {
    let spec: SourceSpec =
        serde_json::from_value(workload).map_err(|cause| Error::input(cause.to_string()))?;
    let (mut source, mut meter, mut batch) = (spec.open(CAPACITY, 1)?, Meter::default(), Vec::new());
    loop {
        source.fill(&mut batch)?;
        if batch.is_empty() {
            return Ok(meter.locality());
        }
        let writes = batch.drain(..).filter(|request| request.kind == RequestKind::Write);
        writes.for_each(|write| meter.add(0, write.offset, write.bytes.into()));
    }
}

impl TraceStats {
    /// The workload with this trace's counts, sizes and mean rate, whose writes fall as the trace's do.
    pub fn fit(&self) -> Result<Fit> {
        if self.bytes_written == 0 {
            let error = Error::input("the trace has no writes to fit a workload to");
            return Err(error.at(&self.name).mend("use `trace stats`, and give its read figures as options"));
        }
        let requests = self.reads + self.writes;
        let align = if 2 * self.unaligned > requests { SECTOR_BYTES } else { ALIGNED_BYTES };
        let mix = |class: fn(&SizeClass) -> (u64, u64)| size_mix(self.sizes.iter().map(class), align);
        let mut fixed = json!({
            "workload": "uniform",
            "requests": self.writes,
            "read_share": 0,
            "size": mix(|class| (class.writes, class.bytes_written)),
            "align": align.to_string(),
        });
        let least = self.sizes.last().map_or(0, |class| class.up_to_bytes) + align;
        let options = self.fit_locality(&fixed, least)?;
        fixed["requests"] = requests.into();
        if self.duration_s > 0.0 {
            fixed["rate"] = rounded(requests as f64 / self.duration_s).clamp(1e-6, 1e9).into();
        }
        fixed["burst"] = rounded((requests as f64 / self.write_bursts.max(1) as f64).clamp(1.0, 1e9)).into();
        if self.sync_writes > 0 {
            fixed["sync_share"] = rounded(self.sync_writes as f64 / self.writes as f64).into();
        }
        if self.reads > 0 {
            fixed["read_share"] = rounded(self.reads as f64 / requests as f64).into();
            fixed["read_size"] = mix(|class| (class.reads, class.bytes_read)).into();
            fixed["read_footprint"] =
                format!("{}k", self.read_footprint_bytes.max(least).div_ceil(1024)).into();
            fixed["read_skew"] = rounded(self.locality.read.skew.min(10.0)).into();
        }
        Ok(Fit { workload: with_locality(&fixed, &options) })
    }

    fn fit_locality(&self, writes: &Value, least_footprint: u64) -> Result<Locality> {
        let wanted = self.locality.write;
        let regions = |it: &Locality| it.footprint_bytes as f64 * it.dispersion;
        let mut options = Locality {
            footprint_bytes: wanted.footprint_bytes.max(least_footprint),
            dispersion: wanted.dispersion.clamp(LEAST_DISPERSION, MAX_DISPERSION),
            skew: 0.0,
            ..wanted
        };
        for _ in 0..ROUNDS {
            let got = measure_writes(with_locality(writes, &options))?;
            let spread =
                (regions(&options) * (regions(&wanted) / regions(&got)).powf(GAIN)).max(REGION_BYTES as f64);
            let footprint =
                options.footprint_bytes as f64 * wanted.footprint_bytes as f64 / got.footprint_bytes as f64;
            let footprint =
                footprint.min(MOST_RANGE_TO_FOOTPRINT * wanted.footprint_bytes as f64).min(spread);
            let corrected = |figure: fn(&Locality) -> f64, most: f64| {
                (figure(&options) + GAIN * (figure(&wanted) - figure(&got))).clamp(0.0, most)
            };
            options = Locality {
                footprint_bytes: (footprint as u64).max(least_footprint),
                dispersion: (spread / footprint).clamp(LEAST_DISPERSION, MAX_DISPERSION),
                skew: corrected(|it| it.skew, 3.0),
                sequential_share: corrected(|it| it.sequential_share, 1.0),
                reuse: corrected(|it| it.reuse, MOST_RECENT_SHARE),
                nearby_share: corrected(|it| it.nearby_share, MOST_RECENT_SHARE),
                nearby_distance_bytes: (options.nearby_distance_bytes * wanted.nearby_distance_bytes
                    / got.nearby_distance_bytes)
                    .clamp(1024.0, NEARBY_BYTES as f64),
            };
        }
        Ok(options)
    }
}
