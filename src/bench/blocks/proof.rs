//! Proves that a user's block without state equals the reference, for every legal input of a die.

use std::fmt::Write;

use serde::Serialize;

use super::bench::assignments;
use super::suite::{diagnose, dies};
use super::vectors::Vectors;
use super::yosys::{Reading, Yosys};
use super::{Bench, Exercise, Step};
use crate::base::error::{Error, Result};
use crate::base::port::{Port, Ports};
use crate::bench::dut::{Config, PowerUp, reference, toolchain::Sources};
use crate::bench::suite::{Selection, labelled, unreset};
use crate::profile::DieProfile;

const RULES: [(&str, &str); 2] = [
    ("partial_block", include_str!("../../../testbenches/rules/partial_block.sv")),
    ("page_decoder", include_str!("../../../testbenches/rules/page_decoder.sv")),
];
/// How many cycles beyond its latency a proof looks back, for registers that settle soon after a reset.
const SLACK: usize = 6;

#[derive(Serialize)]
pub struct Proof {
    pub dut: String,
    pub rtl_hash: String,
    pub proved: bool,
    pub dies: Vec<Verdict>,
    pub not_compared: Vec<String>,
}

#[derive(Serialize)]
pub struct Verdict {
    pub die: String,
    pub proved: bool,
    /// The counterexample, or why there is neither that nor a proof.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub report: Option<String>,
}

/// It stops at the first die for which there is no proof. `command` is what runs the DUT on a file of stimulus.
pub fn prove<B: Exercise>(config: &Config, selection: &Selection, command: &str) -> Result<Proof> {
    let Some((_, rules)) = RULES.iter().find(|(name, _)| *name == B::NAME).filter(|_| !B::HAS_STATE) else {
        return Err(has_state(config));
    };
    let yosys = Yosys::find()?;
    let bench = Bench::<B>::new(config, false)?;
    let read = B::Outputs::those(|_| true) & !bench.wiring.unread;
    if read == 0 {
        return Err(Error::check("every output is ignored, so nothing would be compared").at(&config.name));
    }
    let module = format!("nand_{}", B::NAME);
    let files = reference::files_of(&module).into_iter().chain([("rules.sv".into(), *rules)]);
    let ours = Sources {
        files: files.map(|(name, text)| yosys.keep(&name, text)).collect::<Result<_>>()?,
        ..Sources::default()
    };
    let mut theirs = config.sources.clone();
    reference::supply_package(&mut theirs, yosys.folder())?;
    yosys.read(&[
        Reading { sources: &theirs, top: &config.top, name: "wordline_dut" },
        Reading { sources: &ours, top: &module, name: "wordline_reference" },
        Reading { sources: &ours, top: "wordline_rules", name: "wordline_rules" },
    ])?;

    let mut verdicts = Vec::new();
    for (name, die_words) in dies(selection) {
        let die = DieProfile::load(&die_words[0], &die_words[1..])?;
        let log = yosys.prove(
            &miter::<B>(&die, config.latency, read),
            config.latency + 2,
            config.latency + SLACK,
        )?;
        let report = if log.contains("Induction step proven: SUCCESS!") {
            None
        } else if log.contains("model found for base case") {
            let vectors = Vectors { die_words, die, steps: counterexample::<B>(&log), power_up_seed: 0 };
            Some(replay(&bench, &format!("proof@{name}"), vectors, command)?)
        } else {
            Some(format!(
                "no proof: the block keeps state for longer than its latency of {}, and no counterexample is within {SLACK} cycles of a reset",
                config.latency
            ))
        };
        verdicts.push(Verdict { die: name, proved: report.is_none(), report });
        if verdicts.iter().any(|verdict| !verdict.proved) {
            break;
        }
    }
    let (proved, rtl_hash) =
        (verdicts.iter().all(|verdict| verdict.proved), bench.wiring.design().hash.clone());
    Ok(Proof {
        dut: config.name.clone(),
        rtl_hash,
        proved,
        dies: verdicts,
        not_compared: bench.wiring.gaps(&config.ignore),
    })
}

pub fn has_state(config: &Config) -> Error {
    Error::input(format!(
        "`{}` holds state, and only a block without state can be proved",
        config.kind.name()
    ))
    .at(&config.name)
    .mend("`wordline verify` checks it; `prove` takes partial_block and page_decoder")
}

/// Both blocks under the same inputs. `differs` rises if a valid output of the user's is not the reference's of
/// `latency` cycles before, and `compares` whenever one is compared.
fn miter<B: Exercise>(die: &DieProfile, latency: usize, read: u64) -> String {
    let (inputs, mut text) = (B::Inputs::ports(), String::new());
    let outputs: Vec<(usize, Port)> =
        B::Outputs::ports().into_iter().enumerate().filter(|(index, _)| read >> index & 1 == 1).collect();
    let declared: String =
        inputs.iter().map(|port| format!("input [{}:0] {}_i, ", port.width - 1, port.name)).collect();
    let connected: String = inputs.iter().map(|port| format!(".{0}_i({0}_i), ", port.name)).collect();
    let driven = |side: &str| {
        outputs
            .iter()
            .map(|(_, port)| format!(".{0}_o({side}_{0})", port.name))
            .collect::<Vec<_>>()
            .join(", ")
    };
    let _ = writeln!(
        text,
        "module wordline_miter({declared}input clk_i, input runs_i, output legal, output differs, output compares);"
    );
    // The first cycles are a reset, as long as the bench's, and any later one may be.
    let _ = writeln!(
        text,
        "reg [{0}:0] started = 0, running = 0;\n(* keep *) wire rst_n_i = runs_i && started[{0}];\nwire [63:0] valid;",
        latency + 1
    );
    let _ = writeln!(
        text,
        "always @(posedge clk_i) begin started <= {{started, 1'b1}}; running <= {{running, rst_n_i}}; end"
    );
    let _ = writeln!(text, "wire [{latency}:0] recent = {{running, rst_n_i}};");
    let (mut differs, mut compares) = (Vec::new(), Vec::new());
    for (index, Port { name, width, .. }) in &outputs {
        let _ = writeln!(
            text,
            "wire [{}:0] dut_{name}, reference_{name};\nwire [{width}:0] due0_{name} = {{valid[{index}], reference_{name}}};",
            width - 1
        );
        for stage in 1..=latency {
            let _ = writeln!(
                text,
                "reg [{width}:0] due{stage}_{name};\nalways @(posedge clk_i) due{stage}_{name} <= due{}_{name};",
                stage - 1
            );
        }
        compares.push(format!("due{latency}_{name}[{width}]"));
        differs.push(format!(
            "due{latency}_{name}[{width}] && due{latency}_{name}[{}:0] != dut_{name}",
            width - 1
        ));
    }
    let facts = [
        ("layers", die.layers),
        ("strings", die.strings),
        ("bits", die.bits_per_cell),
        ("depth", die.partial_erase_depth),
        ("planes", die.planes),
        ("blocks", die.blocks),
        ("has_fsp", die.features.fsp.into()),
        ("has_suspend", die.features.suspend.into()),
    ];
    let facts: String = facts.iter().map(|(name, value)| format!(".{name}(32'd{value}), ")).collect();
    let _ = writeln!(text, "wordline_rules rules({connected}{facts}.legal(legal), .valid(valid));");
    let _ = writeln!(text, "wordline_reference reference({connected}{});", driven("reference"));
    let _ =
        writeln!(text, "wordline_dut dut({connected}.clk_i(clk_i), .rst_n_i(rst_n_i), {});", driven("dut"));
    let _ = writeln!(
        text,
        "assign differs = &recent && ({});\nassign compares = &recent && ({});",
        differs.join(" || "),
        compares.join(" || ")
    );
    text + "endmodule\n"
}

/// The inputs in the solver's last table, whose rows are a cycle, a signal, and its value in three bases.
fn counterexample<B: Exercise>(log: &str) -> Vec<Step<B::Inputs>> {
    let (ports, mut cycles) = (B::Inputs::ports(), Vec::<(B::Inputs, bool)>::new());
    for line in log.rsplit("model found for base case").next().unwrap_or_default().lines() {
        let words: Vec<&str> = line.split_whitespace().collect();
        let ([cycle, name, _, _, bits], true) = (&words[..], line.contains('\\')) else { continue };
        let Some(cycle) = cycle.parse::<usize>().ok().and_then(|cycle| cycle.checked_sub(1)) else {
            continue;
        };
        cycles.resize(cycles.len().max(cycle + 1), Default::default());
        let name = name.trim_start_matches('\\').trim_end_matches("_i");
        match ports.iter().position(|port| port.name == name) {
            Some(index) => {
                let value = u128::from_str_radix(bits, 2).unwrap_or(0);
                cycles[cycle].0.set(index, &value.to_le_bytes()[..ports[index].size]);
            }
            None if name == "rst_n" => cycles[cycle].1 = *bits == "1",
            None => {}
        }
    }
    cycles
        .into_iter()
        .map(|(inputs, runs)| if runs { Step::Cycles(inputs, 1) } else { Step::Reset })
        .collect()
}

/// Runs a counterexample on the bench, which says it in the block's terms and leaves its waves.
fn replay<B: Exercise>(
    bench: &Bench<B>,
    name: &str,
    mut vectors: Vectors<B::Inputs>,
    command: &str,
) -> Result<String> {
    // The solver also chooses each unknown value, so the bench may need several starts.
    for seed in (0..16).map(unreset::power_up_seed) {
        if let Some(failure) =
            bench.run(&vectors.die, &vectors.steps, &PowerUp::from_seed(seed), None)?.failure
        {
            vectors.power_up_seed = seed;
            let mut lines = diagnose(bench, name, vectors, None)?;
            lines.push(("reproduce", format!("{command} waves/{name}.ports")));
            return Ok(format!("{failure}{}", labelled(&lines)));
        }
    }
    let cycles = vectors.steps.iter().filter_map(|step| match step {
        Step::Cycles(inputs, _) => Some(("inputs", assignments(inputs, u64::MAX).join(" "))),
        Step::Reset => None,
    });
    Ok(format!(
        "the outputs can differ, but not in simulation: look for an X, an undriven wire, or code under `SYNTHESIS`{}",
        labelled(&cycles.collect::<Vec<_>>())
    ))
}
