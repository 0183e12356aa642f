//! Listed from the release's rustdoc. A change that breaks a line here breaks a program: never edit it to follow.

use super::*;

const _: fn(array::Fault) = |value| match value { array::Fault::FactoryBad { plane, block } => drop::<(u32, u32,)>((plane, block,)), array::Fault::ProgramStuck
    { plane, block } => drop::<(u32, u32,)>((plane, block,)), array::Fault::EraseStuck { plane, block } => drop::<(u32, u32,)>((plane, block,)),
    array::Fault::BitLineStuck { plane, line } => drop::<(u32, u8,)>((plane, line,)), array::Fault::Wear { plane, block, erases } => drop::<(u32, u32,
    u32,)>((plane, block, erases,)), _ => {} };
const _: fn(array::Fault) -> u32 = array::Fault::plane;
implements! { array::Fault: Send + Sync + Clone + Copy + Debug + PartialEq + Eq }
const _: fn(&array::PageData, u32) -> u8 = array::PageData::get;
const _: fn(&mut array::PageData, u32, u8) = array::PageData::set;
implements! { array::PageData: Send + Sync + Clone + Debug + Default }
const _: fn(&profile::DieProfile) -> array::Array = array::Array::new;
const _: fn(&array::Array) -> &signals::ArrayResponse = array::Array::response;
const _: fn(&mut array::Array, &signals::BiasLines, units::Nanos) = array::Array::drive_bias;
const _: fn(&mut array::Array, &signals::LatchLines, u8) = array::Array::drive_latches;
const _: fn(&mut array::Array) = array::Array::lose_power;
const _: fn(&mut array::Array, array::Fault) = array::Array::inject;
const _: fn(&array::Array, onfi::PageAddress, units::Nanos) -> array::PageData = array::Array::peek;
implements! { array::Array: Send + Sync + Clone + Debug }
const _: fn(error::Result<u64>, error::Result<u64, u8>) -> (Result<u64, error::Error>, Result<u64, u8>) = |own, other| (own, other);
const _: fn(error::ErrorKind) = |value| match value { error::ErrorKind::Check => {}, error::ErrorKind::Input => {}, _ => {} };
implements! { error::ErrorKind: Send + Sync + Clone + Copy + Debug + PartialEq + Eq }
generic!(error::Error::input, (cause: impl Into<String>) -> error::Error);
generic!(error::Error::check, (cause: impl Into<String>) -> error::Error);
generic!(error::Error::at, (this: error::Error, place: impl Display) -> error::Error);
generic!(error::Error::at_line, (this: error::Error, file: impl Display, line: u64) -> error::Error);
generic!(error::Error::mend, (this: error::Error, mend: impl Into<String>) -> error::Error);
const _: fn(&error::Error) -> error::ErrorKind = error::Error::kind;
implements! { error::Error: Send + Sync + Clone + Debug + Display + std::error::Error + From<Box<verify::Failure>> }
const _: fn() -> model::Die = model::Die::new;
const _: fn(&model::Die) -> &signals::Outputs = model::Die::outputs;
const _: fn(&mut model::Die, &signals::Inputs, &signals::ArrayResponse) = model::Die::step;
implements! { model::Die: Send + Sync + Clone + Debug + Default }
all_fields! { onfi::PageAddress { plane: u32, block: u32, page: u32 } }
const _: fn(onfi::PageAddress, &profile::DieProfile) -> [u8; 3] = onfi::PageAddress::row;
const _: fn([u8; 3], &profile::DieProfile) -> onfi::PageAddress = onfi::PageAddress::from_row;
implements! { onfi::PageAddress: Send + Sync + Clone + Copy + Debug + Default + PartialEq + Eq + PartialOrd + Ord + Hash + Display }
all_fields! { onfi::Opcode { 0: u8 } }
const _: &'static [(u8, &'static str)] = onfi::Opcode::NAMES;
const _: fn(onfi::Opcode) -> Option<&'static str> = onfi::Opcode::name;
constants! { onfi::Opcode: READ LEVEL_1 LEVEL_2 LEVEL_3 LEVEL_4 READ_COLUMN READ_PLANE PROGRAM_CONFIRM PROGRAM_QUEUE PROGRAM_CACHE PROGRAM_LEVEL READ_CONFIRM
    READ_CACHE READ_QUEUE READ_COPYBACK READ_CACHE_END ERASE STATUS STATUS_PLANE PROGRAM WRITE_COLUMN READ_ID SUSPEND RESUME ERASE_CONFIRM ERASE_QUEUE
    COLUMN_CONFIRM PARAMETER_PAGE UNIQUE_ID GET_FEATURES SET_FEATURES RESET }
implements! { onfi::Opcode: Send + Sync + Clone + Copy + Default + PartialEq + Eq + PartialOrd + Ord + Hash + Debug }
const _: fn(&onfi::Status) -> bool = onfi::Status::fail;
const _: fn(&onfi::Status) -> bool = onfi::Status::cache_fail;
const _: fn(&onfi::Status) -> bool = onfi::Status::suspended;
const _: fn(&onfi::Status) -> bool = onfi::Status::array_ready;
const _: fn(&onfi::Status) -> bool = onfi::Status::ready;
const _: fn(&onfi::Status) -> bool = onfi::Status::writable;
const _: fn(&mut onfi::Status, bool) = onfi::Status::set_fail;
const _: fn(&mut onfi::Status, bool) = onfi::Status::set_cache_fail;
const _: fn(&mut onfi::Status, bool) = onfi::Status::set_suspended;
const _: fn(&mut onfi::Status, bool) = onfi::Status::set_array_ready;
const _: fn(&mut onfi::Status, bool) = onfi::Status::set_ready;
const _: fn(&mut onfi::Status, bool) = onfi::Status::set_writable;
implements! { u8: From<onfi::Status> }
implements! { onfi::Status: Send + Sync + Debug + Clone + Copy + Default + PartialEq + Eq + From<u8> }
all_fields! { onfi::Trim { 0: u8 } }
const _: &'static [(u8, &'static str)] = onfi::Trim::NAMES;
const _: fn(onfi::Trim) -> Option<&'static str> = onfi::Trim::name;
constants! { onfi::Trim: LAYERS STRINGS BITS BLOCKS SPARE_BYTES PARTIAL_DEPTH PLANE_BITS PAGE_BITS COLUMN_BITS SUBPAGE_BITS FEATURES TIMING_MODE OUTPUT_HOLD
    LAYER_SLOPE PROGRAM_LOOP_LIMIT ERASE_LOOP_LIMIT ENDURANCE MAX_PROGRAM_US MAX_ERASE_US MAX_READ_US SERIAL TRANSFER READ_SETUP READ_RECOVER PROGRAM_CHECK
    PRECHARGE PASS PROGRAM_PULSE SUBPAGE_VERIFY FSP_VERIFY ERASE_SETUP DISCHARGE ERASE_VERIFY SUSPEND RESUME REGISTER RESET RESET_PROGRAM RESET_ERASE READ_SENSE
    PROGRAM_VERIFY ERASE_PULSE }
implements! { onfi::Trim: Send + Sync + Clone + Copy + Default + PartialEq + Eq + PartialOrd + Ord + Hash + Debug }
const _: fn(&profile::DieProfile) -> Vec<(onfi::Trim, u32)> = onfi::trim_words;
const _: fn(&[u8]) -> u16 = onfi::parameter_crc;
fields! { profile::drive::DriveProfile { drive: profile::drive::Layout, controller: profile::drive::Controller, gc: profile::drive::Gc, wear:
    profile::drive::WearLevelling, buffer: profile::drive::Buffer, pen: profile::schemes::Pen, nftl: profile::schemes::Nftl, superblock:
    profile::schemes::Superblock, paragc: profile::schemes::ParaGc, ppb: profile::schemes::Ppb, subftl: profile::schemes::SubFtl, centaur:
    profile::schemes::Centaur, die: profile::DieProfile, die2: Option<profile::DieProfile> } }
const _: fn(&str, &[String]) -> error::Result<profile::drive::DriveProfile> = profile::drive::DriveProfile::load;
const _: fn(&profile::drive::DriveProfile) -> u64 = profile::drive::DriveProfile::raw_bytes;
const _: fn(&profile::drive::DriveProfile) -> u64 = profile::drive::DriveProfile::capacity_bytes;
implements! { profile::drive::DriveProfile: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned }
fields! { profile::drive::Layout { channels: u32, chips: u32, dies: u32, die_count: Option<u32>, die2_count: u32, die2_channels: u32, spare: f64, fill: f64,
    precondition: profile::drive::Precondition, bad_blocks: f64 } }
implements! { profile::drive::Layout: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned + Default }
const _: fn(profile::drive::Precondition) = |value| match value { profile::drive::Precondition::Fill => {}, profile::drive::Precondition::Steady => {}, _ => {}
    };
implements! { profile::drive::Precondition: Send + Sync + Clone + Copy + Debug + PartialEq + Eq + Serialize + DeserializeOwned }
fields! { profile::drive::Controller { queue_entries: u32, allocation: profile::drive::Allocation, read_priority: bool, multi_plane: bool, fsp: bool, cache:
    bool, copyback: bool, suspend: bool, suspend_reads: u32 } }
implements! { profile::drive::Controller: Send + Sync + Clone + Debug + PartialEq + Eq + Serialize + DeserializeOwned + Default }
const _: fn(profile::drive::Allocation) = |value| match value { profile::drive::Allocation::Static => {}, profile::drive::Allocation::Dynamic => {}, _ => {} };
implements! { profile::drive::Allocation: Send + Sync + Clone + Copy + Debug + PartialEq + Eq + Serialize + DeserializeOwned }
fields! { profile::drive::Gc { threshold: f64, victim: profile::drive::Victim } }
implements! { profile::drive::Gc: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned + Default }
const _: fn(profile::drive::Victim) = |value| match value { profile::drive::Victim::Greedy => {}, profile::drive::Victim::CostBenefit => {}, _ => {} };
implements! { profile::drive::Victim: Send + Sync + Clone + Copy + Debug + PartialEq + Eq + Serialize + DeserializeOwned }
fields! { profile::drive::WearLevelling { dynamic: bool, static_threshold: u32 } }
implements! { profile::drive::WearLevelling: Send + Sync + Clone + Debug + PartialEq + Eq + Serialize + DeserializeOwned + Default }
fields! { profile::drive::Buffer { bytes: u64, mode: profile::drive::BufferMode, flush_s: u32 } }
implements! { profile::drive::Buffer: Send + Sync + Clone + Debug + Default + PartialEq + Eq + Serialize + DeserializeOwned }
const _: fn(profile::drive::BufferMode) = |value| match value { profile::drive::BufferMode::WriteBack => {}, profile::drive::BufferMode::WriteThrough => {}, _
    => {} };
implements! { profile::drive::BufferMode: Send + Sync + Clone + Copy + Debug + Default + PartialEq + Eq + Serialize + DeserializeOwned }
fields! { profile::schemes::Pen { depth: u32, wear_limit: u32, tolerance: Option<u32>, handle_disturbance: bool } }
implements! { profile::schemes::Pen: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned + Default }
fields! { profile::schemes::Nftl { bounded_steps: bool } }
implements! { profile::schemes::Nftl: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned + Default }
fields! { profile::schemes::Superblock { logical: u32, physical: u32 } }
implements! { profile::schemes::Superblock: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned + Default }
fields! { profile::schemes::ParaGc { ring_slots: u32, slot_ms: u32, iterations: u32, hashes: u32, counters: u32, thresholds: Vec<u8>, decay_reads: u32, zipf:
    f64 } }
implements! { profile::schemes::ParaGc: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned + Default }
fields! { profile::schemes::Ppb { virtual_blocks: u32, open_blocks: u32, hot_bytes: u32, list_share: f64, cold_reads: u32 } }
implements! { profile::schemes::Ppb: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned + Default }
fields! { profile::schemes::SubFtl { region: f64, evict_s: u32, keep_share: f64 } }
implements! { profile::schemes::SubFtl: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned + Default }
fields! { profile::schemes::Centaur { dispatcher: profile::schemes::Dispatcher, threshold_bytes: u32, least_bytes: u32, most_bytes: u32, adjust_every: u32,
    steal: bool } }
implements! { profile::schemes::Centaur: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned + Default }
const _: fn(profile::schemes::Dispatcher) = |value| match value { profile::schemes::Dispatcher::Lifetime => {}, profile::schemes::Dispatcher::Fixed => {},
    profile::schemes::Dispatcher::KMeans => {}, _ => {} };
implements! { profile::schemes::Dispatcher: Send + Sync + Clone + Copy + Debug + PartialEq + Eq + Serialize + DeserializeOwned }
fields! { profile::DieProfile { clock_ps: u32, planes: u32, blocks: u32, layers: u32, strings: u32, bits_per_cell: u32, page_bytes: u32, spare_bytes: u32,
    subpages: u32, partial_erase_depth: u32, layer_ratio: f64, endurance: u32, disturb_tolerance: u32, subpage_retention_s: u32, features: profile::Features,
    interface: profile::Interface, phases: profile::Phases } }
const _: fn(&str, &[String]) -> error::Result<profile::DieProfile> = profile::DieProfile::load;
const _: fn(&profile::DieProfile) -> u32 = profile::DieProfile::pages_per_block;
const _: fn(&profile::DieProfile) -> u32 = profile::DieProfile::pages_per_layer;
const _: fn(&profile::DieProfile) -> u32 = profile::DieProfile::columns;
const _: fn(&profile::DieProfile) -> u32 = profile::DieProfile::page_bits;
const _: fn(&profile::DieProfile, units::Nanos) -> units::Cycles = profile::DieProfile::cycles;
const _: fn(&profile::DieProfile, units::Cycles) -> units::Nanos = profile::DieProfile::nanos;
implements! { profile::DieProfile: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned }
fields! { profile::Features { fsp: bool, cache: bool, copyback: bool, suspend: bool, any_page_order: bool } }
implements! { profile::Features: Send + Sync + Clone + Copy + Debug + PartialEq + Eq + Serialize + DeserializeOwned }
fields! { profile::Interface { timing_mode: u8, ddr: bool } }
implements! { profile::Interface: Send + Sync + Clone + Copy + Debug + PartialEq + Eq + Serialize + DeserializeOwned }
fields! { profile::Phases { transfer_ns: u32, read_setup_ns: u32, read_sense_ns: Vec<u32>, read_recover_ns: u32, program_check_ns: u32, program_precharge_ns:
    u32, program_pass_ns: u32, program_pulse_ns: u32, program_verify_ns: Vec<u32>, subpage_verify_ns: u32, fsp_verify_ns: u32, program_loops: u32,
    program_loop_limit: u32, erase_setup_ns: u32, erase_pulse_ns: Vec<u32>, erase_discharge_ns: u32, erase_verify_ns: u32, erase_loops: u32, erase_loop_limit: u32,
    suspend_ns: u32, resume_ns: u32, register_ns: u32, reset_ns: u32, reset_program_ns: u32, reset_erase_ns: u32 } }
implements! { profile::Phases: Send + Sync + Clone + Debug + PartialEq + Eq + Serialize + DeserializeOwned }
const _: fn(profile::DriveProfile) -> profile::drive::DriveProfile = |same| same;
all_fields! { signals::BusEvent { 0: u8 } }
const _: &'static [(u8, &'static str)] = signals::BusEvent::NAMES;
const _: fn(signals::BusEvent) -> Option<&'static str> = signals::BusEvent::name;
constants! { signals::BusEvent: NONE COMMAND ADDRESS DATA READ_FALL READ_RISE }
implements! { signals::BusEvent: Send + Sync + Clone + Copy + Default + PartialEq + Eq + PartialOrd + Ord + Hash + Debug }
all_fields! { signals::DecoderState { 0: u8 } }
const _: &'static [(u8, &'static str)] = signals::DecoderState::NAMES;
const _: fn(signals::DecoderState) -> Option<&'static str> = signals::DecoderState::name;
constants! { signals::DecoderState: POWER_ON IDLE READ_ADDRESS READ_COLUMN READ_PLANE PROGRAM_ADDRESS PROGRAM_DATA WRITE_COLUMN ERASE_ADDRESS STATUS_ADDRESS
    ID_ADDRESS PARAMETER_ADDRESS UNIQUE_ID_ADDRESS GET_ADDRESS SET_ADDRESS SET_DATA }
implements! { signals::DecoderState: Send + Sync + Clone + Copy + Default + PartialEq + Eq + PartialOrd + Ord + Hash + Debug }
all_fields! { signals::Job { 0: u8 } }
const _: &'static [(u8, &'static str)] = signals::Job::NAMES;
const _: fn(signals::Job) -> Option<&'static str> = signals::Job::name;
constants! { signals::Job: NONE RESET PARAMETER REGISTER REFUSE READ CACHE_READ CACHE_END STORE PROGRAM CACHE_PROGRAM ERASE RESUME }
implements! { signals::Job: Send + Sync + Clone + Copy + Default + PartialEq + Eq + PartialOrd + Ord + Hash + Debug }
all_fields! { signals::Phase { 0: u8 } }
const _: &'static [(u8, &'static str)] = signals::Phase::NAMES;
const _: fn(signals::Phase) -> Option<&'static str> = signals::Phase::name;
constants! { signals::Phase: IDLE RESET PARAMETER REGISTER REFUSE DECODE READ_SETUP READ_SENSE READ_RECOVER FETCH STORE PROGRAM_CHECK PRECHARGE PASS
    PROGRAM_PULSE PROGRAM_VERIFY ERASE_SETUP ERASE_PULSE DISCHARGE ERASE_VERIFY SUSPEND RESUME RESUME_PASS }
implements! { signals::Phase: Send + Sync + Clone + Copy + Default + PartialEq + Eq + PartialOrd + Ord + Hash + Debug }
all_fields! { signals::Sense { 0: u8 } }
const _: &'static [(u8, &'static str)] = signals::Sense::NAMES;
const _: fn(signals::Sense) -> Option<&'static str> = signals::Sense::name;
constants! { signals::Sense: NONE READ ORDER PROGRAM ERASE }
implements! { signals::Sense: Send + Sync + Clone + Copy + Default + PartialEq + Eq + PartialOrd + Ord + Hash + Debug }
all_fields! { signals::Source { 0: u8 } }
const _: &'static [(u8, &'static str)] = signals::Source::NAMES;
const _: fn(signals::Source) -> Option<&'static str> = signals::Source::name;
constants! { signals::Source: NONE PAGE ID ONFI UNIQUE_ID PARAMETER FEATURES ZERO }
implements! { signals::Source: Send + Sync + Clone + Copy + Default + PartialEq + Eq + PartialOrd + Ord + Hash + Debug }
const _: fn(signals::BitLines) -> [u64; 4] = |same| same;
fields! { signals::Inputs { rst_n: bool, ce_n: bool, cle: bool, ale: bool, we_n: bool, re_n: bool, wp_n: bool, dq: u8, dqs: bool, trim_write: bool,
    trim_address: u8, trim_data: u32, skip: u32 } }
const _: fn() -> signals::Inputs = signals::Inputs::idle;
implements! { signals::Inputs: Send + Sync + Clone + Debug + Default + PartialEq + Eq + Hash }
fields! { signals::ArrayResponse { latch_data: u8, sensed: [signals::BitLines; 4], pass: u8 } }
implements! { signals::ArrayResponse: Send + Sync + Clone + Debug + Default + PartialEq + Eq + Hash }
fields! { signals::LatchLines { bus_byte: u8, column: u16, data_plane: u8, latch_clear: bool, latch_write: bool, latch_capture: u8, latch_fetch: u8,
    latch_store: u8 } }
implements! { signals::LatchLines: Send + Sync + Clone + Debug + Default + PartialEq + Eq + Hash }
fields! { signals::BiasLines { plane_select: u8, block: [u16; 4], gate_ground: u128, gate_pass: u128, gate_sense: u128, gate_program: u128, string_select: u8,
    level_select: u8, well_erase: bool, sense: signals::Sense, segment_enable: u16, inhibit: [signals::BitLines; 4], target: [[signals::BitLines; 4]; 4] } }
implements! { signals::BiasLines: Send + Sync + Clone + Debug + Default + PartialEq + Eq + Hash }
fields! { signals::Outputs { rb_n: bool, dq: u8, dq_oe: bool, dqs: bool, dqs_oe: bool, bus_event: signals::BusEvent, writable: bool, decoder_state:
    signals::DecoderState, source: signals::Source, job: signals::Job, timing_mode: u8, ddr: bool, phase: signals::Phase, loop_count: u8, suspended: bool, timer:
    u32, quiet: bool, status: u8, latches: signals::LatchLines, bias: signals::BiasLines } }
implements! { signals::Outputs: Send + Sync + Clone + Debug + Default + PartialEq + Eq + Hash }
const _: u32 = ssd::results::RESULT_VERSION;
fields! { ssd::results::RunResult { result_version: u32, ftl: String, profile: profile::drive::DriveProfile, seed: u64, rtl_hash: String, source:
    trace::SourceSummary, queue_depth: Option<u32>, partial: bool, ending: ssd::results::Ending, notes: Vec<String>, duration_s: f64, requests:
    ssd::results::RequestCounts, host: ssd::results::HostBytes, latency_us: ssd::results::ByDirection<ssd::results::Latency>, latency_split_us:
    ssd::results::ByDirection<ssd::results::LatencySplit>, iops: f64, write_amplification: f64, flash: ssd::results::FlashCounts, gc: ssd::results::GcResult, wear:
    ssd::results::WearResult, buffer: ssd::results::BufferResult, utilisation: ssd::results::Utilisation, scheme: ssd::results::Extras, check:
    Option<ssd::results::CheckResult>, audit: Option<ssd::results::AuditResult>, latency_histogram: ssd::results::ByDirection<Vec<(f64, u64)>>, series:
    ssd::results::Series } }
const _: fn(&ssd::results::RunResult) -> Option<error::Error> = ssd::results::RunResult::failure;
implements! { ssd::results::RunResult: Send + Sync + Clone + Debug + PartialEq + Serialize + DeserializeOwned }
const _: fn(ssd::results::Ending) = |value| match value { ssd::results::Ending::Finished => {}, ssd::results::Ending::Interrupted => {},
    ssd::results::Ending::WornOut => {}, ssd::results::Ending::Full => {}, _ => {} };
implements! { ssd::results::Ending: Send + Sync + Clone + Copy + Debug + PartialEq + Eq + Serialize + DeserializeOwned }
all_fields! { ssd::results::ByDirection<u64> { read: u64, write: u64 } }
implements! { ssd::results::ByDirection<u64>: Send + Sync + Clone + Debug + Default + PartialEq + Serialize + DeserializeOwned }
all_fields! { ssd::results::Extras { 0: serde_json::Map<String, serde_json::Value> } }
implements! { ssd::results::Extras: Send + Sync + Clone + Debug + Default + PartialEq + Serialize + DeserializeOwned }
fields! { ssd::results::RequestCounts { reads: u64, writes: u64, trims: u64, flushes: u64, completed: u64 } }
implements! { ssd::results::RequestCounts: Send + Sync + Clone + Debug + Default + PartialEq + Serialize + DeserializeOwned }
fields! { ssd::results::HostBytes { bytes_read: u64, bytes_written: u64 } }
implements! { ssd::results::HostBytes: Send + Sync + Clone + Debug + Default + PartialEq + Serialize + DeserializeOwned }
fields! { ssd::results::Latency { mean: f64, p50: f64, p99: f64, p999: f64, max: f64 } }
implements! { ssd::results::Latency: Send + Sync + Clone + Debug + Default + PartialEq + Serialize + DeserializeOwned }
fields! { ssd::results::LatencySplit { queueing: f64, gc: f64, bus: f64, array: f64 } }
implements! { ssd::results::LatencySplit: Send + Sync + Clone + Debug + Default + PartialEq + Serialize + DeserializeOwned }
fields! { ssd::results::FlashCounts { reads: u64, programs: u64, erases: u64, partial_erases: u64, subpage_programs: u64, spare_reads: u64, bytes_programmed:
    u64, read_modify_writes: u64, multi_plane_operations: u64, full_sequence_programs: u64, cache_operations: u64, copybacks: u64, suspends: u64 } }
implements! { ssd::results::FlashCounts: Send + Sync + Clone + Debug + Default + PartialEq + Serialize + DeserializeOwned }
fields! { ssd::results::GcResult { runs: u64, copied_pages: u64, mean_latency_us: f64, mean_relocation_us: f64, mean_erase_us: f64, max_latency_us: f64 } }
implements! { ssd::results::GcResult: Send + Sync + Clone + Debug + Default + PartialEq + Serialize + DeserializeOwned }
fields! { ssd::results::WearResult { spent_lifetime: f64, erases_per_page_mean: f64, erases_per_page_variance: f64, erases_max: u32, bad_blocks: u64,
    worn_blocks: u64, levelling_runs: u64, levelling_pages: u64, kinds: Vec<ssd::results::KindWear> } }
implements! { ssd::results::WearResult: Send + Sync + Clone + Debug + Default + PartialEq + Serialize + DeserializeOwned }
fields! { ssd::results::KindWear { pages: u64, erases: u64, spent_lifetime: f64, erases_per_page_mean: f64, erases_per_page_variance: f64, erases_max: u32,
    erases_by_layer: Vec<f64> } }
implements! { ssd::results::KindWear: Send + Sync + Clone + Debug + Default + PartialEq + Serialize + DeserializeOwned }
fields! { ssd::results::BufferResult { read_hits: u64 } }
implements! { ssd::results::BufferResult: Send + Sync + Clone + Debug + Default + PartialEq + Serialize + DeserializeOwned }
fields! { ssd::results::Utilisation { channels: Vec<ssd::results::ChannelLoad>, dies: Vec<f64> } }
implements! { ssd::results::Utilisation: Send + Sync + Clone + Debug + Default + PartialEq + Serialize + DeserializeOwned }
fields! { ssd::results::ChannelLoad { busy: f64, bytes_read: u64, bytes_written: u64 } }
implements! { ssd::results::ChannelLoad: Send + Sync + Clone + Debug + Default + PartialEq + Serialize + DeserializeOwned }
fields! { ssd::results::CheckResult { reads_checked: u64, mismatches: u64, first_mismatches: Vec<String> } }
implements! { ssd::results::CheckResult: Send + Sync + Clone + Debug + Default + PartialEq + Serialize + DeserializeOwned }
fields! { ssd::results::AuditResult { operations: u64, mismatches: u64, first_mismatches: Vec<String>, dies: Vec<u32>, partial_erases: u64, subpage_programs:
    u64, full_sequence_programs: u64, multi_plane_operations: u64, multi_plane_full_sequence_programs: u64, suspends: u64 } }
implements! { ssd::results::AuditResult: Send + Sync + Clone + Debug + Default + PartialEq + Serialize + DeserializeOwned }
fields! { ssd::results::Series { interval_s: f64, intervals: Vec<ssd::results::Interval>, scheme: std::collections::BTreeMap<String, Vec<(f64, f64)>> } }
implements! { ssd::results::Series: Send + Sync + Clone + Debug + Default + PartialEq + Serialize + DeserializeOwned }
fields! { ssd::results::Interval { reads: u64, writes: u64, read_mean_us: f64, write_mean_us: f64, read_max_us: f64, write_max_us: f64, bytes: u64, gc_runs: u64
    } }
implements! { ssd::results::Interval: Send + Sync + Clone + Debug + Default + PartialEq + Serialize + DeserializeOwned }
const _: fn(ssd::RunResult) -> ssd::results::RunResult = |same| same;
fields! { ssd::Progress { preconditioning: bool, share: Option<f64>, completed: u64 } }
implements! { ssd::Progress: Send + Sync + Clone + Copy + Debug }
const _: fn(profile::drive::DriveProfile, &str) -> error::Result<ssd::Simulation> = ssd::Simulation::new;
const _: fn(ssd::Simulation, u64) -> ssd::Simulation = ssd::Simulation::seed;
const _: fn(ssd::Simulation, Option<u32>) -> ssd::Simulation = ssd::Simulation::queue_depth;
const _: fn(ssd::Simulation, bool) -> ssd::Simulation = ssd::Simulation::check;
const _: fn(ssd::Simulation, bool) -> ssd::Simulation = ssd::Simulation::audit;
const _: fn(ssd::Simulation, Option<PathBuf>) -> ssd::Simulation = ssd::Simulation::log_requests;
const _: fn(ssd::Simulation, &mut dyn trace::RequestSource) -> error::Result<ssd::results::RunResult> = ssd::Simulation::run;
const _: fn(ssd::Simulation, &mut dyn trace::RequestSource, &mut dyn FnMut(ssd::Progress) -> ControlFlow<()>) -> error::Result<ssd::results::RunResult> =
    ssd::Simulation::run_with;
implements! { ssd::Simulation:  }
all_fields! { timing::Burst { fixed_ps: u64, byte_ps: u64 } }
const _: fn(timing::Burst, u32) -> units::Nanos = timing::Burst::time;
implements! { timing::Burst: Send + Sync + Clone + Copy + Debug + Default + PartialEq + Eq + Serialize }
fields! { timing::BusTimes { read_command_ns: units::Nanos, data_out: timing::Burst, select_plane_ns: units::Nanos, data_in: timing::Burst, erase_command_ns:
    units::Nanos, partial_erase_command_ns: units::Nanos, command_ns: units::Nanos, status_ns: units::Nanos } }
implements! { timing::BusTimes: Send + Sync + Clone + Debug + Default + PartialEq + Eq + Serialize }
fields! { timing::BusyTimes { read_ns: Vec<Vec<units::Nanos>>, program_ns: Vec<Vec<units::Nanos>>, subpage_program_ns: Vec<units::Nanos>, fsp_ns:
    Vec<units::Nanos>, erase_ns: Vec<units::Nanos>, level_store_ns: Option<units::Nanos>, cache_ns: Option<units::Nanos>, suspend_ns: Option<units::Nanos>,
    program_suspend_lead_ns: units::Nanos, program_resume_ns: Option<units::Nanos>, erase_resume_ns: Option<units::Nanos> } }
implements! { timing::BusyTimes: Send + Sync + Clone + Debug + Default + PartialEq + Eq + Serialize }
fields! { timing::PlaneExtras { read_ns: Vec<units::Nanos>, program_ns: Vec<units::Nanos>, erase_ns: Vec<units::Nanos> } }
implements! { timing::PlaneExtras: Send + Sync + Clone + Debug + Default + PartialEq + Eq + Serialize }
fields! { timing::TimingTable { bus: timing::BusTimes, busy: timing::BusyTimes, multi_plane_extra: timing::PlaneExtras } }
const _: fn(&profile::DieProfile) -> error::Result<timing::TimingTable> = timing::TimingTable::measure;
implements! { timing::TimingTable: Send + Sync + Clone + Debug + Default + PartialEq + Eq + Serialize }
all_fields! { trace::Request { arrival: units::Nanos, offset: u64, bytes: u32, kind: trace::RequestKind, sync: bool } }
implements! { trace::Request: Send + Sync + Clone + Copy + Debug + PartialEq + Eq }
const _: fn(trace::RequestKind) = |value| match value { trace::RequestKind::Read => {}, trace::RequestKind::Write => {}, trace::RequestKind::Trim => {},
    trace::RequestKind::Flush => {} };
implements! { trace::RequestKind: Send + Sync + Clone + Copy + Debug + PartialEq + Eq }
all_fields! { trace::SourceSummary { name: String, format: String, synthetic: bool, folded: u64, reordered: u64, notes: Vec<String> } }
implements! { trace::SourceSummary: Send + Sync + Clone + Debug + Default + PartialEq + Serialize + DeserializeOwned }
const _: fn(&trace::SourceSpec) -> String = trace::SourceSpec::name;
const _: fn(&trace::SourceSpec) -> Option<&Path> = trace::SourceSpec::trace;
generic!(trace::SourceSpec::with_trace, (this: trace::SourceSpec, path: impl Into<PathBuf>) -> trace::SourceSpec);
const _: fn(trace::SourceSpec, &Path) -> trace::SourceSpec = trace::SourceSpec::relative_to;
const _: fn(&trace::SourceSpec) -> error::Result<()> = trace::SourceSpec::validate;
const _: fn(&trace::SourceSpec, u64, u64) -> error::Result<Box<dyn trace::RequestSource>> = trace::SourceSpec::open;
implements! { trace::SourceSpec: Send + Sync + Clone + Debug + Default + PartialEq + Serialize + DeserializeOwned + clap::Args }
all_fields! { units::Nanos { 0: u64 } }
const _: fn(units::Nanos) -> f64 = units::Nanos::micros;
implements! { units::Nanos: Send + Sync + Clone + Copy + Debug + Default + PartialEq + Eq + PartialOrd + Ord + Hash + Serialize + DeserializeOwned + Add +
    AddAssign + Sub + Mul<u64> + Display }
all_fields! { units::Cycles { 0: u64 } }
implements! { units::Cycles: Send + Sync + Clone + Copy + Debug + Default + PartialEq + Eq + PartialOrd + Ord + Hash + Serialize + DeserializeOwned + Add +
    AddAssign + Sub + Mul<u64> }
all_fields! { units::PartialBlock { 0: u8 } }
const _: fn(units::PartialBlock) -> u32 = units::PartialBlock::depth;
const _: fn(units::PartialBlock, u32) -> Range<u32> = units::PartialBlock::span;
constants! { units::PartialBlock: WHOLE }
implements! { units::PartialBlock: Send + Sync + Clone + Copy + Debug + PartialEq + Eq + PartialOrd + Ord + Hash }
const _: fn(verify::Cause) = |value| match value { verify::Cause::Divergence(v0) => drop::<(Vec<verify::Mismatch>,)>((v0,)), verify::Cause::Assertion(v0) =>
    drop::<(String,)>((v0,)), verify::Cause::Violation(v0) => drop::<(String,)>((v0,)), verify::Cause::Unexpected(v0) => drop::<(String,)>((v0,)),
    verify::Cause::Refused(v0) => drop::<(String,)>((v0,)), _ => {} };
const _: fn(&verify::Cause) -> &'static str = verify::Cause::name;
const _: fn(&verify::Cause) -> bool = verify::Cause::is_fatal;
implements! { verify::Cause: Send + Sync + Clone + Debug + PartialEq + Eq + Display }
const _: fn(verify::Checked<u64>) -> Result<u64, Box<verify::Failure>> = |same| same;
fields! { verify::Failure { cause: verify::Cause, cycle: units::Cycles, time: units::Nanos, in_flight: Option<String> } }
implements! { verify::Failure: Send + Sync + Clone + Debug + Display + std::error::Error }
fields! { verify::Mismatch { signal: String, block: &'static str, rtl: String, model: String } }
implements! { verify::Mismatch: Send + Sync + Clone + Debug + PartialEq + Eq }
const _: fn(verify::Lockstep) -> verify::Checked<verify::Host> = verify::Host::new;
const _: fn(&mut verify::Host) -> &mut verify::Lockstep = verify::Host::lockstep;
const _: fn(&verify::Host) -> &profile::DieProfile = verify::Host::die;
const _: fn(&mut verify::Host) -> verify::Checked = verify::Host::power_cycle;
const _: fn(&mut verify::Host, onfi::Opcode) -> verify::Checked = verify::Host::command;
const _: fn(&mut verify::Host, &[u8]) -> verify::Checked = verify::Host::address;
const _: fn(&mut verify::Host, &[u8]) -> verify::Checked = verify::Host::write;
const _: fn(&mut verify::Host, usize) -> verify::Checked<Vec<Option<u8>>> = verify::Host::read;
const _: fn(&mut verify::Host, bool) -> verify::Checked = verify::Host::set_writable;
const _: fn(&mut verify::Host, units::Nanos) -> verify::Checked = verify::Host::sleep;
const _: fn(&mut verify::Host) -> verify::Checked<units::Cycles> = verify::Host::wait;
const _: fn(&mut verify::Host) -> verify::Checked = verify::Host::start;
const _: fn(&mut verify::Host, onfi::Opcode) -> verify::Checked<units::Cycles> = verify::Host::confirm;
const _: fn(&mut verify::Host, onfi::Opcode, onfi::PageAddress, u16) -> verify::Checked = verify::Host::open;
const _: fn(&mut verify::Host, u16) -> verify::Checked = verify::Host::change_write_column;
const _: fn(&mut verify::Host, onfi::PageAddress, units::PartialBlock) -> verify::Checked = verify::Host::open_erase;
const _: fn(&mut verify::Host, onfi::PageAddress, u16, &[u8]) -> verify::Checked<units::Cycles> = verify::Host::program;
const _: fn(&mut verify::Host, onfi::PageAddress, u16) -> verify::Checked<units::Cycles> = verify::Host::sense;
const _: fn(&mut verify::Host, onfi::PageAddress, units::PartialBlock) -> verify::Checked<units::Cycles> = verify::Host::erase;
const _: fn(&mut verify::Host) -> verify::Checked<onfi::Status> = verify::Host::status;
const _: fn(&mut verify::Host) -> verify::Checked = verify::Host::wait_for_array;
const _: fn(&mut verify::Host) -> verify::Checked = verify::Host::check_protocol;
implements! { verify::Host: Send }
fields! { verify::CycleCounts { compared: u64, skipped: u64 } }
implements! { verify::CycleCounts: Send + Sync + Clone + Copy + Debug + Default + PartialEq + Eq }
const _: fn(&profile::DieProfile) -> error::Result<verify::Lockstep> = verify::Lockstep::new;
const _: fn(&mut verify::Lockstep, bool) = verify::Lockstep::skip_waits;
const _: fn(&mut verify::Lockstep, &Path) -> error::Result<()> = verify::Lockstep::start_waves;
const _: fn(&mut verify::Lockstep) -> error::Result<()> = verify::Lockstep::finish_waves;
const _: fn(&verify::Lockstep) -> &profile::DieProfile = verify::Lockstep::die;
const _: fn(&mut verify::Lockstep) -> &mut signals::Inputs = verify::Lockstep::inputs;
const _: fn(&verify::Lockstep) -> &signals::Outputs = verify::Lockstep::outputs;
const _: fn(&mut verify::Lockstep) -> &mut [array::Array; 2] = verify::Lockstep::arrays;
const _: fn(&verify::Lockstep) -> units::Cycles = verify::Lockstep::cycle;
const _: fn(&verify::Lockstep) -> units::Nanos = verify::Lockstep::now;
const _: fn(&verify::Lockstep) -> verify::CycleCounts = verify::Lockstep::counts;
const _: fn(&mut verify::Lockstep, units::Cycles) -> verify::Checked = verify::Lockstep::run;
generic!(verify::Lockstep::run_until, (this: &mut verify::Lockstep, limit: units::Cycles, done: impl Fn(&signals::Outputs) -> bool) -> verify::Checked<bool>);
implements! { verify::Lockstep: Send }
const _: fn() -> &'static str = rtl_hash;
