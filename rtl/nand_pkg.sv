// Sizes, codes and bundles that the die's blocks share. A test holds the codes equal to the bench's.
package nand_pkg;

  // The most that a profile can trim the die to.
  localparam int MaxLayers = 128;
  localparam int MaxStrings = 8;
  localparam int MaxBits = 4;
  localparam int MaxPlanes = 4;
  localparam int Segments = 4;
  localparam int SegmentLines = 64;  // bit lines of each segment that the RTL holds

  typedef logic [MaxLayers-1:0] gates_t;
  typedef logic [MaxPlanes-1:0] planes_t;
  typedef logic [MaxPlanes-1:0][15:0] blocks_t;
  typedef logic [Segments*SegmentLines-1:0] bit_lines_t;
  typedef logic [11:0] page_t;
  typedef logic [23:0] length_t;  // a trimmed phase, in cycles
  typedef logic [27:0] timer_t;  // the same, stretched by the layer

  // Command bytes.
  typedef enum logic [7:0] {
    OpRead           = 8'h00,
    OpLevel1         = 8'h01,
    OpLevel2         = 8'h02,
    OpLevel3         = 8'h03,
    OpLevel4         = 8'h04,
    OpReadColumn     = 8'h05,
    OpReadPlane      = 8'h06,
    OpProgramConfirm = 8'h10,
    OpProgramQueue   = 8'h11,
    OpProgramCache   = 8'h15,
    OpProgramLevel   = 8'h1A,
    OpReadConfirm    = 8'h30,
    OpReadCache      = 8'h31,
    OpReadQueue      = 8'h32,
    OpReadCopyback   = 8'h35,
    OpReadCacheEnd   = 8'h3F,
    OpErase          = 8'h60,
    OpStatus         = 8'h70,
    OpStatusPlane    = 8'h78,
    OpProgram        = 8'h80,
    OpWriteColumn    = 8'h85,
    OpReadId         = 8'h90,
    OpSuspend        = 8'hB0,
    OpResume         = 8'hB1,
    OpEraseConfirm   = 8'hD0,
    OpEraseQueue     = 8'hD1,
    OpLunGetFeatures = 8'hD4,
    OpLunSetFeatures = 8'hD5,
    OpColumnConfirm  = 8'hE0,
    OpParameterPage  = 8'hEC,
    OpUniqueId       = 8'hED,
    OpGetFeatures    = 8'hEE,
    OpSetFeatures    = 8'hEF,
    OpLunReset       = 8'hFA,
    OpSyncReset      = 8'hFC,
    OpReset          = 8'hFF
  } opcode_e;

  // Trim addresses. TrimReadSense, TrimProgramVerify and TrimErasePulse each start a run of words.
  typedef enum logic [5:0] {
    TrimLayers           = 6'd0,
    TrimStrings          = 6'd1,
    TrimBits             = 6'd2,
    TrimBlocks           = 6'd3,
    TrimSpareBytes       = 6'd4,
    TrimPartialDepth     = 6'd5,
    TrimPlaneBits        = 6'd6,
    TrimPageBits         = 6'd7,
    TrimColumnBits       = 6'd8,
    TrimSubpageBits      = 6'd9,
    TrimFeatures         = 6'd10,
    TrimTimingMode       = 6'd11,
    TrimOutputHold       = 6'd12,
    TrimLayerSlope       = 6'd13,
    TrimProgramLoopLimit = 6'd14,
    TrimEraseLoopLimit   = 6'd15,
    TrimEndurance        = 6'd16,
    TrimMaxProgramUs     = 6'd17,
    TrimMaxEraseUs       = 6'd18,
    TrimMaxReadUs        = 6'd19,
    TrimSerial           = 6'd20,
    TrimTransfer         = 6'd21,
    TrimReadSetup        = 6'd22,
    TrimReadRecover      = 6'd23,
    TrimProgramCheck     = 6'd24,
    TrimPrecharge        = 6'd25,
    TrimPass             = 6'd26,
    TrimProgramPulse     = 6'd27,
    TrimSubpageVerify    = 6'd28,
    TrimFspVerify        = 6'd29,
    TrimEraseSetup       = 6'd30,
    TrimDischarge        = 6'd31,
    TrimEraseVerify      = 6'd32,
    TrimSuspend          = 6'd33,
    TrimResume           = 6'd34,
    TrimRegister         = 6'd35,
    TrimReset            = 6'd36,
    TrimResetProgram     = 6'd37,
    TrimResetErase       = 6'd38,
    TrimNvDdr2Modes      = 6'd39,
    TrimReadSense        = 6'd40,
    TrimProgramVerify    = 6'd44,
    TrimErasePulse       = 6'd48,
    TrimPages            = 6'd56,
    TrimEccBits          = 6'd57
  } trim_e;

  // The addresses of get and set features.
  typedef enum logic [7:0] {
    FeatureInterface = 8'h01,
    FeatureNvDdr2    = 8'h02,
    FeatureDrive     = 8'h10,
    FeatureReadRetry = 8'h89
  } feature_e;

  // What the front end saw at the pins.
  typedef enum logic [2:0] {
    BusNone     = 3'd0,
    BusCommand  = 3'd1,
    BusAddress  = 3'd2,
    BusData     = 3'd3,
    BusReadFall = 3'd4,
    BusReadRise = 3'd5
  } bus_event_e;

  // What the command decoder expects next.
  typedef enum logic [4:0] {
    StatePowerOn          = 5'd0,
    StateIdle             = 5'd1,
    StateReadAddress      = 5'd2,
    StateReadColumn       = 5'd3,
    StateReadPlane        = 5'd4,
    StateProgramAddress   = 5'd5,
    StateProgramData      = 5'd6,
    StateWriteColumn      = 5'd7,
    StateEraseAddress     = 5'd8,
    StateStatusAddress    = 5'd9,
    StateIdAddress        = 5'd10,
    StateParameterAddress = 5'd11,
    StateUniqueIdAddress  = 5'd12,
    StateGetAddress       = 5'd13,
    StateSetAddress       = 5'd14,
    StateSetData          = 5'd15,
    StateGetLun           = 5'd16,
    StateSetLun           = 5'd17,
    StateResetAddress     = 5'd18
  } decoder_state_e;

  // Where data out comes from.
  typedef enum logic [2:0] {
    SourceNone      = 3'd0,
    SourcePage      = 3'd1,
    SourceId        = 3'd2,
    SourceOnfi      = 3'd3,
    SourceUniqueId  = 3'd4,
    SourceParameter = 3'd5,
    SourceFeatures  = 3'd6,
    SourceZero      = 3'd7
  } source_e;

  // Work for the sequencer.
  typedef enum logic [3:0] {
    JobNone         = 4'd0,
    JobReset        = 4'd1,
    JobParameter    = 4'd2,
    JobRegister     = 4'd3,
    JobRefuse       = 4'd4,
    JobRead         = 4'd5,
    JobCacheRead    = 4'd6,
    JobCacheEnd     = 4'd7,
    JobStore        = 4'd8,
    JobProgram      = 4'd9,
    JobCacheProgram = 4'd10,
    JobErase        = 4'd11,
    JobResume       = 4'd12
  } job_e;

  // A step of the sequencer.
  typedef enum logic [4:0] {
    PhaseIdle          = 5'd0,
    PhaseReset         = 5'd1,
    PhaseParameter     = 5'd2,
    PhaseRegister      = 5'd3,
    PhaseRefuse        = 5'd4,
    PhaseDecode        = 5'd5,
    PhaseReadSetup     = 5'd6,
    PhaseReadSense     = 5'd7,
    PhaseReadRecover   = 5'd8,
    PhaseFetch         = 5'd9,
    PhaseStore         = 5'd10,
    PhaseProgramCheck  = 5'd11,
    PhasePrecharge     = 5'd12,
    PhasePass          = 5'd13,
    PhaseProgramPulse  = 5'd14,
    PhaseProgramVerify = 5'd15,
    PhaseEraseSetup    = 5'd16,
    PhaseErasePulse    = 5'd17,
    PhaseDischarge     = 5'd18,
    PhaseEraseVerify   = 5'd19,
    PhaseSuspend       = 5'd20,
    PhaseResume        = 5'd21,
    PhaseResumePass    = 5'd22
  } phase_e;

  // What the sense amplifiers measure.
  typedef enum logic [2:0] {
    SenseNone    = 3'd0,
    SenseRead    = 3'd1,
    SenseOrder   = 3'd2,
    SenseProgram = 3'd3,
    SenseErase   = 3'd4
  } sense_e;

  typedef struct packed {
    logic [7:0]  layers;
    logic [3:0]  strings;
    logic [2:0]  bits;
    logic [12:0] pages;          // in each block
    logic [15:0] blocks;         // in each plane
    logic [14:0] spare_bytes;
    logic [2:0]  partial_depth;
    logic [1:0]  plane_bits;     // this and the rest are log2
    logic [3:0]  page_bits;
    logic [3:0]  column_bits;
    logic [1:0]  subpage_bits;
  } geometry_t;

  typedef struct packed {
    logic partial_program;
    logic ddr;
    logic any_page_order;
    logic suspend;
    logic copyback;
    logic cache;
    logic fsp;
  } features_t;

  // Trim that only the parameter page and the unique ID use.
  typedef struct packed {
    logic [10:0] endurance;
    logic [15:0] max_program_us;
    logic [15:0] max_erase_us;
    logic [15:0] max_read_us;
    logic [23:0] serial;
    logic [7:0]  ecc_bits;
  } identity_t;

  // What a confirm hands to the sequencer, beside the job and the blocks.
  typedef struct packed {
    planes_t    planes;
    page_t      page;
    logic [7:0] partial_block;
    logic       later_level;    // earlier levels of a full-sequence program are stored
  } order_t;

  // A page's place in its block.
  typedef struct packed {
    logic [6:0] layer;
    logic [2:0] select_gate;
    logic [1:0] level;
  } place_t;

endpackage
