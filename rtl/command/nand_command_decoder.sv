// Follows each command's sequence of cycles, and holds the job that it ends in.
module nand_command_decoder
  import nand_pkg::*;
(
  input  logic           clk_i,
  input  logic           rst_n_i,            // synchronous
  input  bus_event_e     bus_event_i,        // from the front end, for one cycle
  input  logic [7:0]     bus_byte_i,         // the byte of a command, address or data event
  input  logic           ready_i,            // R/B#
  input  logic           suspended_i,        // a program or erase is suspended
  input  logic           blocked_i,          // WP# is low or a write is suspended: program and erase are ignored
  input  logic [2:0]     address_cycles_i,   // since the last accepted command, up to 7
  input  logic           features_set_i,     // this data event is the last of a set features
  input  job_e           confirmed_job_i,    // what this command's confirm asks for, or JobNone
  input  logic           read_confirm_i,     // the command ends a read, sound or not; read with command_o
  input  logic           job_taken_i,        // the sequencer takes job_o at this edge
  output logic           command_o,          // bus_byte_i is an accepted command
  output decoder_state_e state_o,            // what is expected next
  output source_e        source_o,           // where data out comes from, outside status mode
  output job_e           job_o,              // work that the sequencer has yet to start
  output logic           status_mode_o,      // data out is the status byte
  output logic           register_opened_o,  // data out starts at a register's first byte
  output logic           column_changed_o,   // E0h ends 05h or 06h
  output logic           plane_changed_o     // E0h ends 06h
);

  decoder_state_e state_d;
  source_e source_d;
  job_e job_d;

  logic legal_while_busy;
  assign legal_while_busy = bus_byte_i inside {OpStatus, OpStatusPlane, OpSuspend, OpSyncReset, OpLunReset};
  assign command_o = bus_event_i == BusCommand &&
      (bus_byte_i == OpReset || (state_o != StatePowerOn && (ready_i || legal_while_busy)));

  logic column_confirm;
  assign column_confirm = command_o && bus_byte_i == OpColumnConfirm;
  assign plane_changed_o = column_confirm && state_o == StateReadPlane && address_cycles_i == 3'd5;
  assign column_changed_o = plane_changed_o ||
      (column_confirm && state_o == StateReadColumn && address_cycles_i == 3'd2);

  always_comb begin
    state_d = state_o;
    source_d = source_o;
    job_d = job_taken_i ? JobNone : job_o;
    register_opened_o = 1'b0;

    if (command_o) begin
      state_d = StateIdle;
      case (bus_byte_i)
        OpLunReset: begin
          state_d = StateResetAddress;
          source_d = SourceNone;
        end
        OpReset, OpSyncReset: begin
          source_d = SourceNone;
          job_d = JobReset;
        end
        OpStatusPlane: state_d = StateStatusAddress;
        OpReadId: begin
          state_d = StateIdAddress;
          source_d = SourceNone;
        end
        OpParameterPage: begin
          state_d = StateParameterAddress;
          source_d = SourceNone;
        end
        OpUniqueId: begin
          state_d = StateUniqueIdAddress;
          source_d = SourceNone;
        end
        OpGetFeatures: begin
          state_d = StateGetAddress;
          source_d = SourceNone;
        end
        OpSetFeatures: begin
          state_d = StateSetAddress;
          source_d = SourceNone;
        end
        OpLunGetFeatures, OpLunSetFeatures: begin
          state_d = bus_byte_i == OpLunGetFeatures ? StateGetLun : StateSetLun;
          source_d = SourceNone;
        end
        OpRead: state_d = StateReadAddress;
        OpReadColumn: state_d = StateReadColumn;
        OpReadPlane: state_d = StateReadPlane;
        OpColumnConfirm: if (plane_changed_o) source_d = SourcePage;
        OpProgram: if (!blocked_i) begin
          state_d = StateProgramAddress;
          source_d = SourceNone;
        end
        OpErase: if (!blocked_i) begin
          state_d = StateEraseAddress;
          source_d = SourceNone;
        end
        OpResume: if (suspended_i) job_d = JobResume;
        OpWriteColumn: begin
          if (!blocked_i && state_o == StateProgramData) begin
            state_d = StateWriteColumn;
          end else if (!blocked_i) begin
            state_d = StateProgramAddress;
            source_d = SourceNone;
          end
        end
        default: begin
          if (confirmed_job_i != JobNone) job_d = confirmed_job_i;
          if (read_confirm_i) source_d = confirmed_job_i == JobNone ? SourceNone : SourcePage;
        end
      endcase
    end else if (bus_event_i == BusAddress) begin
      case (state_o)
        StateProgramAddress: if (address_cycles_i == 3'd4) state_d = StateProgramData;
        StateWriteColumn: if (address_cycles_i == 3'd1) state_d = StateProgramData;
        StateStatusAddress: if (address_cycles_i == 3'd2) state_d = StateIdle;
        StateProgramData, StateSetData: state_d = StateIdle;
        // The die is one LUN. Whatever joins several decodes their numbers.
        StateGetLun: state_d = StateGetAddress;
        StateSetLun: state_d = StateSetAddress;
        StateResetAddress: if (address_cycles_i == 3'd2) begin
          state_d = StateIdle;
          job_d = JobReset;
        end
        StateSetAddress: state_d = StateSetData;
        StateIdAddress: begin
          state_d = StateIdle;
          register_opened_o = 1'b1;
          source_d = bus_byte_i == 8'h00 ? SourceId : bus_byte_i == 8'h20 ? SourceOnfi : SourceZero;
        end
        StateGetAddress: begin
          state_d = StateIdle;
          register_opened_o = 1'b1;
          job_d = JobRegister;
          source_d = bus_byte_i inside {FeatureInterface, FeatureNvDdr2, FeatureDrive, FeatureReadRetry} ?
              SourceFeatures : SourceZero;
        end
        StateParameterAddress: begin
          state_d = StateIdle;
          register_opened_o = bus_byte_i == 8'h00;
          if (register_opened_o) begin
            source_d = SourceParameter;
            job_d = JobParameter;
          end
        end
        StateUniqueIdAddress: begin
          state_d = StateIdle;
          register_opened_o = bus_byte_i == 8'h00;
          if (register_opened_o) begin
            source_d = SourceUniqueId;
            job_d = JobRegister;
          end
        end
        default: ;
      endcase
    end else if (features_set_i) begin
      state_d = StateIdle;
      job_d = JobRegister;
    end
  end

  always_ff @(posedge clk_i) begin
    if (!rst_n_i) begin
      state_o <= StatePowerOn;
      source_o <= SourceNone;
      job_o <= JobNone;
      status_mode_o <= 1'b0;
    end else begin
      state_o <= state_d;
      source_o <= source_d;
      job_o <= job_d;
      if (command_o) status_mode_o <= bus_byte_i inside {OpStatus, OpStatusPlane};
    end
  end

endmodule
