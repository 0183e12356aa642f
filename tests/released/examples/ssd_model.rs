//! Runs requests of your own through two FTLs. `SourceSpec` opens traces and workloads instead.

use wordline::error::Result;
use wordline::profile::DriveProfile;
use wordline::ssd::Simulation;
use wordline::trace::{Request, RequestKind, RequestSource, SourceSummary};
use wordline::units::Nanos;

/// A journal: one synchronous 4 KiB write each millisecond, round a ring of 4 MiB.
struct Journal(std::ops::Range<u64>);

impl RequestSource for Journal {
    fn fill(&mut self, batch: &mut Vec<Request>) -> Result<()> {
        let write = |n| Request {
            arrival: Nanos(n * 1_000_000),
            offset: n % 1024 * 4096,
            bytes: 4096,
            kind: RequestKind::Write,
            sync: true,
        };
        batch.extend(self.0.by_ref().take(256).map(write));
        Ok(())
    }

    fn summary(&self) -> SourceSummary {
        SourceSummary { name: "journal".into(), synthetic: true, ..SourceSummary::default() }
    }
}

fn main() -> Result<()> {
    let drive = DriveProfile::load("esp", &["drive.fill=0".into()])?;
    for ftl in ["page", "subftl"] {
        let result = Simulation::new(drive.clone(), ftl)?.check(true).run(&mut Journal(0..10_000))?;
        println!(
            "{ftl}: {:.0} µs a write, amplified {:.2} times",
            result.latency_us.write.mean, result.write_amplification
        );
        result.failure().map_or(Ok(()), Err)?;
    }
    Ok(())
}
