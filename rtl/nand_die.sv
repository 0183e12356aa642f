// The digital part of a 3D NAND die. docs/datasheet.md gives the pins, and docs/die-internals.md each block.
// The lockstep compares every output on every cycle.
module nand_die
  import nand_pkg::*;
(
  input  logic                                    clk_i,
  input  logic                                    rst_n_i,

  // ONFI pins
  input  logic                                    ce_n_i,
  input  logic                                    cle_i,
  input  logic                                    ale_i,
  input  logic                                    we_n_i,
  input  logic                                    re_n_i,
  input  logic                                    wp_n_i,
  input  logic [7:0]                              dq_i,
  output logic [7:0]                              dq_o,
  output logic                                    dq_oe_o,
  input  logic                                    dqs_i,
  output logic                                    dqs_o,
  output logic                                    dqs_oe_o,
  output logic                                    rb_n_o,

  // Trim and test
  input  logic                                    trim_write_i,
  input  logic [5:0]                              trim_address_i,
  input  logic [23:0]                             trim_data_i,
  input  timer_t                                  skip_i,

  // The latches outside the slice
  output logic [7:0]                              bus_byte_o,
  output logic [15:0]                             column_o,
  output logic [1:0]                              data_plane_o,
  output logic                                    latch_clear_o,
  output logic                                    latch_write_o,
  output planes_t                                 latch_capture_o,
  output planes_t                                 latch_fetch_o,
  output planes_t                                 latch_store_o,
  input  logic [7:0]                              latch_data_i,

  // The cells
  output planes_t                                 plane_select_o,
  output blocks_t                                 block_o,
  output gates_t                                  gate_ground_o,
  output gates_t                                  gate_pass_o,
  output gates_t                                  gate_sense_o,
  output gates_t                                  gate_program_o,
  output logic [MaxStrings-1:0]                   string_select_o,
  output logic [MaxBits-1:0]                      level_select_o,
  output logic                                    well_erase_o,
  output sense_e                                  sense_o,
  output logic [4:0]                              read_retry_o,
  output logic [MaxPlanes-1:0][Segments-1:0]      segment_enable_o,
  output bit_lines_t [MaxPlanes-1:0]              inhibit_o,
  output bit_lines_t [MaxPlanes-1:0][MaxBits-1:0] target_o,
  input  bit_lines_t [MaxPlanes-1:0]              sensed_i,
  input  planes_t                                 pass_i,

  // Each block's state, so that a divergence shows where it starts
  output bus_event_e                              bus_event_o,
  output logic                                    writable_o,
  output decoder_state_e                          decoder_state_o,
  output source_e                                 source_o,
  output job_e                                    job_o,
  output logic [3:0]                              timing_mode_o,
  output logic                                    ddr_o,
  output logic                                    nv_ddr2_o,
  output phase_e                                  phase_o,
  output logic [5:0]                              loop_count_o,
  output logic                                    suspended_o,
  output timer_t                                  timer_o,
  output logic                                    quiet_o,
  output logic [7:0]                              status_o
);

  geometry_t geometry;
  features_t features;
  identity_t identity;
  logic [2:0] fastest_mode;
  logic [3:0] nv_ddr2_modes;
  logic [4:0] output_hold;
  logic [18:0] layer_slope;
  logic [5:0] program_loop_limit, erase_loop_limit, length_address;
  length_t trim_length;

  logic read_held, command, status_mode, register_opened, column_changed, plane_changed, features_set;
  logic [2:0] address_cycles;
  logic [1:0] row_plane;
  logic [23:0] row_block;
  page_t row_page;
  logic [7:0] row_partial_block;
  logic status_plane, column_valid, overrun;

  job_e confirmed_job, started_job;
  order_t order;
  blocks_t order_blocks;
  logic read_confirm, addressed, next_plane, job_taken;

  phase_e next_phase;
  timer_t phase_length;
  logic enter, save_timer, restore_timer, last_cycle, background, erasing, write_held, waiting;
  planes_t active_planes, failed_planes, phase_planes, slice_pass;
  blocks_t phase_blocks;
  place_t place;
  logic [7:0] partial_block;
  logic [2:0] partial_depth;
  logic later_level, bit_lines_driven, whole_page;

  logic in_slice, byte_read;
  logic [7:0] slice_byte, register_byte, feature_byte;

  logic blocked;
  assign blocked = !writable_o || suspended_o;
  assign quiet_o = waiting && bus_event_o == BusNone && !dq_oe_o;

  nand_trim u_trim (
    .clk_i,
    .rst_n_i,
    .write_i             (trim_write_i && decoder_state_o == StatePowerOn),
    .address_i           (trim_address_i),
    .data_i              (trim_data_i),
    .geometry_o          (geometry),
    .features_o          (features),
    .identity_o          (identity),
    .fastest_mode_o      (fastest_mode),
    .nv_ddr2_modes_o     (nv_ddr2_modes),
    .output_hold_o       (output_hold),
    .layer_slope_o       (layer_slope),
    .program_loop_limit_o(program_loop_limit),
    .erase_loop_limit_o  (erase_loop_limit),
    .length_address_i    (length_address),
    .length_o            (trim_length)
  );

  nand_front_end u_front_end (
    .clk_i,
    .rst_n_i,
    .ce_n_i,
    .cle_i,
    .ale_i,
    .we_n_i,
    .re_n_i,
    .wp_n_i,
    .dq_i,
    .dqs_i,
    .ddr_i      (ddr_o),
    .nv_ddr2_i  (nv_ddr2_o),
    .doubled_i  (decoder_state_o == StateSetData),
    .bus_event_o,
    .bus_byte_o,
    .writable_o,
    .read_held_o(read_held)
  );

  nand_command_decoder u_command_decoder (
    .clk_i,
    .rst_n_i,
    .bus_event_i      (bus_event_o),
    .bus_byte_i       (bus_byte_o),
    .ready_i          (rb_n_o),
    .suspended_i      (suspended_o),
    .blocked_i        (blocked),
    .address_cycles_i (address_cycles),
    .features_set_i   (features_set),
    .confirmed_job_i  (confirmed_job),
    .read_confirm_i   (read_confirm),
    .job_taken_i      (job_taken),
    .command_o        (command),
    .state_o          (decoder_state_o),
    .source_o,
    .job_o,
    .status_mode_o    (status_mode),
    .register_opened_o(register_opened),
    .column_changed_o (column_changed),
    .plane_changed_o  (plane_changed)
  );

  nand_address_decoder u_address_decoder (
    .clk_i,
    .rst_n_i,
    .geometry_i       (geometry),
    .bus_event_i      (bus_event_o),
    .bus_byte_i       (bus_byte_o),
    .command_i        (command),
    .state_i          (decoder_state_o),
    .register_opened_i(register_opened),
    .column_changed_i (column_changed),
    .plane_changed_i  (plane_changed),
    .confirmed_job_i  (confirmed_job),
    .addressed_i      (addressed),
    .next_plane_i     (next_plane),
    .byte_read_i      (byte_read),
    .cycles_o         (address_cycles),
    .plane_o          (row_plane),
    .block_o          (row_block),
    .page_field_o     (row_page),
    .partial_block_o  (row_partial_block),
    .status_plane_o   (status_plane),
    .column_o,
    .data_plane_o,
    .column_valid_o   (column_valid),
    .latch_write_o,
    .overrun_o        (overrun)
  );

  nand_request u_request (
    .clk_i,
    .rst_n_i,
    .geometry_i      (geometry),
    .features_i      (features),
    .command_i       (command),
    .opcode_i        (bus_byte_o),
    .state_i         (decoder_state_o),
    .blocked_i       (blocked),
    .suspended_i     (suspended_o),
    .address_cycles_i(address_cycles),
    .plane_i         (row_plane),
    .block_i         (row_block),
    .page_field_i    (row_page),
    .partial_block_i (row_partial_block),
    .overrun_i       (overrun),
    .job_o           (confirmed_job),
    .read_confirm_o  (read_confirm),
    .addressed_o     (addressed),
    .next_plane_o    (next_plane),
    .latch_clear_o,
    .order_o         (order),
    .blocks_o        (order_blocks)
  );

  nand_features u_features (
    .clk_i,
    .rst_n_i,
    .fastest_mode_i (fastest_mode),
    .nv_ddr2_modes_i(nv_ddr2_modes),
    .has_ddr_i      (features.ddr),
    .bus_event_i    (bus_event_o),
    .bus_byte_i     (bus_byte_o),
    .command_i      (command),
    .state_i        (decoder_state_o),
    .started_job_i  (started_job),
    .set_o          (features_set),
    .byte_o         (feature_byte),
    .timing_mode_o,
    .ddr_o,
    .nv_ddr2_o,
    .read_retry_o
  );

  nand_operands u_operands (
    .clk_i,
    .strings_i       (geometry.strings),
    .bits_i          (geometry.bits),
    .started_job_i   (started_job),
    .order_i         (order),
    .blocks_i        (order_blocks),
    .phase_i         (phase_o),
    .active_planes_i (active_planes),
    .planes_o        (phase_planes),
    .blocks_o        (phase_blocks),
    .place_o         (place),
    .partial_block_o (partial_block),
    .later_level_o   (later_level)
  );

  nand_sequencer u_sequencer (
    .clk_i,
    .rst_n_i,
    .can_suspend_i       (features.suspend),
    .any_page_order_i    (features.any_page_order),
    .program_loop_limit_i(program_loop_limit),
    .erase_loop_limit_i  (erase_loop_limit),
    .job_i               (job_o),
    .job_planes_i        (order.planes),
    .suspend_command_i   (command && bus_byte_o == OpSuspend),
    .writable_i          (writable_o),
    .last_cycle_i        (last_cycle),
    .array_pass_i        (pass_i),
    .slice_pass_i        (slice_pass),
    .phase_planes_i      (phase_planes),
    .job_taken_o         (job_taken),
    .started_job_o       (started_job),
    .phase_o,
    .next_phase_o        (next_phase),
    .enter_o             (enter),
    .save_timer_o        (save_timer),
    .restore_timer_o     (restore_timer),
    .loop_count_o,
    .suspended_o,
    .background_o        (background),
    .erasing_o           (erasing),
    .write_held_o        (write_held),
    .active_planes_o     (active_planes),
    .failed_planes_o     (failed_planes),
    .waiting_o           (waiting),
    .latch_capture_o,
    .latch_fetch_o,
    .latch_store_o
  );

  nand_phase_length u_phase_length (
    .phase_i        (next_phase),
    .layers_i       (geometry.layers),
    .layer_slope_i  (layer_slope),
    .layer_i        (place.layer),
    .level_i        (place.level),
    .partial_depth_i(partial_depth),
    .full_sequence_i(later_level),
    .whole_page_i   (whole_page),
    .write_held_i   (write_held),
    .erasing_i      (erasing),
    .trim_address_o (length_address),
    .trim_length_i  (trim_length),
    .length_o       (phase_length)
  );

  nand_timer u_timer (
    .clk_i,
    .rst_n_i,
    .load_i      (enter),
    .length_i    (phase_length),
    .save_i      (save_timer),
    .restore_i   (restore_timer),
    .skip_i,
    .timer_o,
    .last_cycle_o(last_cycle)
  );

  nand_status u_status (
    .clk_i,
    .rst_n_i,
    .select_all_i   (command && bus_byte_o inside {OpStatus, OpStatusPlane}),
    .select_plane_i (status_plane),
    .plane_i        (row_plane),
    .job_i          (job_o),
    .started_job_i  (started_job),
    .phase_i        (phase_o),
    .background_i   (background),
    .suspended_i    (suspended_o),
    .writable_i     (writable_o),
    .failed_planes_i(failed_planes),
    .ready_o        (rb_n_o),
    .status_o
  );

  nand_page_decoder u_page_decoder (
    .layers_i          (geometry.layers),
    .strings_i         (geometry.strings),
    .bits_i            (geometry.bits),
    .phase_i           (phase_o),
    .erasing_i         (erasing),
    .writable_i        (writable_o),
    .full_sequence_i   (later_level),
    .planes_i          (phase_planes),
    .blocks_i          (phase_blocks),
    .place_i           (place),
    .partial_block_i   (partial_block),
    .partial_depth_o   (partial_depth),
    .plane_select_o,
    .block_o,
    .gate_ground_o,
    .gate_pass_o,
    .gate_sense_o,
    .gate_program_o,
    .string_select_o,
    .level_select_o,
    .well_erase_o,
    .sense_o,
    .bit_lines_driven_o(bit_lines_driven)
  );

  nand_sbpi u_sbpi (
    .clk_i,
    .rst_n_i,
    .column_bits_i        (geometry.column_bits),
    .segment_spare_bytes_i(geometry.spare_bytes[14:2]),
    .subpage_bits_i       (geometry.subpage_bits),
    .column_i             (column_o),
    .data_plane_i         (data_plane_o),
    .bus_byte_i           (bus_byte_o),
    .latch_clear_i        (latch_clear_o),
    .latch_write_i        (latch_write_o),
    .latch_capture_i      (latch_capture_o),
    .latch_fetch_i        (latch_fetch_o),
    .latch_store_i        (latch_store_o),
    .later_level_i        (later_level),
    .level_select_i       (level_select_o),
    .plane_select_i       (plane_select_o),
    .bit_lines_driven_i   (bit_lines_driven),
    .verify_i             (last_cycle && phase_o == PhaseProgramVerify),
    .sensed_i,
    .in_slice_o           (in_slice),
    .byte_o               (slice_byte),
    .segment_enable_o,
    .whole_page_o         (whole_page),
    .inhibit_o,
    .target_o,
    .pass_o               (slice_pass)
  );

  nand_identification u_identification (
    .clk_i,
    .geometry_i      (geometry),
    .features_i      (features),
    .identity_i      (identity),
    .fastest_mode_i  (fastest_mode),
    .nv_ddr2_modes_i (nv_ddr2_modes),
    .feature_byte_i  (feature_byte),
    .crc_start_i     (started_job == JobParameter),
    .crc_step_i      (phase_o == PhaseParameter),
    .crc_bytes_left_i(timer_o[7:0]),
    .source_i        (source_o),
    .column_i        (column_o),
    .byte_o          (register_byte)
  );

  nand_data_out u_data_out (
    .clk_i,
    .rst_n_i,
    .output_hold_i  (output_hold),
    .bus_event_i    (bus_event_o),
    .read_held_i    (read_held),
    .ddr_i          (ddr_o),
    .nv_ddr2_i      (nv_ddr2_o),
    .ready_i        (rb_n_o),
    .status_mode_i  (status_mode),
    .source_i       (source_o),
    .column_valid_i (column_valid),
    .in_slice_i     (in_slice),
    .status_i       (status_o),
    .register_byte_i(register_byte),
    .slice_byte_i   (slice_byte),
    .latch_data_i,
    .byte_read_o    (byte_read),
    .dq_o,
    .dq_oe_o,
    .dqs_o,
    .dqs_oe_o
  );

`ifndef SYNTHESIS
  nand_assertions u_assertions (
    .clk_i,
    .rst_n_i,
    .phase_i        (phase_o),
    .timer_i        (timer_o),
    .skip_i,
    .quiet_i        (quiet_o),
    .ready_i        (rb_n_o),
    .writable_i     (writable_o),
    .suspended_i    (suspended_o),
    .plane_select_i (plane_select_o),
    .gate_ground_i  (gate_ground_o),
    .gate_pass_i    (gate_pass_o),
    .gate_sense_i   (gate_sense_o),
    .gate_program_i (gate_program_o),
    .well_erase_i   (well_erase_o),
    .dq_oe_i        (dq_oe_o),
    .dqs_oe_i       (dqs_oe_o),
    .latch_strobes_i({|latch_capture_o, |latch_fetch_o, |latch_store_o, latch_write_o, latch_clear_o})
  );
`endif

endmodule
