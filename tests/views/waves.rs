//! Waveforms and their layouts, read as Surfer and GTKWave read them.

use crate::common::Sandbox;

/// A waveform, through Surfer's reader, and Surfer's layout of it.
struct Opened {
    waves: wellen::simple::Waveform,
    layout: String,
}

impl Opened {
    /// Every name in the layout must be one of the file's.
    fn new(sandbox: &Sandbox, file: &str) -> Self {
        let layout = std::fs::read_to_string(sandbox.path(file).with_extension("sucl")).unwrap();
        let opened = Self { waves: wellen::simple::read(sandbox.path(file)).unwrap(), layout };
        let signals =
            Vec::from_iter(opened.arguments("variable_add").into_iter().map(|path| opened.signal(path)));
        assert!(signals.len() > 12);
        opened
    }

    fn arguments(&self, command: &str) -> Vec<&str> {
        self.layout.lines().filter_map(|line| line.strip_prefix(command)?.strip_prefix(' ')).collect()
    }

    /// The start of the view, the cursor, and the view's end.
    fn view(&self) -> [u64; 3] {
        let (from, to) = self.arguments("zoom_to")[0].split_once(' ').unwrap();
        [from, self.arguments("cursor_set")[0], to].map(|time| time.parse().unwrap())
    }

    fn signal(&self, path: &str) -> wellen::SignalRef {
        let hierarchy = self.waves.hierarchy();
        let found = hierarchy.iter_vars().find(|var| var.full_name(hierarchy) == path);
        found.unwrap_or_else(|| panic!("{path} is not in the file")).signal_ref()
    }

    fn bits(&mut self, path: &str) -> Vec<(u64, String)> {
        let signal = self.signal(path);
        self.waves.load_signals(&[signal]);
        let changes = self.waves.get_signal(signal).unwrap().iter_changes();
        changes
            .map(|(at, value)| (self.waves.time_table()[at as usize], value.to_bit_string().unwrap()))
            .collect()
    }

    fn texts(&mut self, lane: &str) -> Vec<(u64, String)> {
        let letter = |bits: &[u8]| char::from(bits.iter().fold(0, |byte, bit| byte << 1 | bit & 1));
        let text =
            |bits: String| bits.as_bytes().chunks(8).map(letter).collect::<String>().trim_end().to_owned();
        self.bits(&format!("lockstep.{lane}")).into_iter().map(|(at, bits)| (at, text(bits))).collect()
    }

    #[track_caller]
    fn first(&mut self, lane: &str, text: &str) -> u64 {
        let texts = self.texts(lane);
        texts
            .iter()
            .find(|(_, found)| found == text)
            .unwrap_or_else(|| panic!("{text} is not in {texts:?}"))
            .0
    }
}

#[test]
fn a_pass_opens_on_its_first_operation_and_an_fst_holds_what_the_vcd_does() {
    let sandbox = Sandbox::new();
    let [mut vcd, mut fst] = ["a.vcd", "b.fst"].map(|file| {
        sandbox.run(&format!("verify partial-erase --vcd {file}")).ok();
        Opened::new(&sandbox, file)
    });
    assert_eq!((fst.waves.hierarchy().file_format(), &fst.layout), (wellen::FileFormat::Fst, &vcd.layout));
    let paths =
        Vec::from_iter(vcd.waves.hierarchy().iter_vars().map(|var| var.full_name(vcd.waves.hierarchy())));
    for path in paths.iter().filter(|path| path.matches('.').count() < 4) {
        assert!(vcd.bits(path) == fst.bits(path), "{path}");
    }
    let decode = |file| sandbox.run(&format!("decode {file} --die pen")).ok();
    assert_eq!(decode("a.vcd"), decode("b.fst"));

    let grounded = vcd.bits("TOP.nand_die.gate_ground_o");
    assert!(grounded == vcd.bits("model.gate_ground_o") && grounded.len() > 10);
    assert_eq!(vcd.bits("lockstep.mismatch").len(), 1);
    assert!(vcd.arguments("variable_add").contains(&"TOP.nand_die.block_o.[3]"));

    // The caption stands from the first command on, though the address comes later.
    let erase = vcd.first("transaction", "partial erase 1/5 index 9");
    assert!(erase < vcd.first("command", "ERASE") && erase < vcd.first("layers", "ground 8-15"));
    assert!(
        vcd.arguments("marker_set")
            .iter()
            .any(|it| it.ends_with(&format!("_partial_erase_1/5_index_9 {erase}")))
    );
    let [first, second, third] =
        [71, 72, 143].map(|page| vcd.first("transaction", &format!("program 1/5/{page}")));
    let [from, cursor, to] = vcd.view();
    assert!(from <= first && (second..second.midpoint(third)).contains(&to));
    assert_eq!(cursor, vcd.first("layers", "program 7, pass 0-6,8-63"));
}

#[test]
fn a_layout_is_written_again_unless_a_viewer_has_saved_over_it() {
    let sandbox = Sandbox::new();
    sandbox.run("verify page --vcd run.vcd").ok();
    let layout = sandbox.read("run.sucl");
    std::fs::remove_file(sandbox.path("run.sucl")).unwrap();
    assert_eq!(sandbox.write("run.gtkw", "my own").run("layout run.vcd").ok(), "run.sucl\n");
    assert_eq!((sandbox.read("run.gtkw"), sandbox.read("run.sucl")), ("my own".into(), layout));
    let vcd = sandbox.read("run.vcd");
    sandbox.write("cut.vcd", &vcd[..2000]).write("odd.vcd", vcd.replace("\nb0", "\nb?"));
    for file in ["run.sucl", "cut.vcd", "odd.vcd"] {
        let run = sandbox.run(&format!("layout {file}"));
        run.fails(2, &["not a VCD of the bench"]);
        assert!(!run.stderr.contains("panic"), "{}", run.stderr);
    }
}

#[test]
fn a_wrong_answer_opens_on_its_transaction() {
    let sandbox = Sandbox::new();
    sandbox.write("a.wl", "die tiny\nstart\nerase 0/1\nstatus = 00\n").run("verify a.wl").fails(1, &[]);
    let mut opened = Opened::new(&sandbox, "waves/a.vcd");
    let ([from, cursor, to], status) = (opened.view(), opened.first("transaction", "status"));
    assert!(opened.first("layers", "ground 0-7") < from && from <= status && cursor < to);
    assert_eq!(cursor, opened.first("failure", "read e0, not 00, from byte 0"));
}

#[test]
fn a_drives_waves_open_on_a_whole_operation_and_decode_alike_in_both_formats() {
    let sandbox = Sandbox::new();
    let [vcd, fst] = ["gc.vcd", "gc.fst"].map(|file| {
        let run = "sim --workload uniform --requests 400 --drive tiny --set drive.fill=1 --audit";
        sandbox.run(&format!("{run} --vcd {file}")).ok();
        sandbox.run(&format!("decode {file} --die tiny --timing-mode 5 --ddr")).ok()
    });
    assert_eq!(vcd, fst);
    let mut opened = Opened::new(&sandbox, "gc.fst");
    let [from, cursor, to] = opened.view();
    let phases = Vec::from_iter(opened.texts("phase").into_iter().filter(|(at, _)| (from..=to).contains(at)));
    assert!(phases.iter().any(|(at, phase)| *at == cursor && phase != "IDLE"), "{phases:?}");
    assert!(
        phases.iter().any(|(at, phase)| *at > cursor && phase == "IDLE") && phases.len() < 60,
        "{phases:?}"
    );
}

#[track_caller]
fn assert_opens_on_the_divergence(mut opened: Opened, [rtl, model]: [&str; 2]) {
    let ([from, cursor, to], mismatch) = (opened.view(), opened.bits("lockstep.mismatch"));
    assert_eq!(mismatch[1], (cursor, "1".into()));
    assert!(from < cursor && cursor + 20_000 < to && to - from < 200_000, "{from} {cursor} {to}");
    assert!(opened.arguments("marker_set").contains(&&*format!("divergence {cursor}")));
    let top = ["failure", "RTL layers", "model layers", "RTL gate_ground_o", "model gate_ground_o"];
    assert_eq!(opened.arguments("item_rename")[..5], top);
    assert_eq!([opened.first("layers", rtl), opened.first("model_layers", model)], [cursor; 2]);
}

#[test]
fn a_blocks_divergence_is_on_top_and_in_words() {
    let sandbox = Sandbox::with_a_faulty_decoder();
    sandbox
        .run("verify disturbance --dut d")
        .fails(1, &["layer 4 is grounded, and should float", "1c: layers 2-4"]);
    let opened = Opened::new(&sandbox, "waves/disturbance.vcd");
    assert_opens_on_the_divergence(opened, ["ground 2-4", "ground 2-3"]);
    sandbox.run("verify page --dut d --vcd pass.fst").ok();
    let [from, cursor, to] = Opened::new(&sandbox, "pass.fst").view();
    assert!(from < cursor && cursor < to && to - from < 200_000);
}

#[test]
#[ignore = "builds a whole die, and needs GTKWave and Xvfb"]
fn external_tools_gtkwave_opens_each_layout_whole_and_on_its_view() {
    let sandbox = Sandbox::with_a_faulty_die();
    sandbox
        .run("verify disturbance --rtl d --vcd fail.vcd")
        .fails(1, &["layer 4 is grounded, and should float"]);
    assert_opens_on_the_divergence(Opened::new(&sandbox, "fail.vcd"), ["ground 2-4", "ground 2-3"]);
    sandbox.run("verify partial-erase --vcd pass.fst").ok();
    let asked = "[gtkwave::getTotalNumTraces] [gtkwave::getWindowStartTime] [gtkwave::getMarker] [gtkwave::getWindowEndTime]";
    sandbox
        .write("ask.tcl", format!("after 1500\ngtkwave::nop\ngtkwave::nop\nputs \"seen {asked}\"\nexit\n"));
    sandbox.write("a.wl", "die tiny\nstart\nerase 0/1\nstatus = 00\n").run("verify a.wl").fails(1, &[]);
    // A window manager may make the window far wider than the layout asks.
    for (file, width) in [("fail.vcd", 1280), ("fail.vcd", 3800), ("waves/a.vcd", 3800), ("pass.fst", 1280)] {
        let layout = std::fs::read_to_string(sandbox.path(file).with_extension("gtkw")).unwrap();
        sandbox.write("sized.gtkw", layout.replace("[size] 1280", &format!("[size] {width}")));
        let mut command = std::process::Command::new("timeout");
        command.args([
            "120",
            "xvfb-run",
            "-a",
            "-s",
            "-screen 0 3840x900x24",
            "gtkwave",
            "-S",
            "ask.tcl",
            "sized.gtkw",
        ]);
        let said = String::from_utf8(command.current_dir(sandbox.path("")).output().unwrap().stdout).unwrap();
        let opened = Opened::new(&sandbox, file);
        let rows = opened.arguments("variable_add").len() + 2 * opened.arguments("divider_add").len();
        let [from, cursor, to] = opened.view();
        let (_, end) = said.split_once(&format!("seen {rows} {from} {cursor} ")).expect(&said);
        let share = (end.lines().next().unwrap().parse::<u64>().unwrap() - from) as f64 / (to - from) as f64;
        assert!(share > 0.95 && (share < 1.1 || width > 1280), "{file}: {share}");
    }
}
